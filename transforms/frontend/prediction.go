package frontend

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend/internal/lanes"
)

// predictor fits all-pole filters. Sequences that are convolved with the
// coefficients are kept backwards, which makes each convolution a dot product.
type predictor struct {
	lags       []lanes.Row // the autocorrelation, from the last lag down to 0
	a          []lanes.Row // a[i] is the coefficient of z^−(i+1)
	reflection []lanes.Row
	weighted   []lanes.Row // n·c[n], from the last n down to 1
	residual   lanes.Row
	sum        lanes.Row
}

func (p *predictor) reserve(order, cepstra int) {
	if p.lags == nil {
		p.lags, p.reflection = make([]lanes.Row, order+1), make([]lanes.Row, order)
		p.a, p.weighted = make([]lanes.Row, max(order, cepstra)), make([]lanes.Row, cepstra)
	}
}

// solve runs the Levinson-Durbin recursion on the lags. A frame of silence gets
// the filter that does nothing.
func (p *predictor) solve(kernels *lanes.Kernels) {
	order := len(p.reflection)
	p.residual = p.lags[order]
	for i := range order {
		kernels.Dot(&p.sum, p.a[:i], p.lags[order-i:])
		k, lag := &p.reflection[i], &p.lags[order-i-1]
		for l, residual := range &p.residual {
			if k[l] = 0; residual > 0 {
				k[l] = (lag[l] + p.sum[l]) / residual
			}
			p.residual[l] *= 1 - k[l]*k[l]
			p.a[i][l] = -k[l]
		}
		for j := range (i + 1) / 2 {
			front, back := &p.a[j], &p.a[i-1-j]
			for l := range k {
				front[l], back[l] = front[l]-k[l]*back[l], back[l]-k[l]*front[l]
			}
		}
	}
}

// cepstra sets dst[n−1] to weights[n−1]·c[n], where
//
//	c[n] = −a[n] − (1/n)·Σ (n−i)·a[i]·c[n−i]
func (p *predictor) cepstra(dst []lanes.Row, weights []float32, kernels *lanes.Kernels) {
	for i, weight := range weights {
		n, at := float32(i+1), len(weights)-1-i
		kernels.Dot(&p.sum, p.a[:i], p.weighted[at+1:])
		weight /= n
		a, weighted, out := &p.a[i], &p.weighted[at], &dst[i]
		for l := range out {
			weighted[l] = -n*a[l] - p.sum[l]
			out[l] = weight * weighted[l]
		}
	}
}

func (a Analysis) cepstralWeights(scale float64) []float32 {
	weights := make([]float32, a.Cepstra)
	for i := range weights {
		weights[i] = float32(scale * lifter(i+1, float64(a.Lifter)))
	}
	return weights
}

// planPrediction plans LPC, LPREFC and LPCEPSTRA, from the samples' autocorrelation.
func (e *Extractor) planPrediction() {
	var weights []float32
	if e.outputs = e.a.Order; e.kind.Base() == feature.LPCepstra {
		e.outputs, weights = e.a.Cepstra, e.a.cepstralWeights(1)
	}
	e.finish = func(w *workspace) {
		p := &w.predictor
		p.reserve(e.a.Order, len(weights))
		for lag := range min(e.a.Order+1, e.size) {
			e.lanes.Dot(&p.lags[e.a.Order-lag], w.samples[lag:], w.samples)
		}
		p.solve(&e.lanes)
		switch e.kind.Base() {
		case feature.LPC:
			copy(w.out, p.a)
		case feature.LPRefC:
			copy(w.out, p.reflection)
		default:
			p.cepstra(w.out, weights, &e.lanes)
		}
	}
}

// planPLP plans perceptual linear prediction (Hermansky, 1990) on filters with
// the given centres, in mels.
func (e *Extractor) planPLP(centres []float64) {
	loudness := make([]float32, len(centres))
	for i, centre := range centres {
		f2 := hertz(centre) * hertz(centre)
		loudness[i] = float32(f2 * f2 / ((f2 + 1.6e5) * (f2 + 1.6e5)) * (f2 + 1.44e6) / (f2 + 9.61e6))
	}
	// The autocorrelation is the inverse Fourier transform of the auditory
	// spectrum, whose first and last channels also stand at 0 Hz and at the
	// Nyquist frequency.
	var basis [][]float32
	n := float64(len(centres) + 1)
	for lag := range e.a.Order + 1 {
		weights := make([]float32, len(centres))
		for j := range weights {
			weights[j] = float32(math.Cos(math.Pi*float64(lag*(j+1))/n) / n)
		}
		weights[0] += float32(0.5 / n)
		weights[len(weights)-1] += float32(math.Cos(math.Pi*float64(lag)) * 0.5 / n)
		basis = append(basis, weights)
	}
	slices.Reverse(basis)

	weights := e.a.cepstralWeights(e.a.Scale)
	if e.outputs = len(weights); e.kind.Has(feature.ZerothCoeff) {
		e.outputs++
	}
	e.finish = func(w *workspace) {
		for i := range w.bank {
			w.bank[i].Pow(1, loudness[i], e.a.Compression)
		}
		p := &w.predictor
		p.reserve(e.a.Order, len(weights))
		e.project(p.lags, basis, w.bank)
		p.solve(&e.lanes)
		p.cepstra(w.out, weights, &e.lanes)
		if e.kind.Has(feature.ZerothCoeff) {
			p.residual.Log(1e-37)
			for l, v := range p.residual {
				w.out[len(weights)][l] = v * float32(e.a.Scale)
			}
		}
	}
}
