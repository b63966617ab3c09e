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
	slot          int32 // of its output probabilities in trellis.outputs
	counts        int32 // trellis.counts[counts+step] counts an arc
}

// link is one model of the chain.
type link struct {
	entry    int // its first cell
	earliest int // the first frame that it can emit
	tee      bool
}

// row locates the part of a frame's cells that survived pruning.
type row struct{ offset, from, to int }

// trellis runs the forward-backward algorithm on a chain of models.
//
// The backward pass is in logarithms. From its values follow the chances of
// each transition given all the speech, so the forward pass only has to carry
// posteriors along, and cannot underflow.
type trellis struct {
	curves *curves
	cells  []cell
	links  []link // and one more for the end
	states []int  // the bank's number for each slot

	outputs []gaussian.Lanes
	scored  []int // the block that each slot of outputs holds
	// values has, for a frame, the log probability of it and all later frames
	// given that it is emitted by, or entered through, each cell.
	values    []float64
	rows      []row
	now, next []float64
	best      []float64 // of each link in this frame
	counts    []float64
	mass, old []float64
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
	tr.now, tr.next = filled(tr.now, len(tr.cells), never), filled(tr.next, len(tr.cells), never)
	tr.best, tr.scored = filled(tr.best, last+1, never), filled(tr.scored, len(tr.states), -1)
	tr.outputs = grown(tr.outputs, len(tr.states))
	tr.values, tr.rows = tr.values[:0], grown(tr.rows, frames+1)

	tr.now[len(tr.cells)-1] = 0
	lo, hi := tr.keep(frames, last+1, last, true), last
	ready := 0 // the lowest link whose outputs are those of this block
	for t := frames - 1; t >= 0; t-- {
		tr.now, tr.next = tr.next, tr.now
		if t+2 <= frames {
			fill(tr.now[tr.rows[t+2].from:tr.rows[t+2].to])
		}
		if lo = max(lo-1, 0); t == frames-1 || t%gaussian.Width == gaussian.Width-1 {
			ready = hi + 1
		}
		for ; ready > lo; ready-- {
			tr.score(scorer, ready-1, t/gaussian.Width)
		}
		top := tr.emit(lo, hi, t%gaussian.Width)
		from, to := lo, hi
		for hi >= lo && (tr.links[hi].earliest > t || tr.best[hi] < top-beam) {
			hi--
		}
		for lo <= hi && tr.best[lo] < top-beam {
			lo++
		}
		if lo > hi || top < never/2 {
			return 0, errPruned
		}
		fill(tr.now[tr.links[from].entry:tr.links[lo].entry])
		fill(tr.now[tr.links[hi+1].entry:tr.links[to+1].entry])
		if lo = tr.keep(t, lo, hi, t == 0 || beam >= noBeam); len(tr.values) > maxTrellis {
			return 0, errTooLong
		}
	}
	if tr.now[0] < gaussian.LogZero/2 {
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
		if slot := tr.cells[c].slot; tr.scored[slot] != block {
			tr.scored[slot] = block
			scorer.Score(tr.states[slot], block, &tr.outputs[slot])
		}
	}
}

// emit steps the emitting cells of links lo to hi back by one frame, and
// returns the best of their values before that frame's output.
func (tr *trellis) emit(lo, hi, lane int) float64 {
	top := never
	cells, now, next, outputs, curves := tr.cells, tr.now, tr.next, tr.outputs, tr.curves
	for q := lo; q <= hi; q++ {
		best := never
		for c, end := tr.links[q].entry+1, tr.links[q+1].entry; c < end; c++ {
			cell := &cells[c]
			var beta float64
			if cell.more == nil {
				beta = curves.logAdd(cell.first.logProb+next[c+int(cell.first.step)], cell.second.logProb+next[c+int(cell.second.step)])
			} else {
				beta = tr.onward(c, next)
			}
			best = max(best, beta)
			now[c] = beta + float64(outputs[cell.slot][lane&(gaussian.Width-1)])
		}
		tr.best[q], top = best, max(top, best)
	}
	return top
}

// keep fills in the entry cells of links lo to hi, stores the row of frame t,
// and returns its first link. With skip it takes in the tee models just before
// them; under a beam, as in HTK, one can be skipped only once it is in the beam.
func (tr *trellis) keep(t, lo, hi int, skip bool) int {
	for skip && lo > 0 && tr.links[lo-1].tee {
		lo--
	}
	for q := hi; q >= lo; q-- {
		c := tr.links[q].entry
		if cell := &tr.cells[c]; cell.second.logProb == never {
			tr.now[c] = cell.first.logProb + tr.now[c+int(cell.first.step)]
		} else {
			tr.now[c] = tr.onward(c, tr.now)
		}
	}
	r := row{len(tr.values), tr.links[lo].entry, tr.links[hi+1].entry + 1}
	tr.rows[t], tr.values = r, append(tr.values, tr.now[r.from:r.to]...)
	return lo
}

// forward counts transitions, and hands visit each frame's posteriors for the
// cells that start at from. Those of entry cells are to be ignored.
func (tr *trellis) forward(frames int, visit func(t, from int, posteriors []float64)) {
	tr.mass, tr.old = filled(tr.mass, len(tr.cells), 0), filled(tr.old, len(tr.cells), 0)
	fill(tr.now)
	tr.mass[0] = 1
	lo, hi, last := 0, 0, len(tr.links)-2
	for t := 0; t <= frames; t++ {
		r := tr.rows[t]
		copy(tr.now[r.from:r.to], tr.values[r.offset:])
		q := lo
		for ; q <= last && (q <= hi || tr.mass[tr.links[q].entry] > 0); q++ {
			entry := tr.links[q].entry
			for c := entry + 1; c < tr.links[q+1].entry; c++ {
				tr.spread(c, tr.old[c])
				tr.old[c] = 0
			}
			tr.spread(entry, tr.mass[entry])
			tr.mass[entry] = 0
		}
		if hi = q - 1; t == frames {
			return
		}
		fill(tr.now[r.from:r.to])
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
func (tr *trellis) spread(c int, mass float64) {
	if mass < negligible*negligible {
		return
	}
	cell := &tr.cells[c]
	first, second := cell.first, cell.second
	x, y := first.logProb+tr.now[c+int(first.step)], second.logProb+tr.now[c+int(second.step)]
	// Each further arc takes its share from what the arcs before it would get.
	for i, a := range slices.Backward(cell.more) {
		before := tr.curves.logAdd(x, y)
		for _, b := range cell.more[:i] {
			before = tr.curves.logAdd(before, b.logProb+tr.now[c+int(b.step)])
		}
		rest, share := tr.curves.divide(mass, before, a.logProb+tr.now[c+int(a.step)])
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
