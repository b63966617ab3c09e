package decode

import (
	"slices"

	"github.com/accentkit/accentkit/internal/vector"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// BlockFrames is the number of frames that a [Scorer] scores at a time.
const BlockFrames = gaussian.Width

// Block is an array of BlockFrames float32s: one state's scores for a run of frames.
type Block = gaussian.Lanes

// Scorer is an acoustic model with one utterance: all that the search knows of
// either. It follows Kaldi's DecodableInterface, but scores a block of frames at
// a time, so that the call costs little and vector instructions can be used.
type Scorer interface {
	// Frames returns the length of the utterance.
	Frames() int
	// States returns the number of states, which is that of [Models.States].
	States() int
	// Score sets dst[i] to the natural log likelihood of frame block×BlockFrames+i
	// in a state; values past the last frame are ignored. The search asks for the states
	// that it reaches or expects to, in any order, and perhaps again. It limits
	// scores to ±32768, and takes NaN for the lowest.
	Score(state, block int, dst *Block)
}

// keptLanes bounds the scores that a decoder keeps: 32 MB.
const keptLanes = 1 << 19

// frameScores scores a state on a block of frames when it is first needed, and
// keeps the result for later searches of the same utterance.
type frameScores struct {
	scorer Scorer
	frames int
	states int
	blocks int // how many are kept; those of a longer utterance take turns
	lanes  []Block
	holds  []int32 // 1 + the block that each of lanes is for
	ahead  bool    // a state that must be scored is scored for the next blocks too
}

func (s *frameScores) load(scorer Scorer) {
	s.scorer, s.frames, s.states = scorer, scorer.Frames(), scorer.States()
	s.blocks = max(min((s.frames+BlockFrames-1)/BlockFrames, keptLanes/max(s.states, 1)), 1)
	s.lanes, s.holds = resize(s.lanes, s.blocks*s.states), resize(s.holds, s.blocks*s.states)
	clear(s.holds)
}

// resize returns a slice of n elements, whose values may be old ones.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (s *frameScores) place(state int32, block int) int {
	if block >= s.blocks {
		block %= s.blocks
	}
	return block*s.states + int(state)
}

func (s *frameScores) block(state int32, block int) *Block {
	i := s.place(state, block)
	if s.holds[i] != int32(block+1) {
		s.score(state, block)
	}
	return &s.lanes[i]
}

func (s *frameScores) score(state int32, block int) {
	const mostAhead = 8
	end := block + 1
	if s.ahead {
		end = min(block+min(mostAhead, s.blocks), (s.frames+BlockFrames-1)/BlockFrames)
	}
	for ; block < end; block++ {
		i := s.place(state, block)
		if s.holds[i] == int32(block+1) {
			return
		}
		s.holds[i] = int32(block + 1)
		lanes := &s.lanes[i]
		s.scorer.Score(int(state), block, lanes)
		if vector.FirstBeyond(lanes[:], largestStep) < 0 {
			continue
		}
		for j, v := range lanes {
			if !(v >= -largestStep) {
				lanes[j] = -largestStep
			} else if v > largestStep {
				lanes[j] = largestStep
			}
		}
	}
}

func (s *frameScores) at(state int32, frame int) float64 {
	return float64(s.block(state, int(uint(frame)/BlockFrames))[uint(frame)%BlockFrames])
}
