package decode

import (
	"slices"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// rowSearch passes tokens through a plan, frame by frame.
type rowSearch struct {
	*searcher
	plan   *plan
	kernel trellis.Kernel

	// Between searches every token in Frame is dead, and nothing is queued.
	trellis.Frame
	listed   []int32 // the queued rows, or instants
	passing  []departure
	rowReady []int32 // 1 + the block for which the row was scored
}

func (s *rowSearch) use(p *plan) {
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
	s.Rows, s.Hops, s.Queued = p.rows, p.table, resize(s.Queued, members+trellis.Slack)
	// No hop is taken twice at once.
	s.Trips, s.listed = resize(s.Trips, len(p.table)+1), resize(s.listed, members)
	s.rowReady = resize(s.rowReady, len(p.rows))
}

// listActive lists the queued rows in order, which lets the processor fetch them ahead.
func (s *rowSearch) listActive() {
	s.Active = s.listed[:s.kernel.List(s.listed, s.Queued, 0, len(s.Rows))]
}

// run searches the utterance. It returns the token at the end of the graph and
// true, or else the best token anywhere.
func (s *rowSearch) run() (last token, finished bool) {
	clear(s.rowReady)
	s.kernel.Travel(&s.Frame, s.send(0, s.plan.start, token{}, 0, s.threshold))
	s.propagate()
	defer s.clear()
	// A word end that the hub beats is on no best path, but a lattice wants the near misses.
	slack := float32(1e-3)
	if s.settings.Predecessors > 1 {
		slack = width(s.settings.Beam) * latticeShare
	}
	var best, hub float32
	frames := s.scores.frames
	for s.frame < frames {
		s.listActive()
		emissions := s.startFrame(len(s.plan.states))
		s.score()
		s.offset += float64(best)
		if best, hub = s.kernel.Emit(&s.Frame, emissions, best); best < dead/2 {
			return token{score: dead}, false
		}
		s.threshold = s.narrowed(best-width(s.settings.Beam), len(s.Active)*trellis.Lanes, s.tokenScores)
		s.activeOverTime += len(s.Active) * trellis.Lanes
		if s.endFrame(best); s.frame == frames {
			hub, last = dead, s.find(best)
		}
		s.Exits, s.Leavers = resize(s.Exits, len(s.Active)), resize(s.Leavers, len(s.Active))
		s.leave(s.kernel.Step(&s.Frame, s.threshold, hub-slack))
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

func (s *rowSearch) clear() {
	s.listActive()
	for _, r := range s.Active {
		for i := range trellis.Lanes {
			s.Tokens[r].Score[i] = dead
		}
		s.Queued[r] = 0
	}
}

// find returns a token that has the given score.
func (s *rowSearch) find(score float32) token {
	for _, r := range s.Active {
		if i := slices.Index(s.Tokens[r].Score[:], score); i >= 0 {
			return token{score, s.Tokens[r].Record[i]}
		}
	}
	return token{score: dead}
}

func (s *rowSearch) visit(f func(record *int32)) {
	for _, r := range s.Active {
		for i, score := range &s.Tokens[r].Score {
			if score > dead/2 {
				f(&s.Tokens[r].Record[i])
			}
		}
	}
}

// score makes sure that emissions holds the states of the active rows.
func (s *rowSearch) score() {
	for i := 0; s.scores.ahead && s.statesReady < len(s.plan.states); i++ {
		s.need(s.plan.states[i])
	}
	for _, r := range s.Active {
		if s.statesReady >= len(s.plan.states) {
			return
		}
		if s.rowReady[r] != s.stamp {
			s.rowReady[r] = s.stamp
			for _, state := range &s.Rows[r].State {
				s.need(state)
			}
		}
	}
}

func (s *rowSearch) tokenScores(to []float32, least float32) (n int) {
	for _, r := range s.Active {
		for _, score := range &s.Tokens[r].Score {
			to[n] = score
			n += count(score >= least)
		}
	}
	return n
}
