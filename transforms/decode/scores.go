package decode

import (
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// keptLanes bounds the scores that a decoder keeps: 64 MB.
const keptLanes = 1 << 20

// frameScores scores a state on a block of frames when it is first needed, and
// keeps the result for later searches of the same utterance.
type frameScores struct {
	models *Models
	scorer *gaussian.Scorer
	states int
	blocks int // how many are kept; those of a longer utterance take turns
	lanes  []gaussian.Lanes
	holds  []int32 // 1 + the block that each of lanes is for
}

func (s *frameScores) load(models *Models, views []*feature.Matrix) error {
	if s.models != models {
		s.models, s.scorer, s.states = models, models.bank.NewScorer(), models.bank.Len()
	}
	if err := s.scorer.Load(views...); err != nil {
		return err
	}
	s.blocks = max(min(s.scorer.Blocks(), keptLanes/max(s.states, 1)), 1)
	s.lanes, s.holds = resize(s.lanes, s.blocks*s.states), resize(s.holds, s.blocks*s.states)
	clear(s.holds)
	return nil
}

// resize returns a slice of n elements, whose values may be old ones.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (s *frameScores) block(state int32, block int) *gaussian.Lanes {
	row := block
	if row >= s.blocks {
		row %= s.blocks
	}
	i := row*s.states + int(state)
	if s.holds[i] != int32(block+1) {
		s.holds[i] = int32(block + 1)
		lanes := &s.lanes[i]
		s.scorer.Score(int(state), block, lanes)
		for j, v := range lanes {
			if v < -largestStep {
				lanes[j] = -largestStep
			} else if v > largestStep {
				lanes[j] = largestStep
			}
		}
	}
	return &s.lanes[i]
}

func (s *frameScores) at(state int32, frame int) float64 {
	return float64(s.block(state, frame/gaussian.Width)[frame%gaussian.Width])
}
