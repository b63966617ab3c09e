package decode

import (
	"slices"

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

// searcher passes tokens through a plan, frame by frame.
type searcher struct {
	graph    *Graph
	units    []*topology
	plan     *plan
	scores   *frameScores
	settings Search
	kernel   trellis.Kernel

	// Between searches every token in Frame is dead, and nothing is queued.
	trellis.Frame
	// members holds the plan's queues, of which the first is the active rows.
	members []int32
	ends    []int32 // of each queue in members
	passing []departure
	tops    []float32

	// emissions has the scores of all states for each frame of the present block.
	emissions            []float32
	rowReady, stateReady []int32 // 1 + the block in emissions
	statesReady          int

	frame               int // how many frames the tokens have passed
	offset              float64
	threshold, bestWord float32
	final               token
	history             history
	bests               []float64 // the best score after each frame, for lattices
	activeOverTime      int
	scoredOverTime      int
}

func (s *searcher) use(p *plan) {
	if s.plan = p; s.kernel.Emit == nil {
		s.kernel = trellis.Kernels()[0]
	}
	var empty trellis.Tokens
	for i := range empty.Score {
		empty.Score[i] = dead
	}
	rows := len(p.rows) + len(p.instants)/trellis.Lanes + 1
	for s.Tokens = slices.Grow(s.Tokens, max(rows-len(s.Tokens), 0)); len(s.Tokens) < rows; {
		s.Tokens = append(s.Tokens, empty)
	}
	members := len(p.rows) + len(p.instants)
	s.Rows, s.Queued = p.rows, resize(s.Queued, members)
	s.members, s.ends = resize(s.members, members), append(s.ends[:0], p.queues...)
	s.emissions = resize(s.emissions, BlockFrames*s.stride())
	s.rowReady, s.stateReady = resize(s.rowReady, len(p.rows)), resize(s.stateReady, s.scores.states)
}

func (s *searcher) stride() int { return max(s.scores.states, trellis.FewStates) }

func (s *searcher) active() []int32 { return s.members[:s.ends[0]] }

// width returns a beam, of which 0 means none.
func width(beam float64) float32 {
	if beam > 0 && beam < widestBeam {
		return float32(beam)
	}
	return widestBeam
}

// run searches the utterance. It returns the token at the end of the graph and
// true, or else the best token anywhere.
func (s *searcher) run(settings Search) (last token, finished bool) {
	s.begin(settings)
	defer s.clear()
	// A word end that the hub beats is on no best path, but a lattice wants the near misses.
	slack := float32(1e-3)
	if settings.Predecessors > 1 {
		slack = width(settings.Beam) * latticeShare
	}
	var best, hub float32
	scored, frames := 0, s.scores.frames
	for s.frame < frames {
		if s.Active = s.active(); len(s.Active) == 0 {
			return token{score: dead}, false
		}
		lane := s.frame % BlockFrames
		if lane == 0 {
			if scored, s.statesReady = 0, 0; settings.Predecessors == 0 {
				s.history.collect(s.visitRecords)
			}
		}
		s.score(s.Active[scored:])
		s.offset += float64(best)
		if best, hub = s.kernel.Emit(&s.Frame, s.emissions[lane*s.stride():][:s.stride()], best); best < dead/2 {
			return token{score: dead}, false
		}
		s.threshold = s.narrowed(best - width(settings.Beam))
		s.activeOverTime += len(s.Active) * trellis.Lanes
		if settings.Predecessors > 0 {
			s.bests = append(s.bests, float64(best)+s.offset)
		}
		if s.frame++; s.frame == frames {
			hub, last = dead, s.find(best)
		}
		s.Exits, s.Leavers = resize(s.Exits, len(s.Active)), resize(s.Leavers, len(s.Active))
		live, exits := s.kernel.Step(&s.Frame, s.threshold, hub-slack)
		s.ends[0], scored = int32(live), live
		s.leave(exits)
		s.propagate()
	}
	if s.final.lives() {
		return s.final, true
	}
	return last, false
}

// latticeShare is the part of the beam within which a lattice keeps the word ends
// that could only follow the best one through the hub.
const latticeShare = 0.5

func (s *searcher) begin(settings Search) {
	s.settings, s.frame, s.offset, s.activeOverTime, s.scoredOverTime = settings, 0, 0, 0, 0
	s.bests = append(s.bests[:0], 0)
	s.history.reset()
	clear(s.rowReady)
	clear(s.stateReady)
	s.threshold = -widestBeam // nothing is pruned before the first frame has been scored
	s.follow([]hop{s.plan.start}, token{}, s.threshold)
	s.propagate()
}

func (s *searcher) clear() {
	for _, r := range s.active() {
		for i := range trellis.Lanes {
			s.Tokens[r].Score[i] = dead
		}
		s.Queued[r] = 0
	}
	s.ends[0] = 0
}

// find returns a token that has the given score.
func (s *searcher) find(score float32) token {
	for _, r := range s.Active {
		if i := slices.Index(s.Tokens[r].Score[:], score); i >= 0 {
			return token{score, s.Tokens[r].Record[i]}
		}
	}
	return token{score: dead}
}

func (s *searcher) visitRecords(f func(record *int32)) {
	for _, r := range s.Active {
		for i, score := range &s.Tokens[r].Score {
			if score > dead/2 {
				f(&s.Tokens[r].Record[i])
			}
		}
	}
}

// score makes sure that emissions holds the states of the given rows.
func (s *searcher) score(rows []int32) {
	block := s.frame / BlockFrames
	stamp, stride := int32(block+1), s.stride()
	for _, r := range rows {
		if s.statesReady == s.plan.states {
			return
		}
		if s.rowReady[r] == stamp {
			continue
		}
		s.rowReady[r] = stamp
		for _, state := range &s.Rows[r].State {
			if s.stateReady[state] == stamp {
				continue
			}
			s.stateReady[state] = stamp
			s.statesReady++
			s.scoredOverTime++
			for lane, v := range s.scores.block(state, block) {
				s.emissions[lane*stride+int(state)] = v
			}
		}
	}
}

// narrowed raises a threshold until at most the states of MaxActive models of
// three states, and ties, pass it.
func (s *searcher) narrowed(threshold float32) float32 {
	most := 3 * s.settings.MaxActive
	if most <= 0 || len(s.Active)*trellis.Lanes <= most {
		return threshold
	}
	s.tops = resize(s.tops, len(s.Active)*trellis.Lanes)
	n := 0
	for _, r := range s.Active {
		for _, score := range &s.Tokens[r].Score {
			s.tops[n] = score
			n += count(score >= threshold)
		}
	}
	if n <= most {
		return threshold
	}
	return nthLargest(s.tops[:n], most)
}

// nthLargest finds the nth largest value, from 1, by Hoare's selection.
func nthLargest(values []float32, n int) float32 {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[n-1], low, high
		for i <= j {
			for values[i] > pivot {
				i++
			}
			for values[j] < pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < n-1 {
			low = i
		}
		if n-1 < i {
			high = j
		}
	}
	return values[n-1]
}

// count is 1 if the condition holds; it compiles to no branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
