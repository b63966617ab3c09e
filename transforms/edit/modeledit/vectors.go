package modeledit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
)

// eachGaussian visits every distinct Gaussian of a stream.
func (e *Editor) eachGaussian(stream int, visit func(*hmm.Gaussian)) {
	seen := map[*hmm.Gaussian]bool{nil: true}
	for _, s := range e.set.States() {
		for _, c := range s.Streams[stream].Components {
			if !seen[c.Gaussian] {
				seen[c.Gaussian] = true
				visit(c.Gaussian)
			}
		}
	}
}

// SetFloors replaces the variance floors, one for each stream (FV).
func (e *Editor) SetFloors(floors []*hmm.Vector) error {
	if len(floors) != len(e.set.StreamWidths) {
		return fmt.Errorf("found %d variance floors, expected one for each of the %d streams", len(floors), len(e.set.StreamWidths))
	}
	for i, floor := range floors {
		if len(floor.Values) != e.set.StreamWidths[i] {
			return fmt.Errorf("the floor of stream %d has size %d, expected %d", i+1, len(floor.Values), e.set.StreamWidths[i])
		}
	}
	e.set.VarianceFloors = floors
	if !e.ApplyFloor {
		return nil
	}
	var err error
	for i, floor := range floors {
		e.eachGaussian(i, func(g *hmm.Gaussian) {
			if g.Variance == nil {
				err = errors.New("a floor can be applied to diagonal covariances only; set APPLYVFLOOR = F to store it")
				return
			}
			for k, least := range floor.Values {
				g.Variance.Values[k] = max(g.Variance.Values[k], least)
			}
			g.UpdateGConst()
		})
	}
	return err
}

// AverageFloors sets the floors to a multiple of the average variance within a
// state, weighted by occupancy (FA).
func (e *Editor) AverageFloors(scale float64) error {
	if e.occupancy == nil {
		return errNoStatistics
	}
	var floors []*hmm.Vector
	for stream, width := range e.set.StreamWidths {
		sums, total := make([]float64, width), 0.0
		for _, s := range e.set.States() {
			var pooled cluster.Moments
			for _, c := range live(s.Streams[stream].Components) {
				variance, err := variances(c.Gaussian)
				if err != nil {
					return err
				}
				pooled.Add(cluster.NewMoments(float64(c.Weight), c.Gaussian.Mean.Values, variance))
			}
			for i, v := range pooled.Gaussian(nil).Variance.Values {
				sums[i] += e.occupancy[s] * float64(v)
			}
			total += e.occupancy[s]
		}
		if total == 0 || scale < 0 {
			return errors.New("expected a scale from 0, and statistics with some occupancy")
		}
		floor := &hmm.Vector{}
		for _, sum := range sums {
			floor.Values = append(floor.Values, float32(scale*sum/total))
		}
		floors = append(floors, floor)
	}
	return e.SetFloors(floors)
}

// MakeFull turns diagonal covariances into full ones, with the same tying (FC).
func (e *Editor) MakeFull() {
	matrices := map[*hmm.Vector]*hmm.Matrix{nil: nil}
	for _, g := range e.set.Gaussians() {
		if _, done := matrices[g.Variance]; !done {
			n := len(g.Variance.Values)
			m := &hmm.Matrix{Name: g.Variance.Name, Rows: n, Cols: n, Values: make([]float32, n*n)}
			for i, v := range g.Variance.Values {
				m.Values[i*n+i] = 1 / v
			}
			matrices[g.Variance] = m
		}
		if g.Variance != nil {
			g.Covariance, g.Matrix, g.Variance = hmm.Full, matrices[g.Variance], nil
		}
	}
	e.set.Covariance, e.taken = hmm.Full, nil
}

// SubtractMean takes the first mean of another model's first state from every mean (RM).
func (e *Editor) SubtractMean(m *hmm.Model) error {
	streams := m.States[0].Streams
	seen := map[*hmm.Vector]bool{}
	for i, width := range e.set.StreamWidths {
		if i >= len(streams) || len(live(streams[i].Components)) == 0 || len(live(streams[i].Components)[0].Gaussian.Mean.Values) != width {
			return fmt.Errorf("the model %q has no mean of size %d in stream %d", m.Name, width, i+1)
		}
		offset := slices.Clone(live(streams[i].Components)[0].Gaussian.Mean.Values)
		e.eachGaussian(i, func(g *hmm.Gaussian) {
			for k := 0; k < width && !seen[g.Mean]; k++ {
				g.Mean.Values[k] -= offset[k]
			}
			seen[g.Mean] = true
		})
	}
	return nil
}

// choose returns the values at the columns, and fill for those beyond the end.
func choose(values []float32, columns []int, fill float32) []float32 {
	chosen := make([]float32, len(columns))
	for i, c := range columns {
		if chosen[i] = fill; c < len(values) {
			chosen[i] = values[c]
		}
	}
	return chosen
}

// chooseSquare is like choose for a square matrix, which it extends as a unit matrix.
func chooseSquare(m *hmm.Matrix, columns []int) hmm.Matrix {
	n := len(columns)
	chosen := hmm.Matrix{Name: m.Name, Rows: n, Cols: n, Values: make([]float32, 0, n*n)}
	for i, row := range columns {
		if row < m.Rows {
			chosen.Values = append(chosen.Values, choose(m.Values[row*m.Cols:][:m.Cols], columns, 0)...)
		} else {
			chosen.Values = append(chosen.Values, make([]float32, n)...)
			chosen.Values[i*n+i] = 1
		}
	}
	return chosen
}

func span(from, n int) []int {
	columns := make([]int, n)
	for i := range columns {
		columns[i] = from + i
	}
	return columns
}

// maxWidth keeps a mistyped width from exhausting memory.
const maxWidth = 4096

// SetWidth cuts a stream, numbered from 1, or extends it with means of 0 and
// variances of 1. As in HHEd, Gaussians stay tied but their parts do not (SW).
func (e *Editor) SetWidth(stream, width int) error {
	if stream < 1 || stream > len(e.set.StreamWidths) || width < 1 || width > maxWidth {
		return fmt.Errorf("expected a stream from 1 to %d and a width from 1 to %d", len(e.set.StreamWidths), maxWidth)
	}
	if width == e.set.StreamWidths[stream-1] {
		return nil
	}
	columns := span(0, width)
	e.eachGaussian(stream-1, func(g *hmm.Gaussian) {
		g.Mean, g.Variance, g.Matrix = untiedAs(g.Mean), untiedAs(g.Variance), untiedAs(g.Matrix)
		if g.Mean.Values = choose(g.Mean.Values, columns, 0); g.Variance != nil {
			g.Variance.Values = choose(g.Variance.Values, columns, 1)
		} else {
			*g.Matrix = chooseSquare(g.Matrix, columns)
		}
		g.UpdateGConst()
	})
	if stream <= len(e.set.VarianceFloors) {
		floor := e.set.VarianceFloors[stream-1]
		floor.Values = choose(floor.Values, columns, 0)
	}
	e.set.StreamWidths[stream-1] = width
	e.dropUnusedParameters()
	return e.set.Validate()
}

// dropUnusedParameters forgets the macros that no longer fit the streams.
func (e *Editor) dropUnusedParameters() {
	used := map[hmm.Macro]bool{}
	for _, s := range e.set.States() {
		used[hmm.MacroOf(s)] = true
	}
	e.aliases = slices.DeleteFunc(e.aliases, func(a alias) bool { return !used[a.object] })
	e.set.Unused = slices.DeleteFunc(e.set.Unused, func(m hmm.Macro) bool { return m.Type == hmm.StateMacro || m.Type == hmm.GaussianMacro })
}

// SplitStreams divides one stream into n: the static coefficients and each
// order of differences, and with one stream more the energies too (SS).
func (e *Editor) SplitStreams(n int) error {
	kind, blocks, size := e.set.FeatureKind, 1, e.set.Dim()
	for _, q := range []feature.Kind{feature.Delta, feature.Accel, feature.Third} {
		if kind.Has(q) {
			blocks++
		}
	}
	if kind.Has(feature.NoEnergy) {
		size++
	}
	hasEnergy := kind.Has(feature.Energy) || kind.Has(feature.ZerothCoeff)
	if n < 2 || size%blocks != 0 || n != blocks && (n != blocks+1 || !hasEnergy || size == blocks) {
		return fmt.Errorf("%v of size %d does not divide into %d streams by rule; give their widths with SU", kind, e.set.Dim(), n)
	}
	streams, at := make([][]int, n), 0
	for b := range blocks {
		width, energy := size/blocks, hasEnergy
		if b == 0 && kind.Has(feature.NoEnergy) {
			width, energy = width-1, false
		}
		if streams[b], at = span(at, width), at+width; energy && n > blocks {
			streams[b], streams[blocks] = streams[b][:width-1], append(streams[blocks], at-1)
		}
	}
	return e.splitStreams(streams)
}

// SplitStreamsAt divides one stream into streams of the given widths (SU).
func (e *Editor) SplitStreamsAt(widths []int) error {
	var streams [][]int
	at := 0
	for _, w := range widths {
		if w < 1 || w > e.set.Dim() {
			return fmt.Errorf("found the width %d, expected 1 to %d", w, e.set.Dim())
		}
		streams, at = append(streams, span(at, w)), at+w
	}
	if at != e.set.Dim() {
		return fmt.Errorf("the widths sum to %d, expected the vector size %d", at, e.set.Dim())
	}
	return e.splitStreams(streams)
}

func (e *Editor) splitStreams(streams [][]int) error {
	if len(e.set.StreamWidths) != 1 || e.set.FeatureKind.Base() == feature.Discrete {
		return errors.New("only continuous models of one stream can be split")
	}
	for _, s := range e.set.States() {
		whole := s.Streams[0].Components
		s.Streams, s.StreamWeights = make([]hmm.Mixture, len(streams)), unitWeights(len(streams))
		for i, columns := range streams {
			s.Streams[i].Components = slices.Clone(whole)
			for k, c := range whole {
				s.Streams[i].Components[k].Gaussian = project(c.Gaussian, columns)
			}
		}
	}
	floors := e.set.VarianceFloors
	e.set.StreamWidths, e.set.VarianceFloors = nil, nil
	for _, columns := range streams {
		if e.set.StreamWidths = append(e.set.StreamWidths, len(columns)); len(floors) > 0 {
			e.set.VarianceFloors = append(e.set.VarianceFloors, &hmm.Vector{Values: choose(floors[0].Values, columns, 0)})
		}
	}
	e.dropUnusedParameters()
	return nil
}

// project returns an untied Gaussian over some of g's dimensions.
func project(g *hmm.Gaussian, columns []int) *hmm.Gaussian {
	if g == nil {
		return nil
	}
	part := &hmm.Gaussian{Covariance: g.Covariance, Mean: &hmm.Vector{Values: choose(g.Mean.Values, columns, 0)}}
	if g.Variance != nil {
		part.Variance = &hmm.Vector{Values: choose(g.Variance.Values, columns, 1)}
	} else {
		part.Matrix = new(chooseSquare(g.Matrix, columns))
		part.Matrix.Name = ""
	}
	part.UpdateGConst()
	return part
}
