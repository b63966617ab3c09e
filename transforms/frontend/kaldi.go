package frontend

import (
	"errors"
	"fmt"
	"math"

	"github.com/mjibson/go-dsp/window"

	"github.com/accentkit/accentkit/formats/feature"
)

// KaldiMFCC holds the options of Kaldi's compute-mfcc-feats. Start from
// [DefaultKaldiMFCC].
type KaldiMFCC struct {
	Window, Shift float64 // in milliseconds
	Dither        float64 // the deviation of added noise, which is the same on every run
	PreEmphasis   float64
	RemoveDC      bool
	Hamming       bool // in place of Povey's window
	Channels      int
	Low, High     float64 // in Hz; High counts from the Nyquist frequency unless positive
	Cepstra       int     // with C0, which comes first
	Lifter        float64
	Energy        bool // the log energy replaces C0
	RawEnergy     bool
}

// DefaultKaldiMFCC returns Kaldi's defaults.
func DefaultKaldiMFCC() KaldiMFCC {
	return KaldiMFCC{
		Window: 25, Shift: 10, Dither: 1, PreEmphasis: 0.97, RemoveDC: true,
		Channels: 23, Low: 20, Cepstra: 13, Lifter: 22, Energy: true, RawEnergy: true,
	}
}

// NewKaldiExtractor prepares to compute Kaldi's MFCCs. Their kind is USER, since
// their layout is not that of HTK's.
func NewKaldiExtractor(o KaldiMFCC, rate float64) (*Extractor, error) {
	if o.High <= 0 {
		o.High += rate / 2
	}
	switch {
	case o.Cepstra < 1 || o.Cepstra > o.Channels || o.Channels > maxCoefficients:
		return nil, fmt.Errorf("%d cepstra cannot be made from %d mel bins", o.Cepstra, o.Channels)
	case o.Low < 0 || o.Low >= o.High || o.High > rate/2:
		return nil, fmt.Errorf("the band from %g to %g Hz does not fit the sample rate %g", o.Low, o.High, rate)
	}
	e, err := newFraming(feature.User, Analysis{
		Window: o.Window * 1e4, Shift: o.Shift * 1e4, Dither: o.Dither * math.Sqrt(3), RemoveDC: o.RemoveDC,
		PreEmphasis: o.PreEmphasis, Power: true, Channels: o.Channels, RawEnergy: o.RawEnergy,
	}, rate)
	if err != nil {
		return nil, err
	}
	if o.Hamming {
		e.setWindow(window.Hamming, 1)
	} else {
		e.setWindow(window.Hann, 0.85) // Povey's
	}
	e.planFFT(false)
	e.filters = triangles(melEdges(o.Channels, o.Low, o.High), 0, e.fft.Size()/2-1, rate/float64(e.fft.Size()))
	basis := [][]float32{cosine(0, o.Channels, 1/math.Sqrt2)}
	for n := 1; n < o.Cepstra; n++ {
		basis = append(basis, cosine(n, o.Channels, lifter(n, o.Lifter)))
	}
	const epsilon = 0x1p-23
	e.outputs, e.noEnergy = o.Cepstra, float32(math.Log(epsilon))
	e.finish = func(w *workspace) {
		logRows(w.bank, epsilon)
		e.project(w.out, basis, w.bank)
		if o.Energy {
			w.out[0] = w.energy
		}
	}
	return e, nil
}

// KaldiDeltas appends differences up to the given order as Kaldi's add-deltas
// does. Each order is a filter on the static values, so near an utterance's
// ends the result differs from HTK's.
func KaldiDeltas(m *feature.Matrix, order, window int) (*feature.Matrix, error) {
	if order < 0 || order > 9 || window < 1 || window > maxRegression {
		return nil, fmt.Errorf("found deltas of order %d and window %d, expected 0 to 9 and 1 to %d", order, window, maxRegression)
	}
	out := like(m, m.Dim*(order+1))
	taps, norm := []float32{1}, float32(window*(window+1)*(2*window+1)/3)
	for o := 0; o <= order; o++ {
		for t := range m.Frames() {
			dst := out.Frame(t)[o*m.Dim:][:m.Dim]
			for j, tap := range taps {
				for i, v := range nearestFrame(m, t+j-len(taps)/2) {
					dst[i] += tap * v
				}
			}
		}
		wider := make([]float32, len(taps)+2*window)
		for j, tap := range taps {
			for theta := -window; theta <= window; theta++ {
				wider[j+window+theta] += tap * float32(theta) / norm
			}
		}
		taps = wider
	}
	return out, nil
}

// Splice joins each frame with its neighbours, as Kaldi's splice-feats does.
func Splice(m *feature.Matrix, left, right int) (*feature.Matrix, error) {
	if min(left, right) < 0 || max(left, right) > maxRegression {
		return nil, fmt.Errorf("found a context of %d and %d frames, expected 0 to %d", left, right, maxRegression)
	}
	out := like(m, m.Dim*(left+1+right))
	for t := range m.Frames() {
		for j := range left + 1 + right {
			copy(out.Frame(t)[j*m.Dim:], nearestFrame(m, t+j-left))
		}
	}
	return out, nil
}

// Transform multiplies each frame by a matrix such as LDA's, as Kaldi's
// transform-feats does. A further column of the matrix is an offset.
func Transform(m, matrix *feature.Matrix) (*feature.Matrix, error) {
	if matrix.Dim != m.Dim && matrix.Dim != m.Dim+1 {
		return nil, fmt.Errorf("a matrix of %d columns cannot transform frames of %d values", matrix.Dim, m.Dim)
	}
	out := like(m, matrix.Frames())
	for t := range m.Frames() {
		frame, r := m.Frame(t), 0
		// Four rows at a time, since each sum must wait for its last addition.
		for n := len(frame); r+4 <= out.Dim; r += 4 {
			a, b, c, d := matrix.Frame(r), matrix.Frame(r+1), matrix.Frame(r+2), matrix.Frame(r+3)
			var p, q, u, w float32
			if len(a) > n {
				p, q, u, w = a[n], b[n], c[n], d[n]
			}
			a, b, c, d = a[:n], b[:n], c[:n], d[:n]
			for i, v := range frame {
				p, q, u, w = p+v*a[i], q+v*b[i], u+v*c[i], w+v*d[i]
			}
			copy(out.Values[t*out.Dim+r:], []float32{p, q, u, w})
		}
		for ; r < out.Dim; r++ {
			row, sum := matrix.Frame(r), float32(0)
			if len(row) > len(frame) {
				sum = row[len(frame)]
			}
			for i, v := range frame {
				sum += v * row[i]
			}
			out.Values[t*out.Dim+r] = sum
		}
	}
	return out, nil
}

func like(m *feature.Matrix, dim int) *feature.Matrix {
	return &feature.Matrix{Name: m.Name, Kind: feature.User, Period: m.Period, Dim: dim, Values: make([]float32, m.Frames()*dim)}
}

func nearestFrame(m *feature.Matrix, t int) []float32 { return m.Frame(max(0, min(t, m.Frames()-1))) }

// Moments are the sums from which a speaker's mean and variance follow. The
// zero value holds no frames.
type Moments struct {
	Count        float64
	Sum, Squares []float64
}

// Add adds the frames of an utterance.
func (s *Moments) Add(m *feature.Matrix) error {
	if s.Count == 0 {
		s.Sum, s.Squares = make([]float64, m.Dim), make([]float64, m.Dim)
	}
	if m.Frames() > 0 && m.Dim != len(s.Sum) {
		return fmt.Errorf("found frames of %d values after frames of %d", m.Dim, len(s.Sum))
	}
	for t := range m.Frames() {
		for i, v := range m.Frame(t) {
			s.Sum[i] += float64(v)
			s.Squares[i] += float64(v) * float64(v)
		}
	}
	s.Count += float64(m.Frames())
	return nil
}

// Normalise removes the mean and, if asked, scales to unit variance, as Kaldi's
// apply-cmvn does. It leaves alone the columns, from 0, in skip.
func (s *Moments) Normalise(m *feature.Matrix, variance bool, skip ...int) (*feature.Matrix, error) {
	if !(s.Count > 0) {
		return nil, errors.New("the statistics for normalisation hold no frames")
	}
	if len(s.Sum) != m.Dim || len(s.Squares) != m.Dim {
		return nil, fmt.Errorf("statistics of size %d cannot normalise frames of %d values", len(s.Sum), m.Dim)
	}
	mean, scale := make([]float64, m.Dim), make([]float64, m.Dim)
	for i := range mean {
		if mean[i], scale[i] = s.Sum[i]/s.Count, 1; variance {
			scale[i] = 1 / math.Sqrt(max(s.Squares[i]/s.Count-mean[i]*mean[i], 1e-20))
		}
	}
	for _, i := range skip {
		if i < 0 || i >= m.Dim {
			return nil, fmt.Errorf("cannot skip dimension %d of frames of %d values", i, m.Dim)
		}
		mean[i], scale[i] = 0, 1
	}
	return Standardise(m, mean, scale), nil
}

// Standardise returns (x − mean)·scale. Columns beyond the end of either vector
// are not changed by it.
func Standardise(m *feature.Matrix, mean, scale []float64) *feature.Matrix {
	out := like(m, m.Dim)
	out.Kind = m.Kind
	for t := range m.Frames() {
		dst := out.Frame(t)
		for i, v := range m.Frame(t) {
			x := float64(v)
			if i < len(mean) {
				x -= mean[i]
			}
			if i < len(scale) {
				x *= scale[i]
			}
			dst[i] = float32(x)
		}
	}
	return out
}
