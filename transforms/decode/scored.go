package decode

import (
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// NewScoredModels prepares a set for which [Decoder.Load] takes log likelihoods in place of
// features, with a row for each frame. So whatever listens to features listens to these too.
// A state scores the best of its columns, which count from 0, times scale.
func NewScoredModels(set *hmm.Set, columns func(*hmm.State) []int, scale float64) (*Models, error) {
	m, err := NewModelsWithoutGaussians(set)
	if err != nil {
		return nil, err
	}
	m.columns = &stateColumns{scale: float32(scale)}
	for _, state := range m.states {
		own := columns(state)
		if len(own) == 0 || slices.Min(own) < 0 {
			return nil, fmt.Errorf("the state %q has no column of the log likelihoods", state.Name)
		}
		m.columns.of, m.columns.width = append(m.columns.of, own), max(m.columns.width, slices.Max(own)+1)
	}
	return m, nil
}

// TakesScores reports whether the models came from [NewScoredModels].
func (m *Models) TakesScores() bool { return m.columns != nil }

type stateColumns struct {
	of    [][]int
	width int
	scale float32
}

type columnScorer struct {
	*feature.Matrix
	*stateColumns
}

func (c *stateColumns) scorer(logLikelihoods *feature.Matrix) (Scorer, error) {
	if logLikelihoods.Dim < c.width {
		return nil, fmt.Errorf("found %d values a frame, expected log likelihoods for %d states", logLikelihoods.Dim, c.width)
	}
	return columnScorer{logLikelihoods, c}, nil
}

func (s columnScorer) States() int { return len(s.of) }

func (s columnScorer) Score(state, block int, dst *Block) {
	first := block * BlockFrames
	for i := range min(BlockFrames, s.Frames()-first) {
		row, best := s.Frame(first+i), float32(math.Inf(-1))
		for _, column := range s.of[state] {
			best = max(best, row[column])
		}
		dst[i] = s.scale * best
	}
}
