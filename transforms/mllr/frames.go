package mllr

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Run is the frames from Start up to End, which one state emitted.
type Run struct {
	State      *hmm.State
	Start, End int
}

// Frames holds what one utterance says of a speaker's transform.
type Frames struct {
	dim int
	// For each frame, rows has its values, and over its Gaussians
	// the expected precision and the expected mean times precision.
	rows []float32
}

// Collect divides the frames of runs among their states' Gaussians, which score
// the features scored. The transform is to map plain onto the Gaussians of
// target(state), which stand in the same order. All must be diagonal, in one stream.
func Collect(runs []Run, scored, plain *feature.Matrix, target func(*hmm.State) *hmm.State) (*Frames, error) {
	var states []*hmm.State
	seen := map[*hmm.State]bool{}
	for _, r := range runs {
		if !seen[r.State] {
			seen[r.State], states = true, append(states, r.State)
		}
	}
	f := &Frames{dim: plain.Dim}
	if len(states) == 0 {
		return f, nil
	}
	bank, err := gaussian.CompileStates(states, scored.Kind, []int{scored.Dim})
	if err != nil {
		return nil, err
	}
	scorer := bank.NewScorer()
	if err := scorer.Load(scored); err != nil {
		return nil, err
	}
	for _, r := range runs {
		state, _ := bank.Index(r.State)
		components := target(r.State).Streams[0].Components
		var shares []gaussian.Lanes
		for t := r.Start; t < r.End; t++ {
			if t == r.Start || t%gaussian.Width == 0 {
				shares = scorer.Posteriors(state, 0, t/gaussian.Width, &gaussian.Lanes{})
			}
			if err := f.add(plain.Frame(t), components, shares, t%gaussian.Width); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *Frames) add(x []float32, components []hmm.Component, shares []gaussian.Lanes, lane int) error {
	const negligible = 1e-3
	if len(shares) != len(components) {
		return fmt.Errorf("a state has %d Gaussians in the first pass and %d after it", len(shares), len(components))
	}
	f.rows = append(append(f.rows, x...), make([]float32, 2*f.dim)...)
	precision, scaledMean := f.rows[len(f.rows)-2*f.dim:][:f.dim], f.rows[len(f.rows)-f.dim:]
	for i, c := range components {
		share := shares[i][lane]
		if !(share > negligible) || c.Gaussian == nil {
			continue
		} else if c.Gaussian.Variance == nil {
			return errors.New("transforms can be estimated only for diagonal covariances")
		}
		for d, variance := range c.Gaussian.Variance.Values {
			p := share / variance
			precision[d] += p
			scaledMean[d] += p * c.Gaussian.Mean.Values[d]
		}
	}
	return nil
}

// FMLLR estimates one speaker's global constrained transform (Gales, 1998) straight
// from aligned frames. Unlike [Estimate] it keeps no sums for each Gaussian, so its
// cost does not grow with the models. The zero value is ready to use.
type FMLLR struct{ e *equations }

// Add adds an utterance.
func (m *FMLLR) Add(f *Frames) {
	if m.e == nil {
		m.e = newEquations(hmm.CMLLR, 0, f.dim, true)
	}
	e, n := m.e, f.dim
	e.vector[n] = 1
	for rows := f.rows; len(rows) > 0; rows = rows[3*n:] {
		e.count++
		for i, v := range rows[:n] {
			e.vector[i] = float64(v)
		}
		square := e.square
		for i, v := range e.vector {
			square = square[len(floats.ScaleTo(square[:i+1], v, e.vector[:i+1])):]
		}
		for i := range n {
			floats.AddScaled(e.g[i], float64(rows[n+i]), e.square)
			floats.AddScaled(e.k[i], float64(rows[2*n+i]), e.vector)
		}
	}
}

// Matrix returns [A b], or nil if the frames are no more than least or are too uniform to determine it.
func (m *FMLLR) Matrix(least float64) *feature.Matrix {
	const sweeps = 40 // as in Kaldi
	if m.e == nil || m.e.count <= least {
		return nil
	}
	w, err := m.e.solve(sweeps)
	if err == nil {
		_, err = newLinear(w, []int{m.e.size}, hmm.CMLLR, true)
	}
	if err != nil {
		return nil
	}
	return &feature.Matrix{Kind: feature.User, Dim: m.e.columns, Values: narrow(w)}
}
