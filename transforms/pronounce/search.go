package pronounce

import (
	"cmp"
	"container/heap"
	"iter"
	"slices"
)

// search lists the paths through a row of bins, best first, without building
// their cross product. Each path is the best one with some bins changed, and
// has at most three successors, so n paths cost O(n log n).
type search struct {
	order []int // the bins that offer a choice, cheapest change first
	steps []step
	queue []int // a heap of indices into steps
	edits []Edit
}

// step is a path: the one at parent, with the choice rank in the bin order[at].
type step struct {
	p                float64
	parent, at, rank int
}

func (s *search) Len() int           { return len(s.queue) }
func (s *search) Less(i, j int) bool { return s.steps[s.queue[i]].p > s.steps[s.queue[j]].p }
func (s *search) Swap(i, j int)      { s.queue[i], s.queue[j] = s.queue[j], s.queue[i] }

// Push and Pop pass nothing, since boxing each index would allocate.
func (s *search) Push(any) { s.queue = append(s.queue, len(s.steps)-1) }
func (s *search) Pop() any { s.queue = s.queue[:len(s.queue)-1]; return nil }

// paths yields the edits of each path with their product, the paper's equation 6.
// The slice is reused.
func (s *search) paths(bins []bin) iter.Seq2[[]Edit, float64] {
	return func(yield func([]Edit, float64) bool) {
		s.order, s.steps, s.queue = s.order[:0], s.steps[:0], s.queue[:0]
		best := 1.0
		for i, b := range bins {
			if best *= b[0].p; len(b) > 1 {
				s.order = append(s.order, i)
			}
		}
		slices.SortStableFunc(s.order, func(i, j int) int { return cmp.Compare(bins[j][1].p/bins[j][0].p, bins[i][1].p/bins[i][0].p) })
		push := func(parent, at, rank int) {
			if at < len(s.order) && rank < len(bins[s.order[at]]) {
				b := bins[s.order[at]]
				s.steps = append(s.steps, step{s.steps[parent].p * b[rank].p / b[0].p, parent, at, rank})
				heap.Push(s, nil)
			}
		}
		s.steps = append(s.steps, step{p: best, at: -1})
		heap.Push(s, nil)
		for len(s.queue) > 0 {
			index := s.queue[0]
			heap.Pop(s)
			s.edits = s.edits[:0]
			for _, b := range bins {
				s.edits = append(s.edits, b[0].Edit)
			}
			for i := index; i > 0; i = s.steps[i].parent {
				at := s.order[s.steps[i].at]
				s.edits[at] = bins[at][s.steps[i].rank].Edit
			}
			current := s.steps[index]
			if !yield(s.edits, current.p) {
				return
			}
			push(index, current.at+1, 1)
			if index > 0 {
				push(current.parent, current.at, current.rank+1)
			}
			if current.rank == 1 {
				push(current.parent, current.at+1, 1)
			}
		}
	}
}
