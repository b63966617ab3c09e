package lattice

import (
	"math"
	"slices"
)

// Path is a way from the start of a lattice to its end.
type Path struct {
	Arcs  []int // indexes of the lattice's Arcs
	Score float64
}

// Words returns the words along a path.
func (l *Lattice) Words(p Path) []string {
	var words []string
	for _, i := range p.Arcs {
		if w, _ := l.WordOf(&l.Arcs[i]); w != "" {
			words = append(words, w)
		}
	}
	return words
}

// search holds what the searches share: for each node, the best score from
// there to the end.
type search struct {
	leaving Adjacency
	order   []int
	scores  []float64 // of each arc
	rest    []float64
}

func (l *Lattice) search() (*search, error) {
	if len(l.Nodes) == 0 {
		return nil, ErrNoPath
	}
	s := &search{leaving: l.Leaving(), scores: make([]float64, len(l.Arcs))}
	if s.order = l.sorted(s.leaving); len(s.order) < len(l.Nodes) {
		return nil, ErrCycle
	}
	s.rest = slices.Repeat([]float64{math.Inf(-1)}, len(l.Nodes))
	s.rest[l.End] = 0
	for _, n := range slices.Backward(s.order) {
		for _, i := range s.leaving.Of(n) {
			s.scores[i] = l.Score(&l.Arcs[i])
			s.rest[n] = max(s.rest[n], s.scores[i]+s.rest[l.Arcs[i].To])
		}
	}
	if best := s.rest[l.Start]; math.IsInf(best, 0) || math.IsNaN(best) {
		return nil, ErrNoPath
	}
	return s, nil
}

// BestPath returns the path with the highest score. Like the other searches it
// sees only the words on arcs and on the nodes that they enter: call
// [Lattice.Flatten] first on a lattice from a file.
func (l *Lattice) BestPath() (Path, error) {
	paths, err := l.BestPaths(1, nil)
	if err != nil {
		return Path{}, err
	}
	return paths[0], nil
}

// BestPaths returns the best path of each of the n best word sequences, best
// first. Words for which silent, if not nil, is true do not tell sequences apart.
//
// It is an A* search with exact estimates that visits each node once for each
// word history (Mohri and Riley, 2002).
func (l *Lattice) BestPaths(n int, silent func(word string) bool) ([]Path, error) {
	s, err := l.search()
	if err != nil {
		return nil, err
	}
	type step struct{ arc, previous, history int32 }
	var (
		paths     []Path
		steps     = []step{{arc: -1}}
		open      = frontier{{}}
		ids       = l.wordIDs(silent)
		histories = map[[2]int32]int32{}
		visited   = map[[2]int32]bool{}
	)
	for len(open) > 0 && len(paths) < n {
		top := open.pop()
		at, node := steps[top.step], l.Start
		if at.arc >= 0 {
			node = l.Arcs[at.arc].To
			if id := ids[at.arc]; id > 0 {
				longer := [2]int32{at.history, id}
				if at.history = histories[longer]; at.history == 0 {
					at.history = int32(len(histories) + 1)
					histories[longer] = at.history
				}
			}
		}
		state := [2]int32{int32(node), at.history}
		if visited[state] {
			continue
		}
		visited[state] = true
		if node == l.End {
			p := Path{Score: s.rest[l.Start] - top.loss}
			for ; at.arc >= 0; at = steps[at.previous] {
				p.Arcs = append(p.Arcs, int(at.arc))
			}
			slices.Reverse(p.Arcs)
			paths = append(paths, p)
			continue
		}
		for _, i := range slices.Backward(s.leaving.Of(node)) {
			if loss := s.rest[node] - (s.scores[i] + s.rest[l.Arcs[i].To]); !math.IsInf(loss, 0) {
				open.push(candidate{top.loss + loss, int32(len(steps))})
				steps = append(steps, step{i, top.step, at.history})
			}
		}
	}
	return paths, nil
}

// wordIDs numbers the word of each arc from 1, with 0 for none.
func (l *Lattice) wordIDs(silent func(string) bool) []int32 {
	ids, known := make([]int32, len(l.Arcs)), map[string]int32{"": 0}
	for i := range l.Arcs {
		word, _ := l.WordOf(&l.Arcs[i])
		id, ok := known[word]
		if !ok {
			if silent == nil || !silent(word) {
				id = int32(len(known))
			}
			known[word] = id
		}
		ids[i] = id
	}
	return ids
}

// candidate is a partial path, with how far its best ending falls short of the best path.
type candidate struct {
	loss float64
	step int32
}

// before breaks ties depth first, or a lattice without scores would be searched whole.
func (c candidate) before(d candidate) bool {
	return c.loss < d.loss || c.loss == d.loss && c.step > d.step
}

// frontier is a binary heap; container/heap would allocate for each candidate.
type frontier []candidate

func (f *frontier) push(c candidate) {
	h := append(*f, c)
	for i := len(h) - 1; i > 0 && h[i].before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*f = h
}

func (f *frontier) pop() candidate {
	h := *f
	top := h[0]
	h[0], h = h[len(h)-1], h[:len(h)-1]
	for i, child := 0, 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1].before(h[child]) {
			child++
		}
		if !h[child].before(h[i]) {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*f = h
	return top
}

// Prune returns the part of the lattice that lies on paths whose score is
// within beam of the best.
func (l *Lattice) Prune(beam float64) (*Lattice, error) {
	s, err := l.search()
	if err != nil {
		return nil, err
	}
	// Sums of losses are exactly zero along the best path, as sums of scores are not.
	loss := slices.Repeat([]float64{math.Inf(1)}, len(l.Nodes))
	loss[l.Start] = 0
	keep := make([]bool, len(l.Arcs))
	for _, n := range s.order {
		for _, i := range s.leaving.Of(n) {
			to := l.Arcs[i].To
			if through := loss[n] + (s.rest[n] - (s.scores[i] + s.rest[to])); through <= max(beam, 0) && !math.IsInf(through, 0) {
				keep[i], loss[to] = true, min(loss[to], through)
			}
		}
	}
	return l.subset(func(i int) bool { return keep[i] }), nil
}
