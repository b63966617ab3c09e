package decode

import (
	"cmp"
	"slices"
)

// layout turns a draft into the arrays that the search runs on.
type layout struct {
	*draft
	graph *Graph
	// Vertices are numbered as in the draft; forks holds the one before each tee model.
	forks  map[int32]int32
	kinds  []kind
	queues []int32
}

func (d *draft) layOut(g *Graph) {
	l := &layout{draft: d, graph: g, forks: map[int32]int32{}}
	drain := d.add(junction) // every node needs a hop, so dead ends lead here
	for v := range int32(len(d.vertices)) {
		what := d.vertices[v].what
		l.kinds = append(l.kinds, [...]kind{modelNode, junctionNode, endingNode}[count(what < 0)+count(what < junction)])
		if what >= 0 && g.units[what].model.IsTee() {
			l.forks[v] = d.add(what)
		}
	}
	l.kinds = append(l.kinds, slices.Repeat([]kind{forkNode}, len(l.forks))...)
	for i := range d.arcs {
		if a := &d.arcs[i]; l.kinds[a.to] == modelNode && g.units[d.vertices[a.to].what].model.IsTee() {
			a.to = l.forks[a.to]
		}
	}
	for tee, fork := range l.forks { // a fork leads where its model does
		d.vertices[fork] = d.vertices[tee]
	}
	levels := l.levels()
	levels[drain] = slices.Max(levels) + 1
	l.assignQueues(levels)
	g.nodes, g.hops = make([]node, len(d.vertices)), make([]hop, 0, len(d.arcs)+len(l.forks)+1)
	for v := range int32(len(d.vertices)) {
		if l.kinds[v] != forkNode {
			l.layOutNode(v, drain)
		}
	}
	g.costs = make([]wordCost, len(g.endings))
	for i, e := range g.endings[1:] {
		g.costs[i+1] = wordCost{toFixed(e.logProb), int32(count(!e.optional))}
	}
	g.start, g.end, g.drain = l.hop(d.source, 0, 0), d.sink, drain
}

func (l *layout) hop(to int32, logProb, gain float32) hop {
	what := l.vertices[to].what
	if l.kinds[to] == endingNode {
		what = -2 - what
	}
	return hop{slot{to, what}, l.queues[to], toFixed(float64(logProb)), toFixed(float64(gain))}
}

func (l *layout) layOutNode(v, drain int32) {
	g, arcs, rival := l.graph, l.arcsOf(v), l.vertices[v].rival
	if fork, ok := l.forks[v]; ok {
		at := int32(len(g.hops))
		g.nodes[fork], g.hops = node{at, at + 1, at + 1, -1}, append(g.hops, l.hop(v, 0, 0))
	}
	if rival < 0 {
		for i := range arcs {
			arcs[i].gain = arcs[i].logProb
		}
	}
	slices.SortStableFunc(arcs, func(a, b arc) int {
		return cmp.Or(count(b.to == rival)-count(a.to == rival), cmp.Compare(b.gain, a.gain))
	})
	n := node{first: int32(len(g.hops)), sure: int32(len(g.hops)), rival: rival}
	for _, a := range arcs {
		g.hops = append(g.hops, l.hop(a.to, a.logProb, a.gain))
		n.sure += int32(count(a.gain == unrivalled))
	}
	if len(arcs) == 0 {
		g.hops = append(g.hops, l.hop(drain, 0, 0))
	}
	n.end = int32(len(g.hops))
	g.nodes[v] = n
}

// levels numbers the vertices that take no time so that each comes after those
// that lead to it, cycles apart.
func (l *layout) levels() []int32 {
	type visit struct{ vertex, next int32 }
	var stack []visit
	var finished []int32
	rank := make([]int32, len(l.vertices)) // 0 unseen, -1 open, or 1 + the place in finished
	open := func(v int32) {
		if rank[v] == 0 && l.kinds[v] != modelNode {
			rank[v], stack = -1, append(stack, visit{v, l.vertices[v].first})
		}
	}
	for root := range int32(len(l.vertices)) {
		for open(root); len(stack) > 0; {
			if top := &stack[len(stack)-1]; top.next < l.vertices[top.vertex].end {
				top.next++
				open(l.arcs[top.next-1].to)
			} else {
				finished = append(finished, top.vertex)
				rank[top.vertex], stack = int32(len(finished)), stack[:len(stack)-1]
			}
		}
	}
	levels := make([]int32, len(l.vertices))
	for _, v := range slices.Backward(finished) {
		for _, a := range l.arcsOf(v) {
			if rank[a.to] >= rank[v] {
				l.graph.cyclic = true
			} else if rank[a.to] > 0 {
				levels[a.to] = max(levels[a.to], levels[v]+1)
			}
		}
	}
	return levels
}

// assignQueues gives each level a queue for each kind of node that it has.
func (l *layout) assignQueues(levels []int32) {
	const kinds = int32(junctionNode) + 1
	sizes := make([]int32, (slices.Max(levels)+1)*kinds)
	for v, level := range levels {
		sizes[level*kinds+int32(l.kinds[v])]++
	}
	numbers := make([]int32, len(sizes))
	var first int32
	for i, size := range sizes {
		if size > 0 || i == 0 {
			numbers[i] = int32(len(l.graph.queues))
			l.graph.queues = append(l.graph.queues, queue{kind(int32(i) % kinds), first})
			first += size + 1 // a full queue is still written to
		}
	}
	l.queues = levels
	for v, level := range levels {
		l.queues[v] = numbers[level*kinds+int32(l.kinds[v])]
	}
}
