package decode

import "slices"

// expand builds the whole graph of models, none of which depends on another word.
func (g *Graph) expand() {
	g.endings = make([]ending, 1) // 0 stands for none
	entries, exits := make([][]int32, len(g.net.nodes)), make([]int32, len(g.net.nodes))
	for i := range g.net.nodes {
		entries[i], exits[i] = g.word(int32(i))
	}
	for i := range g.net.nodes {
		for _, l := range g.net.nodes[i].links {
			for _, to := range entries[l.to] {
				g.link(exits[i], to, l.logProb)
			}
		}
	}
	g.source, g.sink = exits[startNode], exits[endNode]
	g.gather()
	g.skipJunctions()
	g.findBackoffs()
	g.sharePrefixes()
}

// word builds the pronunciations of a word as a tree.
func (g *Graph) word(at int32) (entries []int32, exit int32) {
	first, end := g.net.nodes[at].first, g.net.nodes[at].end
	if end-first != 1 {
		if exit = g.add(junction); end == first {
			return []int32{exit}, exit
		}
	}
	var children map[[2]int32]int32
	if end-first > 1 {
		children = map[[2]int32]int32{}
	}
	attach := func(parent, child int32) int32 {
		if parent < 0 {
			entries = append(entries, child)
		} else {
			g.link(parent, child, 0)
		}
		return child
	}
	units := make([]int32, 0, 32)
	for v := first; v < end; v++ {
		parent := int32(-1)
		for _, u := range g.unitsOf(units, &g.variants[v], 0, 0, 0) {
			child, ok := children[[2]int32{parent, u}]
			if !ok {
				if child = attach(parent, g.add(u)); children != nil {
					children[[2]int32{parent, u}] = child
				}
			}
			parent = child
		}
		g.endings = append(g.endings, ending{word: at, variant: v})
		last := attach(parent, g.add(-1-int32(len(g.endings))))
		if end-first == 1 {
			return entries, last
		}
		g.link(last, exit, 0)
	}
	return slices.Clip(entries), exit
}
