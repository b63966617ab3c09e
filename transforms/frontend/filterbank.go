package frontend

import (
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/vector"
	"github.com/accentkit/accentkit/transforms/frontend/internal/lanes"
)

// filter weighs a run of the spectrum's bins.
type filter struct {
	first   int
	weights []float32
}

func mel(hz float64) float64  { return 1127 * math.Log1p(hz/700) }
func hertz(m float64) float64 { return 700 * math.Expm1(m/1127) }

// melEdges spaces the corners of n triangles evenly on the mel scale.
func melEdges(n int, low, high float64) []float64 {
	edges := make([]float64, n+2)
	for i := range edges {
		edges[i] = mel(low) + (mel(high)-mel(low))*float64(i)/float64(n+1)
	}
	return edges
}

// triangles makes a filter of each three neighbouring edges, from the bins
// first to last, which lie spacing Hz apart.
func triangles(edges []float64, first, last int, spacing float64) []filter {
	filters := make([]filter, len(edges)-2)
	add := func(i, bin int, weight float64) {
		if i >= 0 && i < len(filters) {
			if filters[i].weights == nil {
				filters[i].first = bin
			}
			filters[i].weights = append(filters[i].weights, float32(weight))
		}
	}
	for bin, i := first, 0; bin <= last; bin++ {
		m := mel(float64(bin) * spacing)
		for i+1 < len(edges) && m > edges[i+1] {
			i++
		}
		if m >= edges[0] && i+1 < len(edges) {
			rise := (m - edges[i]) / (edges[i+1] - edges[i])
			add(i-1, bin, 1-rise)
			add(i, bin, rise)
		}
	}
	return filters
}

// planFilters lays out HTK's filterbank and returns its edges in mels.
func (e *Extractor) planFilters(rate float64) ([]float64, error) {
	a, spacing := e.a, rate/float64(e.fft.Size())
	low, high, first, last := 0.0, rate/2, 1, e.fft.Size()/2-1
	// A bin within half a spacing of a cut-off is left out.
	if a.Low >= 0 {
		low, first = a.Low, int(min(a.Low, rate)/spacing+1.5)
	}
	if a.High >= 0 {
		high, last = a.High, min(last, int(min(a.High, rate)/spacing+0.5)-1)
	}
	if first > last || high > rate/2 {
		return nil, fmt.Errorf("LOFREQ and HIFREQ give the band from %g to %g Hz, but the sound reaches %g Hz", low, high, rate/2)
	}
	edges := melEdges(a.Channels, low, high)
	if a.Warp != 1 {
		// The warp divides by the factor between two knees, and joins those to
		// the ends of the band by straight lines.
		lower, upper := a.WarpLow*2/(1+1/a.Warp), a.WarpHigh*2/(1+1/a.Warp)
		if lower >= upper || lower <= 0 || upper >= high {
			return nil, fmt.Errorf("WARPFREQ = %g needs WARPLCUTOFF and WARPUCUTOFF in order and well inside %g to %g Hz", a.Warp, low, high)
		}
		for i := 1; i <= a.Channels; i++ {
			switch f := hertz(edges[i]); {
			case f < lower:
				edges[i] = mel(low + (f-low)*(lower/a.Warp-low)/(lower-low))
			case f > upper:
				edges[i] = mel(high - (high-f)*(high-upper/a.Warp)/(high-upper))
			default:
				edges[i] = mel(f / a.Warp)
			}
		}
	}
	e.filters = triangles(edges, first, last, spacing)
	return edges, nil
}

// lifter returns the weight of the nth cepstral coefficient.
func lifter(n int, length float64) float64 {
	if length == 0 {
		return 1
	}
	return 1 + length/2*math.Sin(math.Pi*float64(n)/length)
}

// cosine returns the nth basis vector of the DCT over some channels, scaled.
func cosine(n, channels int, scale float64) []float32 {
	weights := make([]float32, channels)
	for j := range weights {
		weights[j] = float32(scale * math.Sqrt(2/float64(channels)) * math.Cos(math.Pi*float64(n)*(float64(j)+0.5)/float64(channels)))
	}
	return weights
}

// planCepstra plans the steps from MELSPEC or FBANK, in w.bank, to the
// extractor's kind: one of those, or MFCC.
func (e *Extractor) planCepstra(from feature.Kind) {
	var basis [][]float32
	if e.outputs = e.a.Channels; e.kind.Base() == feature.MFCC {
		for n := 1; n <= e.a.Cepstra; n++ {
			basis = append(basis, cosine(n, e.a.Channels, e.a.Scale*lifter(n, float64(e.a.Lifter))))
		}
		if e.kind.Has(feature.ZerothCoeff) {
			basis = append(basis, cosine(0, e.a.Channels, e.a.Scale))
		}
		e.outputs = len(basis)
	}
	takeLog := from == feature.MelSpec && e.kind.Base() != feature.MelSpec
	e.finish = func(w *workspace) {
		if takeLog {
			logRows(w.bank, 1)
		}
		if basis == nil {
			copy(w.out, w.bank)
		}
		e.project(w.out, basis, w.bank)
	}
}

func logRows(rows []lanes.Row, floor float32) {
	for i := range rows {
		rows[i].Log(floor)
	}
}

// project multiplies each frame by a matrix.
func (e *Extractor) project(dst []lanes.Row, basis [][]float32, rows []lanes.Row) {
	for i, weights := range basis {
		e.lanes.Combine(&dst[i], weights, rows)
	}
}

// Convert is [Qualify], but also goes from MELSPEC to FBANK, from either of
// those to MFCC, and from IREFC to LPREFC.
func (a Analysis) Convert(m *feature.Matrix, kind feature.Kind) (*feature.Matrix, error) {
	from, to := m.Kind.Base(), kind.Base()
	if from == feature.IRefC && to == feature.LPRefC {
		relabelled := *m
		relabelled.Kind = m.Kind - from + to
		m = &relabelled
	}
	if from == feature.MelSpec && to == feature.FBank || (from == feature.MelSpec || from == feature.FBank) && to == feature.MFCC {
		bank, err := Qualify(m, from|kind&feature.Energy, a.Regression)
		if err != nil {
			return nil, err
		}
		a.Channels, _ = bank.Kind.Coefficients(bank.Dim)
		if err := a.validate(kind); err != nil {
			return nil, err
		}
		m = a.fromFilterbank(bank, to|kind&(feature.Energy|feature.ZerothCoeff))
	}
	return Qualify(m, kind, a.Regression)
}

func (a Analysis) fromFilterbank(bank *feature.Matrix, kind feature.Kind) *feature.Matrix {
	e := &Extractor{lanes: lanes.Fastest(), a: a, kind: kind}
	e.planCepstra(bank.Kind.Base())
	w := &workspace{bank: make([]lanes.Row, a.Channels), out: make([]lanes.Row, e.outputs)}
	m := &feature.Matrix{Name: bank.Name, Kind: kind, Period: bank.Period, Dim: e.outputs + bank.Dim - a.Channels}
	m.Values = make([]float32, bank.Frames()*m.Dim)
	for t := range m.Frames() {
		if n := min(lanes.Width, m.Frames()-t); t%lanes.Width == 0 {
			vector.Transpose(w.bank, bank.Values[t*bank.Dim:], bank.Dim, n)
			e.finish(w)
			scatter(m, t, n, w.out)
		}
		copy(m.Frame(t)[e.outputs:], bank.Frame(t)[a.Channels:])
	}
	return m
}
