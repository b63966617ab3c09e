package decode

import (
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/accentkit/accentkit/transforms/gaussian"
)

// searcher passes tokens through a graph, frame by frame.
type searcher struct {
	graph    *Graph
	units    []topology
	scores   *frameScores
	settings Search

	// cells holds, for each node, the token that waits to enter it. Then come the
	// states of a plain model, or for any other its place in wide.
	cells  [][4]token
	listed []bool // whether a node is in active
	active []instance
	live   int // the length of active that is in use
	// leaving and dropped are what prune sorts out of active.
	leaving []departure
	dropped []int32
	wide    wideStates

	// waiting holds the nodes that take no time and have a token, by level;
	// occupied has a bit for each level with any.
	waiting  [][]int32
	occupied []uint64

	// emissions has a row of state scores for each frame of the present block.
	emissions             []token
	unitReady, stateReady []int32 // 1 + the block in emissions

	frame          int   // how many frames the tokens have passed
	offset         int64 // in steps: what to add to a token to get its true score
	threshold      token
	bestWord       token
	wordBeam       token
	final          token
	scale          float64 // from a link's score to steps
	penalty        token
	history        history
	bests          []int64 // the best true score after each frame, for lattices
	tops           []token
	activeOverTime int
}

// instance is an active model, with its best state and its way out after a frame.
type instance struct {
	node, unit int32
	top, out   token
}

type departure struct {
	node int32
	out  token
}

func (s *searcher) use(g *Graph, units []topology, scores *frameScores) {
	s.graph, s.units, s.scores = g, units, scores
	// A search leaves cells and listed zeroed.
	s.cells, s.listed = resize(s.cells, len(g.nodes)), resize(s.listed, len(g.nodes))
	s.waiting, s.occupied = resize(s.waiting, g.levels), resize(s.occupied, (g.levels+63)/64)
	s.emissions = resize(s.emissions, gaussian.Width*scores.states)
	s.unitReady, s.stateReady = resize(s.unitReady, len(units)), resize(s.stateReady, scores.states)
	s.wide.reset(units)
}

// run searches the utterance. It returns the token at the end of the graph and
// true, or else the best token anywhere.
func (s *searcher) run(settings Search) (last token, finished bool, err error) {
	beam := widestBeam * unit
	if settings.Beam > 0 && settings.Beam < widestBeam {
		beam = -weight(-settings.Beam)
	}
	s.begin(settings)
	defer s.clear()
	best := origin
	for frames := s.scores.scorer.Frames(); s.frame < frames; {
		if s.live == 0 {
			return 0, false, nil
		}
		if s.frame%gaussian.Width == 0 {
			s.recentre(best)
			s.score(s.active[:s.live])
		}
		best = s.advance()
		s.frame++
		s.threshold = s.narrowed(best&^recordMask - beam)
		s.activeOverTime += s.live
		if settings.Predecessors > 0 {
			s.bests = append(s.bests, best.steps()+s.offset)
		}
		s.prune()
		kept := s.live
		s.propagate()
		if s.frame%gaussian.Width != 0 {
			s.score(s.active[kept:s.live])
		}
		if len(s.history.records)+len(s.graph.endings)*sweeps > recordMask {
			return 0, false, errors.New("the search needs too much memory: narrow the beam, or cut the recording into parts")
		}
	}
	if s.final > 0 {
		return s.final, true, nil
	}
	return best, false, nil
}

func (s *searcher) begin(settings Search) {
	s.settings, s.scale, s.penalty = settings, settings.Scale*resolution, weight(settings.Penalty)
	s.wordBeam = widestBeam * unit
	if settings.WordBeam > 0 && settings.WordBeam < widestBeam {
		s.wordBeam = -weight(-settings.WordBeam)
	}
	s.frame, s.offset, s.activeOverTime = 0, -origin.steps(), 0
	s.bests = append(s.bests[:0], 0)
	s.history.reset()
	clear(s.unitReady)
	clear(s.stateReady)
	// Nothing is pruned before the first frame has been heard.
	s.threshold, s.leaving = origin-widestBeam*unit, s.leaving[:0]
	s.wait(s.graph.start, origin)
	s.propagate()
}

func (s *searcher) clear() {
	for _, in := range s.active[:s.live] {
		s.drop(in.node)
	}
	s.live = 0
}

func (s *searcher) drop(node int32) {
	cell := &s.cells[node]
	if cell[3] == isWide {
		s.wide.release(cell[1])
	}
	*cell, s.listed[node] = [4]token{}, false
}

// visit calls a function on every token between frames.
func (s *searcher) visit(f func(tokens []token)) {
	for _, in := range s.active[:s.live] {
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
func (s *searcher) score(instances []instance) {
	block := s.frame / gaussian.Width
	stamp, states := int32(block+1), s.scores.states
	for i := range instances {
		u := instances[i].unit
		if s.unitReady[u] == stamp {
			continue
		}
		s.unitReady[u] = stamp
		for _, state := range s.units[u].states {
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
func (s *searcher) advance() (best token) {
	emit := s.emissions[s.frame%gaussian.Width*s.scores.states:][:s.scores.states]
	active, cells, units := s.active[:s.live], s.cells, s.units
	for i := range active {
		in := &active[i]
		u, c := &units[in.unit], &cells[in.node]
		if u.plain {
			first := max(c[0]+u.enter, c[1]+u.stay1) + emit[u.plainStates[0]]
			second := max(c[1]+u.next1, c[2]+u.stay2) + emit[u.plainStates[1]]
			third := max(c[2]+u.next2, c[3]+u.stay3) + emit[u.plainStates[2]]
			c[0], c[1], c[2], c[3] = 0, first, second, third
			in.top, in.out = max(first, second, third), max(first+u.leave1, third+u.leave3)
		} else {
			in.top, in.out = s.wide.advance(u, c, emit)
		}
		best = max(best, in.top)
	}
	return best
}

// narrowed raises a threshold until at most MaxActive models, and ties, pass it.
func (s *searcher) narrowed(threshold token) token {
	most := s.settings.MaxActive
	if most == 0 || s.live <= most {
		return threshold
	}
	s.tops = s.tops[:0]
	for _, in := range s.active[:s.live] {
		if in.top >= threshold {
			s.tops = append(s.tops, in.top)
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

// prune drops the models below the threshold and lists the tokens that leave the
// others. Which is which cannot be predicted, so it does not branch.
func (s *searcher) prune() {
	active, threshold := s.active[:s.live], s.threshold
	leaving, dropped := resize(s.leaving, len(active)), resize(s.dropped, len(active))
	kept, left := 0, 0
	for i := range active {
		node, unit, top, out := active[i].node, active[i].unit, active[i].top, active[i].out
		active[kept].node, active[kept].unit = node, unit
		dropped[i-kept] = node
		leaving[left] = departure{node, out}
		kept += count(top >= threshold)
		left += count(out >= threshold)
	}
	for _, node := range dropped[:len(active)-kept] {
		s.drop(node)
	}
	s.live, s.leaving, s.dropped = kept, leaving[:left], dropped
}

// sweeps bounds how often in a frame a token may go round a cycle that takes no time.
const sweeps = 4

// propagate takes the leaving tokens as far as they can go without a frame.
func (s *searcher) propagate() {
	s.final, s.bestWord = 0, 0
	for _, d := range s.leaving {
		s.follow(d.node, d.out)
	}
	for sweep, level := 0, s.nextLevel(0); level >= 0; {
		s.occupied[level/64] &^= 1 << (level % 64)
		if sweep < sweeps {
			s.pass(level)
		} else {
			for _, node := range s.waiting[level] {
				s.cells[node][0] = 0
			}
			s.waiting[level] = s.waiting[level][:0]
		}
		if level = s.nextLevel(level + 1); level < 0 {
			sweep, level = sweep+1, s.nextLevel(0)
		}
	}
}

func (s *searcher) nextLevel(from int) int {
	for i := from / 64; i < len(s.occupied); i++ {
		word := s.occupied[i]
		if i == from/64 {
			word &= math.MaxUint64 << (from % 64)
		}
		if word != 0 {
			return i*64 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// pass moves the tokens that wait at one level through their nodes.
func (s *searcher) pass(level int) {
	g, nodes := s.graph, s.waiting[level]
	if s.settings.WordBeam > 0 {
		for _, n := range nodes {
			if g.nodes[n].what != junction {
				s.bestWord = max(s.bestWord, s.cells[n][0])
			}
		}
	}
	for _, n := range nodes {
		t := s.cells[n][0]
		s.cells[n][0] = 0
		if node := &g.nodes[n]; node.what != junction {
			if t < s.bestWord-s.wordBeam {
				continue
			}
			e := &g.endings[node.ending()]
			if !e.optional {
				t += s.penalty
			}
			if e.logProb != 0 {
				t += weight(e.logProb * s.settings.PronunciationScale)
			}
			if t < s.threshold {
				continue
			}
			t = t&^recordMask | s.history.add(record{node.ending(), t.record(), int32(s.frame), t.steps() + s.offset})
		} else if n == g.end {
			s.final = max(s.final, t)
		}
		s.follow(n, t)
	}
	// A cycle may have added to this level meanwhile.
	s.waiting[level] = slices.Delete(s.waiting[level], 0, len(nodes))
}

// follow sends a token along the links of a node, until they fall out of the beam.
func (s *searcher) follow(from int32, t token) {
	nodes := s.graph.nodes
	room := float64((s.threshold - t).steps())
	for _, l := range s.graph.links[nodes[from].first:nodes[from].end] {
		steps := float64(l.logProb) * s.scale
		if steps < room {
			return
		}
		next, what := t+token(min(int64(steps), largestStep*resolution))<<recordBits, nodes[l.to].what
		if what < 0 {
			s.wait(l.to, next)
			continue
		}
		entry := &s.cells[l.to][0]
		if u := &s.units[what]; u.isTee && next > *entry && next+u.tee >= s.threshold {
			s.follow(l.to, next+u.tee)
		}
		*entry = max(*entry, next)
		if s.live == len(s.active) {
			s.active = append(s.active, make([]instance, s.live+64)...)
		}
		in := &s.active[s.live]
		in.node, in.unit = l.to, what
		s.live += count(!s.listed[l.to])
		s.listed[l.to] = true
	}
}

func (s *searcher) wait(node int32, t token) {
	cell := &s.cells[node][0]
	if *cell == 0 {
		level := s.graph.nodes[node].level
		s.waiting[level] = append(s.waiting[level], node)
		s.occupied[level>>6] |= 1 << (level & 63)
	}
	*cell = max(*cell, t)
}
