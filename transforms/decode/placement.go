package decode

import (
	"slices"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// reachable marks the vertices that a token can get to. Sharing prefixes leaves
// many that none can.
func (p *planner) reachable() []bool {
	g := p.graph
	seen := make([]bool, len(g.vertices))
	seen[g.source] = true
	for stack := []int32{g.source}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, a := range g.arcsOf(v) {
			if !seen[a.to] {
				seen[a.to], stack = true, append(stack, a.to)
			}
		}
	}
	return seen
}

// place numbers the instants, and packs the models into rows: each chain of
// consecutive models into the fullest row that has room for it.
func (p *planner) place(wanted []bool) {
	g := p.graph
	p.where = slices.Repeat([]int32{-1}, len(g.vertices))
	size := func(v int32) int { return len(p.units[g.vertices[v].what].states) }
	var chain []int32
	var gaps [trellis.Lanes][]int32 // by their size, the places from which a row is empty
	for v := range int32(len(g.vertices)) {
		if wanted[v] && g.vertices[v].what < 0 {
			p.where[v], p.vertexOf = int32(len(p.vertexOf)), append(p.vertexOf, v)
		}
	}
	for _, v := range p.order() {
		if !wanted[v] || g.vertices[v].what < 0 {
			continue
		}
		lanes := 0
		for chain = chain[:0]; len(chain) == 0 || v >= 0 && lanes+size(v) <= trellis.Lanes; {
			chain, lanes, wanted[v] = append(chain, v), lanes+size(v), false
			arcs := g.arcsOf(v)
			v = -1
			best := float32(dead)
			for _, a := range arcs {
				if wanted[a.to] && g.vertices[a.to].what >= 0 && a.logProb > best {
					v, best = a.to, a.logProb
				}
			}
		}
		place := p.allocate(&gaps, lanes)
		for _, v := range chain {
			p.where[v] = place
			for state := range int32(size(v)) {
				p.owners[place] = owner{v, state}
				place++
			}
		}
		if left := -place & (trellis.Lanes - 1); left > 0 {
			gaps[left] = append(gaps[left], place)
		}
	}
	p.rows, p.instants = make([]trellis.Row, len(p.owners)/trellis.Lanes), make([]instant, len(p.vertexOf))
}

// order lists the vertices: first the tree after the hub, depth first, since its tokens live and die together.
func (p *planner) order() (order []int32) {
	g := p.graph
	var stack []int32
	if g.hub >= 0 {
		stack = append(stack, g.hub)
	}
	for seen := make([]bool, len(g.vertices)); len(stack) > 0; {
		v := stack[len(stack)-1]
		stack, order = stack[:len(stack)-1], append(order, v)
		for _, a := range g.arcsOf(v) {
			if !seen[a.to] && g.vertices[a.to].what >= 0 {
				seen[a.to], stack = true, append(stack, a.to)
			}
		}
	}
	for v := range int32(len(g.vertices)) {
		order = append(order, v)
	}
	return order
}

// allocate returns the first of some free places.
func (p *planner) allocate(gaps *[trellis.Lanes][]int32, lanes int) int32 {
	for size := lanes; size < trellis.Lanes; size++ {
		if n := len(gaps[size]) - 1; n >= 0 {
			place := gaps[size][n]
			gaps[size] = gaps[size][:n]
			return place
		}
	}
	place := len(p.owners)
	for len(p.owners) < place+lanes || len(p.owners)%trellis.Lanes != 0 {
		p.owners = append(p.owners, owner{vertex: -1})
	}
	return int32(place)
}

// successors returns, for each instant, those that it leads to with no frame passing.
func (p *planner) successors() (firsts, next []int32) {
	for _, v := range p.vertexOf {
		firsts = append(firsts, int32(len(next)))
		p.leave(v, 0)
		for _, h := range p.hops {
			if i := h.member - int32(len(p.rows)); i >= 0 {
				next = append(next, i)
			}
		}
		p.hops = p.hops[:0]
	}
	return append(firsts, int32(len(next))), next
}

// orderInstants puts each instant in a queue after those that lead to it, cycles apart, and
// numbers them by their queues. It returns them with those first that lead to no others.
func (p *planner) orderInstants() (order []int32) {
	firsts, next := p.successors()
	type visit struct{ instant, next int32 }
	var stack []visit
	rank := make([]int32, len(p.instants)) // 0 unseen, -1 open, or 1 + the place in order
	open := func(i int32) {
		if rank[i] == 0 {
			rank[i], stack = -1, append(stack, visit{i, firsts[i]})
		}
	}
	for root := range int32(len(p.instants)) {
		for open(root); len(stack) > 0; {
			if top := &stack[len(stack)-1]; top.next < firsts[top.instant+1] {
				top.next++
				open(next[top.next-1])
			} else {
				order = append(order, top.instant)
				rank[top.instant], stack = int32(len(order)), stack[:len(stack)-1]
			}
		}
	}
	queueOf := make([]int32, len(order))
	for _, i := range slices.Backward(order) {
		for _, to := range next[firsts[i]:firsts[i+1]] {
			if rank[to] >= rank[i] {
				p.cyclic = true
			} else {
				queueOf[to] = max(queueOf[to], queueOf[i]+1)
			}
		}
	}
	for n, i := range order {
		order[n] = p.vertexOf[i]
	}
	queue := func(v int32) int { return int(queueOf[p.where[v]]) }
	slices.SortStableFunc(p.vertexOf, func(v, w int32) int { return queue(v) - queue(w) })
	for i, v := range p.vertexOf {
		if queue(v) == len(p.queues) {
			p.queues = append(p.queues, i)
		}
		p.where[v] = int32(i)
	}
	p.queues = append(p.queues, len(order))
	for n, v := range order {
		order[n] = p.where[v]
	}
	return order
}
