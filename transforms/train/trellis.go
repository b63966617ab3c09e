package train

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

const (
	// never is the logarithm of zero. Being finite, it needs no special case.
	never = -1e30
	// noBeam is a beam that drops only what is impossible.
	noBeam = -gaussian.LogZero
	// negligible is the posterior, e⁻¹⁰, below which HTK gathers nothing.
	negligible = 4.539993e-5
	// faint is the posterior below which a state is not followed.
	faint = negligible * negligible
	// maxTrellis bounds the backward probabilities kept for one utterance.
	maxTrellis = 1 << 25
)

// arc is a transition to the cell that lies step cells further on.
type arc struct {
	logProb float64
	step    int32
}

// topology is a transition matrix as lists of arcs.
type topology struct {
	arcs     [][]arc // out of each state but the exit
	shortest int     // frames
}

func newTopology(m *hmm.Transitions) *topology {
	t := &topology{arcs: make([][]arc, m.Size-1)}
	for i := range t.arcs {
		for j, p := range m.Row(i) {
			if p > 0 && j > 0 {
				t.arcs[i] = append(t.arcs[i], arc{math.Log(float64(p)), int32(j - i)})
			}
		}
	}
	steps := make([]int, m.Size)
	for queue := []int{0}; len(queue) > 0 && queue[0] < m.Size-1; queue = queue[1:] {
		for _, a := range t.arcs[queue[0]] {
			if j := queue[0] + int(a.step); steps[j] == 0 {
				steps[j], queue = steps[queue[0]]+1, append(queue, j)
			}
		}
	}
	t.shortest = steps[m.Size-1] - 1 // negative if the exit cannot be reached
	return t
}

// cell is one state of the chain of models. The exit of a model is the entry
// of the next, so that every transition is a step along one array.
type cell struct {
	first, second arc // second has the probability never if there is only one
	more          []arc
	counts        int32 // trellis.counts[counts+step] counts an arc
}

// link is one model of the chain.
type link struct {
	entry     int // its first cell
	earliest  int // the first frame that it can emit
	tee       bool
	irregular int // how many such cells come before it
}

// row is what pruning left of a frame. For each cell that the frame before can
// reach it has the log probability of this and all later frames, given that this
// one is emitted by, or entered through, that cell.
type row struct {
	from   int // the first cell
	values []float64
}

// slabSize is the number of values in each piece of storage for rows.
const slabSize = 1 << 16

// trellis runs the forward-backward algorithm on a chain of models.
//
// The backward pass is in logarithms. From its values follow the chances of
// each transition given all the speech, so the forward pass only has to carry
// posteriors along, and cannot underflow.
type trellis struct {
	curves *curves
	shares keptShares
	cells  []cell
	links  []link  // and one more for the end
	states []int   // the bank's number for each slot
	slots  []int32 // of each cell's output probabilities
	// stay and leave are the log probabilities of an emitting cell's arcs to
	// itself and to the next. The irregular cells, in order, have others too.
	stay, leave []float64
	irregular   []int

	outputs      []gaussian.Lanes
	scored       []int // the block that each slot of outputs holds
	rows         []row
	slabs        [][]float64
	free         []float64 // the rest of the last slab in use
	used, stored int       // slabs and values
	now, next    []float64
	beta         []float64 // before this frame's output
	counts       []float64
	mass, old    []float64
}

// add appends a state with the given arcs to the chain.
func (tr *trellis) add(arcs []arc, emitting bool, slot, counts int32) {
	c := cell{first: arc{logProb: never}, second: arc{logProb: never}, counts: counts}
	steps, regular := [2]float64{never, never}, true
	for i, a := range arcs {
		switch i {
		case 0:
			c.first = a
		case 1:
			c.second = a
		default:
			c.more = arcs[2:]
		}
		if regular = regular && (a.step == 0 || a.step == 1); regular && emitting {
			steps[a.step] = a.logProb
		}
	}
	if emitting && !regular {
		tr.irregular = append(tr.irregular, len(tr.cells))
	}
	tr.cells, tr.slots = append(tr.cells, c), append(tr.slots, slot)
	tr.stay, tr.leave = append(tr.stay, steps[0]), append(tr.leave, steps[1])
}

func (tr *trellis) reset() {
	tr.cells, tr.links, tr.states, tr.slots = tr.cells[:0], tr.links[:0], tr.states[:0], tr.slots[:0]
	tr.stay, tr.leave, tr.irregular = tr.stay[:0], tr.leave[:0], tr.irregular[:0]
}

func filled[T int | float64](s []T, n int, value T) []T {
	s = grown(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// onward returns the log probability of leaving cell c into the given values.
func (tr *trellis) onward(c int, values []float64) float64 {
	cell := &tr.cells[c]
	sum := tr.curves.logAdd(cell.first.logProb+values[c+int(cell.first.step)], cell.second.logProb+values[c+int(cell.second.step)])
	for _, a := range cell.more {
		sum = tr.curves.logAdd(sum, a.logProb+values[c+int(a.step)])
	}
	return sum
}

// backward returns the log likelihood of the loaded utterance. As in HTK, it
// drops whole models from either end of the beam.
func (tr *trellis) backward(scorer *gaussian.Scorer, beam float64) (float64, error) {
	frames, last := scorer.Frames(), len(tr.links)-2
	tr.now, tr.next = grown(tr.now, len(tr.cells)), grown(tr.next, len(tr.cells))
	tr.beta, tr.scored = grown(tr.beta, len(tr.cells)), filled(tr.scored, len(tr.states), -1)
	tr.outputs = grown(tr.outputs, len(tr.states))
	tr.rows, tr.free, tr.used, tr.stored = grown(tr.rows, frames+1), nil, 0, 0

	tr.shares.reset()
	tr.now[len(tr.cells)-1] = 0
	lo, hi := tr.keep(frames, last+1, last, true), last
	ready := 0 // the lowest link whose outputs are those of this block
	for t := frames - 1; t >= 0; t-- {
		tr.now, tr.next = tr.next, tr.now
		lo = max(lo-1, 0)
		top := tr.stepBack(lo, hi)
		for hi >= lo && (tr.links[hi].earliest > t || tr.best(hi) < top-beam) {
			hi--
		}
		for lo <= hi && tr.best(lo) < top-beam {
			lo++
		}
		if lo > hi || top < never/2 {
			return 0, errPruned
		}
		if t == frames-1 || t%gaussian.Width == gaussian.Width-1 {
			ready = hi + 1
		}
		for ; ready > lo; ready-- {
			tr.score(scorer, ready-1, t/gaussian.Width)
		}
		tr.emit(lo, hi, t%gaussian.Width)
		tr.now[tr.links[hi+1].entry] = never
		if lo = tr.keep(t, lo, hi, t == 0 || beam >= noBeam); tr.stored > maxTrellis {
			return 0, errTooLong
		}
	}
	if lo > 0 || tr.now[0] < gaussian.LogZero/2 {
		return 0, errPruned
	}
	return tr.now[0], nil
}

func fill(values []float64) {
	for i := range values {
		values[i] = never
	}
}

func (tr *trellis) score(scorer *gaussian.Scorer, q, block int) {
	for c := tr.links[q].entry + 1; c < tr.links[q+1].entry; c++ {
		if slot := tr.slots[c]; tr.scored[slot] != block {
			tr.scored[slot] = block
			tr.shares.score(scorer, tr.states[slot], block, &tr.outputs[slot])
		}
	}
}

// stepBack steps the emitting cells of links lo to hi back by one frame, and
// returns the best of their values before that frame's output.
func (tr *trellis) stepBack(lo, hi int) float64 {
	from, to := tr.links[lo].entry, tr.links[hi+1].entry
	top := stepBack(tr.beta[from:to], tr.next[from:to+1], tr.stay[from:to], tr.leave[from:to], &tr.curves.gain)
	for _, c := range tr.irregular[tr.links[lo].irregular:tr.links[hi+1].irregular] {
		tr.beta[c] = tr.onward(c, tr.next)
		if tr.beta[c] > top {
			top = tr.beta[c]
		}
	}
	return top
}

// emit adds the outputs of a frame to the cells of links lo to hi.
func (tr *trellis) emit(lo, hi, lane int) {
	from, to := tr.links[lo].entry, tr.links[hi+1].entry
	now, beta, outputs := tr.now[from:to], tr.beta[from:to], tr.outputs
	for c, slot := range tr.slots[from:to] {
		now[c] = beta[c] + float64(outputs[slot][lane&(gaussian.Width-1)])
	}
}

func (tr *trellis) best(q int) float64 {
	best := never
	for _, beta := range tr.beta[tr.links[q].entry:tr.links[q+1].entry] {
		if beta > best {
			best = beta
		}
	}
	return best
}

// keep fills in the entry cells of links lo to hi, stores the row of frame t,
// and returns its first link. With skip it takes in the tee models just before
// them; under a beam, as in HTK, one can be skipped only once it is in the beam.
func (tr *trellis) keep(t, lo, hi int, skip bool) int {
	alive := tr.links[lo].entry
	for skip && lo > 0 && tr.links[lo-1].tee {
		lo--
	}
	from, to := tr.links[max(lo-1, 0)].entry, tr.links[hi+1].entry+1
	fill(tr.now[from:alive])
	for q := hi; q >= lo; q-- {
		c := tr.links[q].entry
		if cell := &tr.cells[c]; cell.second.logProb == never {
			tr.now[c] = cell.first.logProb + tr.now[c+int(cell.first.step)]
		} else {
			tr.now[c] = tr.onward(c, tr.now)
		}
	}
	tr.rows[t] = row{from, tr.store(tr.now[from:to])}
	return lo
}

func (tr *trellis) store(values []float64) []float64 {
	for len(tr.free) < len(values) {
		if tr.used == len(tr.slabs) {
			tr.slabs = append(tr.slabs, make([]float64, max(slabSize, len(tr.cells))))
		}
		tr.free, tr.used = tr.slabs[tr.used], tr.used+1
	}
	kept := tr.free[:copy(tr.free, values)]
	tr.free, tr.stored = tr.free[len(kept):], tr.stored+len(kept)
	return kept
}

// forward counts transitions, and hands visit each frame's posteriors for the
// cells that start at from. Those of entry cells are to be ignored.
func (tr *trellis) forward(frames int, visit func(t, from int, posteriors []float64)) {
	tr.mass, tr.old = filled(tr.mass, len(tr.cells), 0), filled(tr.old, len(tr.cells), 0)
	tr.mass[0] = 1
	lo, hi, last := 0, 0, len(tr.links)-2
	for t := 0; t <= frames; t++ {
		r := &tr.rows[t]
		q := lo
		for ; q <= last && (q <= hi || tr.mass[tr.links[q].entry] > 0); q++ {
			entry := tr.links[q].entry
			for c := entry + 1; c < tr.links[q+1].entry; c++ {
				if tr.old[c] > faint {
					tr.spread(c, tr.old[c], r)
				}
				tr.old[c] = 0
			}
			if tr.mass[entry] > faint {
				tr.spread(entry, tr.mass[entry], r)
			}
			tr.mass[entry] = 0
		}
		if hi = q - 1; t == frames {
			return
		}
		visit(t, tr.links[lo].entry, tr.mass[tr.links[lo].entry:tr.links[hi+1].entry])
		for lo < hi && tr.drop(lo) {
			lo++
		}
		for lo < hi && tr.drop(hi) {
			hi--
		}
		tr.mass, tr.old = tr.old, tr.mass
	}
}

// drop removes the posteriors of a link if all of them are negligible.
func (tr *trellis) drop(q int) bool {
	mass := tr.mass[tr.links[q].entry:tr.links[q+1].entry]
	for _, m := range mass {
		if m >= negligible {
			return false
		}
	}
	clear(mass)
	return true
}

// spread divides the posterior of cell c among its arcs.
func (tr *trellis) spread(c int, mass float64, r *row) {
	cell, values, at := &tr.cells[c], r.values, c-r.from
	if cell.second.logProb == never {
		tr.follow(c, cell.first, mass)
		return
	}
	first, second := cell.first, cell.second
	x, y := first.logProb+values[at+int(first.step)], second.logProb+values[at+int(second.step)]
	// Each further arc takes its share from what the arcs before it would get.
	for i, a := range slices.Backward(cell.more) {
		before := tr.curves.logAdd(x, y)
		for _, b := range cell.more[:i] {
			before = tr.curves.logAdd(before, b.logProb+values[at+int(b.step)])
		}
		rest, share := tr.curves.divide(mass, before, a.logProb+values[at+int(a.step)])
		tr.follow(c, a, share)
		mass = rest
	}
	p, q := tr.curves.divide(mass, x, y)
	tr.follow(c, first, p)
	tr.follow(c, second, q)
}

func (tr *trellis) follow(c int, a arc, mass float64) {
	tr.mass[c+int(a.step)] += mass
	tr.counts[tr.cells[c].counts+a.step] += mass
}
