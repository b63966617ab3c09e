package lattice

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// Errors of the searches.
var (
	ErrCycle  = errors.New("the lattice has a cycle, as a recognition network may; expected a recogniser's output")
	ErrNoPath = errors.New("no path leads from the start of the lattice to its end")
)

// MaxFlatSize is the most nodes and arcs that [Lattice.Flatten] makes.
const MaxFlatSize = 3_000_000

// Adjacency lists arcs by node.
type Adjacency struct{ first, arcs []int32 }

// Of returns the indexes of a node's arcs, in ascending order.
func (a Adjacency) Of(node int) []int32 { return a.arcs[a.first[node]:a.first[node+1]] }

// Leaving lists the arcs that leave each node.
func (l *Lattice) Leaving() Adjacency { return l.adjacency(func(a *Arc) int { return a.From }) }

// Entering lists the arcs that enter each node.
func (l *Lattice) Entering() Adjacency { return l.adjacency(func(a *Arc) int { return a.To }) }

func (l *Lattice) adjacency(node func(*Arc) int) Adjacency {
	first, arcs := make([]int32, len(l.Nodes)+2), make([]int32, len(l.Arcs))
	for i := range l.Arcs {
		first[node(&l.Arcs[i])+2]++
	}
	for n := 2; n < len(first); n++ {
		first[n] += first[n-1]
	}
	for i := range l.Arcs {
		next := &first[node(&l.Arcs[i])+1]
		arcs[*next] = int32(i)
		*next++
	}
	return Adjacency{first, arcs}
}

// TopologicalOrder returns the nodes so that every arc points forward, or [ErrCycle].
func (l *Lattice) TopologicalOrder() ([]int, error) {
	order := l.sorted(l.Leaving())
	if len(order) < len(l.Nodes) {
		return nil, ErrCycle
	}
	return order, nil
}

// sorted leaves out the nodes that lie on or after a cycle.
func (l *Lattice) sorted(leaving Adjacency) []int {
	waiting := make([]int32, len(l.Nodes))
	for i := range l.Arcs {
		waiting[l.Arcs[i].To]++
	}
	order := make([]int, 0, len(l.Nodes))
	for n, w := range waiting {
		if w == 0 {
			order = append(order, n)
		}
	}
	for i := 0; i < len(order); i++ {
		for _, a := range leaving.Of(order[i]) {
			to := l.Arcs[a].To
			if waiting[to]--; waiting[to] == 0 {
				order = append(order, to)
			}
		}
	}
	return order
}

// reach marks the nodes that the start leads to, and those that lead to the end.
func (l *Lattice) reach() (fromStart, toEnd []bool) {
	walk := func(origin int, arcs Adjacency) []bool {
		seen := make([]bool, len(l.Nodes))
		seen[origin] = true
		for queue := []int{origin}; len(queue) > 0; queue = queue[1:] {
			for _, i := range arcs.Of(queue[0]) {
				if other := l.Arcs[i].From + l.Arcs[i].To - queue[0]; !seen[other] {
					seen[other] = true
					queue = append(queue, other)
				}
			}
		}
		return seen
	}
	return walk(l.Start, l.Leaving()), walk(l.End, l.Entering())
}

// Trim returns the lattice without the nodes and arcs that lie on no path from
// start to end. The rest keep their order.
func (l *Lattice) Trim() *Lattice {
	if len(l.Nodes) == 0 {
		return l.Clone()
	}
	fromStart, toEnd := l.reach()
	return l.subset(func(i int) bool { return fromStart[l.Arcs[i].From] && toEnd[l.Arcs[i].To] })
}

// subset keeps the chosen arcs, their nodes, and the start and end.
func (l *Lattice) subset(keep func(arc int) bool) *Lattice {
	c := *l
	c.Nodes, c.Arcs = nil, nil
	number := make([]int, len(l.Nodes))
	number[l.Start], number[l.End] = 1, 1
	for i := range l.Arcs {
		if a := &l.Arcs[i]; keep(i) {
			c.Arcs = append(c.Arcs, *a)
			number[a.From], number[a.To] = 1, 1
		}
	}
	for n, used := range number {
		if used == 1 {
			number[n] = len(c.Nodes)
			c.Nodes = append(c.Nodes, l.Nodes[n])
		}
	}
	for i := range c.Arcs {
		a := &c.Arcs[i]
		a.From, a.To = number[a.From], number[a.To]
	}
	c.Start, c.End = number[l.Start], number[l.End]
	return &c
}

// Flatten returns the lattice with each sub-lattice in place of the nodes that
// name it, and with a wordless start node, so that every word belongs to an arc.
// It returns l itself if there is nothing to do.
func (l *Lattice) Flatten() (*Lattice, error) {
	if len(l.Nodes) == 0 {
		return l, nil
	}
	flat := l
	if slices.ContainsFunc(l.Nodes, func(n Node) bool { return n.SubLattice != "" }) {
		f := flattener{named: map[string]*Lattice{}, sizes: map[*Lattice]int{}, flat: *l}
		for _, sub := range l.SubLattices {
			f.named[sub.Name] = sub
		}
		if _, err := f.size(l, 0); err != nil {
			return nil, err
		}
		f.flat.Nodes, f.flat.Arcs, f.flat.SubLattices = nil, nil, nil
		f.flat.Start, f.flat.End = f.insert(l)
		flat = &f.flat
	}
	if first := flat.Nodes[flat.Start]; first.Word != "" {
		flat = flat.Clone()
		flat.Arcs = append(flat.Arcs, Arc{From: len(flat.Nodes), To: flat.Start})
		flat.Start = len(flat.Nodes)
		flat.Nodes = append(flat.Nodes, Node{Time: min(first.Time, 0)})
	}
	return flat, nil
}

type flattener struct {
	named map[string]*Lattice
	sizes map[*Lattice]int
	flat  Lattice
}

// size counts before anything is made, since nesting multiplies.
func (f *flattener) size(l *Lattice, depth int) (int, error) {
	if n, ok := f.sizes[l]; ok {
		return n, nil
	}
	if depth > formats.MaxNesting {
		return 0, fmt.Errorf("sub-lattices are nested more than %d deep; does %q contain itself?", formats.MaxNesting, l.Name)
	}
	total := len(l.Nodes) + len(l.Arcs)
	for i := range l.Nodes {
		name := l.Nodes[i].SubLattice
		if name == "" {
			continue
		}
		sub := f.named[name]
		if sub == nil || len(sub.Nodes) == 0 {
			return 0, fmt.Errorf("the sub-lattice %q is not defined", name)
		}
		n, err := f.size(sub, depth+1)
		if err != nil {
			return 0, err
		}
		if total += n; total > MaxFlatSize {
			return 0, fmt.Errorf("the sub-lattices expand to more than %d nodes and arcs", MaxFlatSize)
		}
	}
	f.sizes[l] = total
	return total, nil
}

func (f *flattener) insert(l *Lattice) (start, end int) {
	entry, exit := make([]int, len(l.Nodes)), make([]int, len(l.Nodes))
	for i, n := range l.Nodes {
		if n.SubLattice != "" {
			entry[i], exit[i] = f.insert(f.named[n.SubLattice])
			continue
		}
		entry[i], exit[i] = len(f.flat.Nodes), len(f.flat.Nodes)
		f.flat.Nodes = append(f.flat.Nodes, n)
	}
	for _, a := range l.Arcs {
		a.From, a.To = exit[a.From], entry[a.To]
		f.flat.Arcs = append(f.flat.Arcs, a)
	}
	return entry[l.Start], exit[l.End]
}
