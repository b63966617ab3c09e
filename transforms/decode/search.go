package decode

import (
	"errors"

	"github.com/accentkit/accentkit/transforms/gaussian"
)

// searcher passes tokens through a graph, frame by frame.
//
// Which tokens survive cannot be predicted, so its loops do not branch on that:
// they write each candidate to a list, and lengthen the list by 0 or 1.
type searcher struct {
	graph    *Graph
	units    []topology
	scores   *frameScores
	settings Search

	// cells holds, for each node, the token that waits to enter it. Then come the
	// states of a plain model, or for any other its place in wide.
	cells [][4]token
	wide  wideStates
	// slots holds the graph's queues, of which the first is the active models.
	slots  []slot
	ends   []int32 // of each queue in slots
	queued []uint8 // 1 for a node that is in its queue

	// Lists that last for part of a frame.
	outcomes           []outcome // of each active model
	leaving, branching []departure
	places             []int32
	tops               []token

	// emissions has a row of state scores for each frame of the present block.
	emissions             []token
	unitReady, stateReady []int32 // 1 + the block in emissions
	unitsReady            int

	frame            int   // how many frames the tokens have passed
	offset           int64 // in steps: what to add to a token to get its true score
	threshold, final token
	bestWord         token
	scale            factor
	history          history
	bests            []int64 // the best true score after each frame, for lattices
	activeOverTime   int
}

// outcome is a model's best state and its way out after a frame.
type outcome struct{ top, out token }

// departure is a token that leaves a node.
type departure struct {
	node  int32
	token token
}

func (s *searcher) use(g *Graph, units []topology, scores *frameScores) {
	s.graph, s.units, s.scores = g, units, scores
	// A search leaves cells and queued zeroed.
	s.cells, s.queued = resize(s.cells, len(g.nodes)), resize(s.queued, len(g.nodes))
	s.slots, s.ends = resize(s.slots, len(g.nodes)+len(g.queues)), resize(s.ends, len(g.queues))
	for i, q := range g.queues {
		s.ends[i] = q.first
	}
	s.emissions = resize(s.emissions, gaussian.Width*scores.states)
	s.unitReady, s.stateReady = resize(s.unitReady, len(units)), resize(s.stateReady, scores.states)
	s.wide.reset(units)
}

func (s *searcher) active() []slot { return s.slots[:s.ends[0]] }

// width returns a beam as a difference between tokens.
func width(beam float64) token {
	if beam > 0 && beam < widestBeam {
		return -weight(-beam)
	}
	return widestBeam * unit
}

// run searches the utterance. It returns the token at the end of the graph and
// true, or else the best token anywhere.
func (s *searcher) run(settings Search) (last token, finished bool, err error) {
	s.begin(settings)
	defer s.clear()
	best, beam, scored := origin, width(settings.Beam), 0
	for frames := s.scores.scorer.Frames(); s.frame < frames; {
		if len(s.active()) == 0 {
			return 0, false, nil
		}
		if s.frame%gaussian.Width == 0 {
			s.recentre(best)
			scored, s.unitsReady = 0, 0
		}
		s.score(s.active()[scored:])
		best = s.advance()
		s.frame++
		s.threshold = s.narrowed(best&^recordMask - beam)
		s.activeOverTime += len(s.active())
		if settings.Predecessors > 0 {
			s.bests = append(s.bests, best.steps()+s.offset)
		}
		if len(s.history.records)+len(s.graph.endings)*sweeps > recordMask {
			return 0, false, errors.New("the search needs too much memory: narrow the beam, or cut the recording into parts")
		}
		s.prune()
		scored = len(s.active())
		s.propagate()
	}
	if s.final >= s.threshold {
		return s.final, true, nil
	}
	return best, false, nil
}

func (s *searcher) begin(settings Search) {
	s.settings, s.scale = settings, toFactor(settings.Scale)
	s.frame, s.offset, s.activeOverTime = 0, -origin.steps(), 0
	s.bests = append(s.bests[:0], 0)
	s.history.reset()
	clear(s.unitReady)
	clear(s.stateReady)
	// Nothing is pruned before the first frame has been heard.
	s.threshold, s.leaving = origin-widestBeam*unit, s.leaving[:0]
	s.deliver(&s.graph.start, origin)
	s.propagate()
}

func (s *searcher) clear() {
	for _, in := range s.active() {
		s.drop(in.node)
	}
	s.take(s.graph.drain)
	last := len(s.ends) - 1
	s.ends[0], s.ends[last] = 0, s.graph.queues[last].first
}

func (s *searcher) drop(node int32) {
	cell := item(s.cells, node)
	if cell[3] == isWide {
		s.wide.release(cell[1])
	}
	*cell, *item(s.queued, node) = [4]token{}, 0
}

// visit calls a function on every token between frames.
func (s *searcher) visit(f func(tokens []token)) {
	for _, in := range s.active() {
		if cell := &s.cells[in.node]; cell[3] == isWide {
			f(cell[:1])
			f(s.wide.at(cell[1]))
		} else {
			f(cell[:])
		}
	}
}

// recentre moves the best score back to origin, and frees unused records.
func (s *searcher) recentre(best token) {
	shift, floor := best&^recordMask-origin, s.threshold
	s.offset += shift.steps()
	s.visit(func(tokens []token) {
		for i, t := range tokens {
			tokens[i] = (t - shift) & -token(count(t >= floor))
		}
	})
	if s.settings.Predecessors == 0 {
		s.history.collect(s.visit)
	}
}

// score makes sure that emissions holds the states of the given models.
func (s *searcher) score(models []slot) {
	block := s.frame / gaussian.Width
	stamp, states := int32(block+1), s.scores.states
	for _, m := range models {
		if s.unitsReady == len(s.units) {
			return
		}
		if s.unitReady[m.what] == stamp {
			continue
		}
		s.unitReady[m.what] = stamp
		s.unitsReady++
		for _, state := range s.units[m.what].states {
			if s.stateReady[state] == stamp {
				continue
			}
			s.stateReady[state] = stamp
			for lane, v := range s.scores.block(state, block) {
				s.emissions[lane*states+int(state)] = token(v*resolution) << recordBits
			}
		}
	}
}

// advance takes every active model through one frame, and returns the best token.
func (s *searcher) advance() token {
	emit := s.emissions[s.frame%gaussian.Width*s.scores.states:][:s.scores.states]
	active := s.active()
	s.outcomes = resize(s.outcomes, len(active))
	var best token
	for i := 0; i < len(active); {
		done, top := advancePlain(active[i:], s.outcomes[i:], s.cells, s.units, emit)
		best = max(best, top)
		for i += done; i < len(active) && !s.units[active[i].what].plain; i++ {
			o := &s.outcomes[i]
			o.top, o.out = s.wide.advance(&s.units[active[i].what], &s.cells[active[i].node], emit)
			best = max(best, o.top)
		}
	}
	return best
}

// advancePlain advances models until it meets one that is not plain.
func advancePlain(active []slot, outcomes []outcome, cells [][4]token, units []topology, emit []token) (done int, best token) {
	for i, m := range active {
		u, c := item(units, m.what), item(cells, m.node)
		if !u.plain {
			return i, best
		}
		third := max(c[2]+u.next2, c[3]+u.stay3) + *item(emit, u.plainStates[2])
		c[3] = third
		second := max(c[1]+u.next1, c[2]+u.stay2) + *item(emit, u.plainStates[1])
		c[2] = second
		first := max(c[0]+u.enter, c[1]+u.stay1) + *item(emit, u.plainStates[0])
		c[0], c[1] = 0, first
		o := item(outcomes, i)
		o.top, o.out = max(first, second, third), max(first+u.leave1, third+u.leave3)
		best = max(best, o.top)
	}
	return len(active), best
}

// narrowed raises a threshold until at most MaxActive models, and ties, pass it.
func (s *searcher) narrowed(threshold token) token {
	most := s.settings.MaxActive
	if most == 0 || len(s.outcomes) <= most {
		return threshold
	}
	s.tops = s.tops[:0]
	for _, o := range s.outcomes {
		if o.top >= threshold {
			s.tops = append(s.tops, o.top)
		}
	}
	if len(s.tops) <= most {
		return threshold
	}
	return nthLargest(s.tops, most) &^ recordMask
}

// nthLargest finds the nth largest value, from 1, by Hoare's selection.
func nthLargest(values []token, n int) token {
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

// prune drops the models below the threshold and lists the tokens that leave the others.
func (s *searcher) prune() {
	active := s.active()
	s.leaving, s.places = resize(s.leaving, len(active)), resize(s.places, len(active))
	kept, left := sift(active, s.outcomes, s.threshold, s.leaving, s.places)
	for _, node := range s.places[:len(active)-kept] {
		s.drop(node)
	}
	s.ends[0], s.leaving = int32(kept), s.leaving[:left]
}

//go:noinline
func sift(active []slot, outcomes []outcome, threshold token, leaving []departure, dropped []int32) (kept, left int) {
	for i, m := range active {
		o := item(outcomes, i)
		*item(active, kept), *item(dropped, i-kept) = m, m.node
		kept += count(o.top >= threshold)
		*item(leaving, left) = departure{m.node, o.out}
		left += count(o.out >= threshold)
	}
	return kept, left
}
