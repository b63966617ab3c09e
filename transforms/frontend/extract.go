package frontend

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/mjibson/go-dsp/window"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/vector"
	"github.com/accentkit/accentkit/transforms/frontend/internal/lanes"
)

// logZero stands for the logarithm of no energy at all, as in HTK.
const logZero = -1e10

// noiseStarts is the number of places in a stock of noise at which a block's dither may begin.
// Drawing every sample afresh would take longer than the analysis.
const noiseStarts = 1 << 14

// Extractor computes one kind of features from sound of one sample rate. It is
// safe for concurrent use.
type Extractor struct {
	lanes   lanes.Kernels
	a       Analysis
	kind    feature.Kind
	size    int // samples in a frame
	step    int // samples between frames
	window  []float32
	ones    []float32
	fft     *lanes.FFT // nil for linear prediction from the samples
	filters []filter
	outputs int // static coefficients, without _E
	// finish turns the filters' outputs, or else the samples, into w.out.
	finish func(w *workspace)
	// noEnergy is the log energy of a frame of zeros.
	noEnergy float32
	spare    sync.Pool
	noise    []float32 // from -1 to 1, for dither
}

// workspace holds a block of frames at each stage.
type workspace struct {
	samples, spectrum, bank, out []lanes.Row
	energy, mean                 lanes.Row
	predictor                    predictor
}

// NewExtractor prepares to compute what HCopy computes, from sound with the
// given number of samples a second.
func NewExtractor(kind feature.Kind, a Analysis, rate float64) (*Extractor, error) {
	if err := a.validate(kind); err != nil {
		return nil, err
	}
	e, err := newFraming(kind, a, rate)
	if err != nil {
		return nil, err
	}
	if a.Hamming {
		e.setWindow(window.Hamming, 1)
	}
	switch kind.Base() {
	case feature.LPC, feature.LPRefC, feature.LPCepstra:
		e.planPrediction()
		return e, nil
	}
	e.planFFT(a.DoubleFFT)
	// HTK lays out its filters for a period rounded down to a whole 100 ns.
	edges, err := e.planFilters(1e7 / math.Floor(1e7/rate+1e-6))
	if err != nil {
		return nil, err
	}
	if kind.Base() == feature.PLP {
		e.planPLP(edges[1 : len(edges)-1])
	} else {
		e.planCepstra(feature.MelSpec)
	}
	return e, nil
}

// setWindow weighs each frame by a window function raised to a power.
func (e *Extractor) setWindow(shape func(size int) []float64, power float64) {
	for i, w := range shape(e.size) {
		e.window[i] = float32(math.Pow(w, power))
	}
}

func newFraming(kind feature.Kind, a Analysis, rate float64) (*Extractor, error) {
	size, step := a.Window*rate/1e7+1e-6, a.Shift*rate/1e7+1e-6
	switch {
	case !(rate > 0 && rate <= 1e7):
		return nil, fmt.Errorf("found the sample rate %g Hz, expected one such as 16000", rate)
	case !(size >= 4 && size <= maxWindow):
		return nil, fmt.Errorf("WINDOWSIZE = %g is %.0f samples at %g Hz, expected 4 to %d; it is in units of 100 ns, so 250000 is 25 ms", a.Window, size, rate, maxWindow)
	case !(step >= 1 && step <= maxWindow):
		return nil, fmt.Errorf("TARGETRATE = %g is %.0f samples at %g Hz, expected 1 to %d; it is in units of 100 ns, so 100000 is 10 ms", a.Shift, step, rate, maxWindow)
	}
	e := &Extractor{lanes: lanes.Fastest(), a: a, kind: kind.Plain(), size: int(size), step: int(step), noEnergy: logZero}
	e.ones = slices.Repeat([]float32{1}, e.size)
	e.window = slices.Clone(e.ones)
	for random := rand.New(rand.NewPCG(1, 2)); a.Dither != 0 && len(e.noise) < lanes.Width*e.size+noiseStarts; {
		e.noise = append(e.noise, 2*random.Float32()-1)
	}
	return e, nil
}

func (e *Extractor) planFFT(double bool) {
	n := 1 << bits.Len(uint(e.size-1))
	if double {
		n *= 2
	}
	e.fft = lanes.NewFFT(n, e.lanes)
}

func (e *Extractor) workspace() *workspace {
	if w, ok := e.spare.Get().(*workspace); ok {
		return w
	}
	n := e.size
	if e.fft != nil {
		n = e.fft.Size()
	}
	return &workspace{
		samples: make([]lanes.Row, n), spectrum: make([]lanes.Row, n/2),
		bank: make([]lanes.Row, e.a.Channels*min(len(e.filters), 1)), out: make([]lanes.Row, e.outputs),
	}
}

// ErrTooShort is the cause when sound does not fill one window.
var ErrTooShort = errors.New("the sound is too short")

// Extract computes the features of one channel of sound, scaled as 16-bit
// integers are. Sound shorter than one window is an error.
func (e *Extractor) Extract(samples []float32) (*feature.Matrix, error) {
	if len(samples) < e.size {
		return nil, fmt.Errorf("%w: found %d samples, expected at least one window of %d", ErrTooShort, len(samples), e.size)
	}
	frames := (len(samples)-e.size)/e.step + 1
	m := &feature.Matrix{Kind: e.kind.Base() | e.kind&(feature.Energy|feature.ZerothCoeff), Period: int64(e.a.Shift), Dim: e.outputs}
	if m.Kind.Has(feature.Energy) {
		m.Dim++
	}
	m.Values = make([]float32, frames*m.Dim)
	w := e.workspace()
	defer e.spare.Put(w)
	noise := rand.New(rand.NewPCG(1, 1))
	for t := 0; t < frames; t += lanes.Width {
		n := min(lanes.Width, frames-t)
		vector.Transpose(w.samples[:e.size], samples[t*e.step:], e.step, n)
		e.analyse(w, noise)
		scatter(m, t, n, w.out)
		if m.Kind.Has(feature.Energy) {
			for l, v := range w.energy[:n] {
				m.Values[(t+l+1)*m.Dim-1] = v
			}
		}
	}
	if m.Kind.Has(feature.Energy) && e.a.NormaliseEnergy {
		e.a.normaliseEnergy(m)
	}
	if err := m.Finite(); err != nil {
		return nil, fmt.Errorf("the analysis overflowed; are the samples scaled as 16-bit integers? %w", err)
	}
	return Qualify(m, e.kind, e.a.Regression)
}

// scatter copies n lanes into the first columns of the frames from t on.
func scatter(m *feature.Matrix, t, n int, rows []lanes.Row) {
	for l := range min(n, lanes.Width) {
		frame := m.Frame(t + l)[:len(rows)]
		for i := range rows {
			frame[i] = rows[i][l]
		}
	}
}

func (e *Extractor) analyse(w *workspace, noise *rand.Rand) {
	frame := w.samples[:e.size]
	if e.a.Dither != 0 {
		vector.AddScaled(vector.Flat(frame), e.noise[noise.IntN(noiseStarts):], float32(e.a.Dither))
	}
	if e.a.RemoveDC {
		e.lanes.Combine(&w.mean, e.ones, frame)
		for l := range w.mean {
			w.mean[l] /= float32(e.size)
		}
		e.lanes.Subtract(frame, &w.mean)
	}
	if e.a.RawEnergy {
		e.measureEnergy(w)
	}
	k := float32(e.a.PreEmphasis)
	e.lanes.Shape(frame, e.window, k)
	for l, v := range frame[0] {
		frame[0][l] = v * (1 - k) * e.window[0]
	}
	if !e.a.RawEnergy {
		e.measureEnergy(w)
	}
	if e.fft != nil {
		clear(w.samples[e.size:])
		e.fft.Spectrum(w.spectrum, w.samples, e.a.Power)
		for i, f := range e.filters {
			e.lanes.Combine(&w.bank[i], f.weights, w.spectrum[f.first:])
		}
	}
	e.finish(w)
}

func (e *Extractor) measureEnergy(w *workspace) {
	const tiny = 1e-37
	e.lanes.Dot(&w.energy, w.samples[:e.size], w.samples)
	linear := w.energy
	w.energy.Log(tiny)
	for l, v := range linear {
		if v < tiny {
			w.energy[l] = e.noEnergy
		}
	}
}

// normaliseEnergy makes the loudest frame's log energy 1, and floors the others.
func (a Analysis) normaliseEnergy(m *feature.Matrix) {
	top := float32(math.Inf(-1))
	for i := m.Dim - 1; i < len(m.Values); i += m.Dim {
		top = max(top, m.Values[i])
	}
	floor := top - float32(a.SilenceFloor*math.Ln10/10)
	for i := m.Dim - 1; i < len(m.Values); i += m.Dim {
		m.Values[i] = 1 - (top-max(m.Values[i], floor))*float32(a.EnergyScale)
	}
}
