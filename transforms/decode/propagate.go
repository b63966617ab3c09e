package decode

import "slices"

// sweeps bounds how often in a frame a token may go round a cycle that takes no time.
const sweeps = 4

// propagate takes the leaving tokens as far as they can go without a frame.
func (s *searcher) propagate() {
	s.final, s.bestWord = 0, 0
	s.spread()
	queues := s.graph.queues[:len(s.graph.queues)-1]
	for sweep, busy := 0, true; busy; sweep++ {
		busy = false
		for i := 1; i < len(queues); i++ {
			q := queues[i]
			if s.ends[i] == q.first {
				continue
			}
			waiting := s.slots[q.first:s.ends[i]]
			s.ends[i], s.leaving, busy = q.first, resize(s.leaving, len(waiting)), s.graph.cyclic
			switch {
			case sweep == sweeps:
				s.passJunctions(waiting)
				continue
			case q.kind == forkNode:
				s.passForks(waiting)
			case q.kind == endingNode:
				s.passEndings(waiting)
			default:
				s.final = max(s.final, s.cells[s.graph.end][0])
				s.passJunctions(waiting)
			}
			s.spread()
		}
	}
}

// take empties a node that takes no time.
func (s *searcher) take(node int32) token {
	cell := item(s.cells, node)
	t := cell[0]
	cell[0], *item(s.queued, node) = 0, 0
	return t
}

// deliver gives a token to a node, and queues the node if it is not queued yet.
func (s *searcher) deliver(h *hop, t token) {
	cell, queued, end := item(s.cells, h.node), item(s.queued, h.node), item(s.ends, h.queue)
	cell[0] = max(cell[0], t)
	*item(s.slots, *end) = h.slot
	*end += int32(*queued ^ 1)
	*queued = 1
}

func (s *searcher) passJunctions(waiting []slot) {
	left := 0
	for _, w := range waiting {
		t := s.take(w.node)
		*item(s.leaving, left) = departure{w.node, t}
		left += count(t >= s.threshold)
	}
	s.leaving = s.leaving[:left]
}

func (s *searcher) passForks(waiting []slot) {
	left, g := 0, s.graph
	for _, w := range waiting {
		t, into := s.take(w.node), item(g.hops, item(g.nodes, w.node).first)
		s.deliver(into, t)
		t += item(s.units, into.what).tee
		*item(s.leaving, left) = departure{into.node, t}
		left += count(t >= s.threshold)
	}
	s.leaving = s.leaving[:left]
}

// passEndings records the words that end. Of two equal tokens the one with the
// later record wins; going backwards gives that to the network's earlier word.
func (s *searcher) passEndings(waiting []slot) {
	var floor token
	if s.settings.WordBeam > 0 {
		for _, w := range waiting {
			s.bestWord = max(s.bestWord, s.cells[w.node][0])
		}
		floor = s.bestWord - width(s.settings.WordBeam)
	}
	penalty, scale := weight(s.settings.Penalty), toFactor(s.settings.PronunciationScale)
	records := slices.Grow(s.history.records, len(waiting))
	made, left := len(records), 0
	records = records[:cap(records)]
	for i := len(waiting) - 1; i >= 0; i-- {
		w := waiting[i]
		t, cost := s.take(w.node), item(s.graph.costs, w.what)
		kept := count(t >= floor)
		t += penalty*token(cost.penalties) + cost.logProb.times(scale)
		*item(records, made+left) = record{w.what, t.record(), int32(s.frame), t.steps() + s.offset}
		*item(s.leaving, left) = departure{w.node, t&^recordMask | token(made+left)}
		left += kept & count(t >= s.threshold)
	}
	s.history.records, s.leaving = records[:made+left], s.leaving[:left]
}

// spread sends the leaving tokens along their hops: first along the one that every
// node has, so that rivals have their tokens, and then along any others.
func (s *searcher) spread() {
	s.branching = resize(s.branching, len(s.leaving))
	nodes, hops, more := s.graph.nodes, s.graph.hops, 0
	for _, d := range s.leaving {
		n := item(nodes, d.node)
		h := item(hops, n.first)
		s.deliver(h, d.token+h.logProb.times(s.scale))
		*item(s.branching, more) = d
		more += count(n.end-n.first > 1)
	}
	for _, d := range s.branching[:more] {
		n := item(nodes, d.node)
		mark := s.threshold
		if n.rival >= 0 {
			mark = item(s.cells, n.rival)[0] &^ recordMask
		}
		for i := n.first + 1; i < n.end; i++ {
			h := item(hops, i)
			if i >= n.sure && d.token+h.gain.times(s.scale) < mark {
				break
			}
			s.deliver(h, d.token+h.logProb.times(s.scale))
		}
	}
}
