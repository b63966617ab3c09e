package decode

import (
	"github.com/accentkit/accentkit/internal/vector"
	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

const dead = trellis.Dead

// token is the best path to some place: its score, less the searcher's offset, and
// the record of its last word.
type token struct {
	score  float32
	record int32
}

func (t token) lives() bool { return t.score > dead/2 }

// searcher is what the two kinds of search have in common: [rowSearch] for a graph
// that is built beforehand, and [treeSearch] for one that is built as it is reached.
type searcher struct {
	graph    *Graph
	units    []*topology
	scores   *frameScores
	settings Search

	// emissions has the scores of all states for each frame of the present block.
	emissions   []float32
	stateReady  []int32 // 1 + the block in emissions
	stamp       int32   // 1 + the present block
	statesReady int
	tops        []float32

	frame               int // how many frames the tokens have passed
	offset              float64
	threshold, bestWord float32
	final               token
	history             history
	bests               []float64 // the best score after each frame, for lattices
	// visitRecords calls a function on the record of each living token, and tidy frees others.
	visitRecords   func(func(record *int32))
	tidy           func()
	activeOverTime int
	scoredOverTime int
}

func (s *searcher) stride() int { return max(s.scores.states, trellis.FewStates) }

// width returns a beam, of which 0 means none.
func width(beam float64) float32 {
	if beam > 0 && beam < widestBeam {
		return float32(beam)
	}
	return widestBeam
}

func (s *searcher) begin(settings Search) {
	s.settings, s.frame, s.offset, s.activeOverTime, s.scoredOverTime = settings, 0, 0, 0, 0
	s.bests = append(s.bests[:0], 0)
	s.history.reset()
	s.emissions, s.stateReady = resize(s.emissions, BlockFrames*s.stride()), resize(s.stateReady, s.scores.states)
	clear(s.stateReady)
	s.threshold = -widestBeam // nothing is pruned before the first frame has been scored
}

// startFrame returns the emission scores of the next frame, as far as they have been needed. The graph has so many states.
func (s *searcher) startFrame(states int) []float32 {
	lane := s.frame % BlockFrames
	if lane == 0 {
		// While nearly all states are needed, scoring each for several blocks keeps the models from crowding the cache.
		s.scores.ahead = s.frame > 0 && s.statesReady > states*7/8
		s.stamp, s.statesReady = int32(s.frame/BlockFrames+1), 0
		s.tidy()
	}
	return s.emissions[lane*s.stride():][:s.stride()]
}

func (s *searcher) endFrame(best float32) {
	if s.frame++; s.settings.Predecessors > 0 {
		s.bests = append(s.bests, float64(best)+s.offset)
	}
}

// need makes sure that emissions holds a state.
func (s *searcher) need(state int32) {
	if s.stateReady[state] != s.stamp {
		s.fetch(state)
	}
}

func (s *searcher) fetch(state int32) {
	s.stateReady[state] = s.stamp
	s.statesReady++
	s.scoredOverTime++
	stride := s.stride()
	for lane, v := range s.scores.block(state, int(s.stamp-1)) {
		s.emissions[lane*stride+int(state)] = v
	}
}

// record notes that a word ends, and returns the token that goes on from there.
func (s *searcher) record(e *ending, t token, ahead float32) token {
	// Filling it in place spares a copy that stalls the processor.
	s.history.records = append(s.history.records, record{})
	n := len(s.history.records) - 1
	r := &s.history.records[n]
	r.ending, r.previous, r.frame, r.ahead, r.score = *e, t.record, int32(s.frame), ahead, float64(t.score)+s.offset
	return token{t.score, int32(n)}
}

// narrowed raises a threshold until at most the states of MaxActive models of three states,
// and ties, pass it. list copies the scores from some least one on, and counts them.
func (s *searcher) narrowed(threshold float32, tokens int, list func(to []float32, least float32) int) float32 {
	most := 3 * s.settings.MaxActive
	if most <= 0 || tokens <= most {
		return threshold
	}
	s.tops = resize(s.tops, tokens)
	if n := list(s.tops, threshold); n > most {
		return vector.NthLargest(s.tops[:n], most)
	}
	return threshold
}

// count is 1 if the condition holds; it compiles to no branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
