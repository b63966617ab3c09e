package decode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Graph is a network of models. It holds their names and not their numbers, so
// it serves any [Models] that tie those names in the same way.
type Graph struct {
	net     *wordNet
	nodes   []node
	links   []link // those of a node lie together, best first
	units   []modelUnit
	endings []ending
	// start and end are nodes; opening stands for the start as a word's predecessor.
	start, end int32
	levels     int
}

// node is a model, the end of a word, or a junction.
type node struct {
	first, end int32 // of its links
	// what is an index of Graph.units, or junction, or for ending i, -2-i.
	what int32
	// level orders the nodes that take no time: each comes after those that lead to it.
	level int32
}

const junction = -1

func (n *node) ending() int32 { return -2 - n.what }

// modelUnit is one physical model, with the logical names that led to it.
type modelUnit struct {
	model *hmm.Model
	names []string
}

// ending describes the way through a word that ends at one node.
type ending struct {
	*variant
	word  int32   // a node of Graph.net
	units []int32 // one for each phone
	// The rest is for cross-word contexts, and otherwise zero.
	heads       []int32 // for each left context, what stands for units[variant.head], or -1
	rights      []bool  // the contexts that may follow
	first, last int32   // the contexts that this word gives its neighbours
}

// headAfter returns the unit of the word's first context-dependent phone when it
// follows another word, and whether it may.
func (e *ending) headAfter(previous *ending) (unit int32, ok bool) {
	if e.heads == nil {
		return 0, true
	}
	unit = e.heads[previous.last]
	return unit, unit >= 0 && (previous.rights == nil || previous.rights[e.first])
}

// unitsWith returns the word's units with the given head, in buffer.
func (e *ending) unitsWith(head int32, buffer []int32) []int32 {
	buffer = append(buffer[:0], e.units...)
	if e.heads != nil && e.head >= 0 {
		buffer[e.head] = head
	}
	return buffer
}

// Size returns the numbers of nodes and links.
func (g *Graph) Size() (nodes, links int) { return len(g.nodes), len(g.links) }

func (g *Graph) linksOf(n int32) []link { return g.links[g.nodes[n].first:g.nodes[n].end] }

// bind finds the graph's models in a set.
func (g *Graph) bind(models *Models, into []topology) ([]topology, error) {
	into = into[:0]
	for _, u := range g.units {
		model := models.Find(u.names[0])
		if model == nil {
			return nil, fmt.Errorf("the graph needs the model %q, which the set lacks", u.names[0])
		}
		for _, name := range u.names[1:] {
			other := models.Find(name)
			if other != model && (other == nil || other.Transitions != model.Transitions || !slices.Equal(other.States, model.States)) {
				return nil, fmt.Errorf("%q and %q were one model when the graph was compiled, but are not in this set: compile it again", u.names[0], name)
			}
		}
		into = append(into, *models.topology(model))
	}
	return into, nil
}

// sharedFanOut is the number of links from which a node's successors share their prefixes.
const sharedFanOut = 32

// sharePrefixes turns the words after each much-branching node, such as a
// back-off node, into a tree. The language scores move towards the root, so every
// path keeps its score, and none that a beam would have kept is pruned.
func (g *Graph) sharePrefixes(depth int) {
	for n := range int32(len(g.nodes)) {
		if g.nodes[n].what < 0 && len(g.linksOf(n)) >= sharedFanOut {
			g.share(n, depth)
		}
	}
}

func (g *Graph) share(n int32, depth int) {
	links := slices.Clone(g.linksOf(n))
	what := func(l link) int32 { return g.nodes[l.to].what }
	slices.SortFunc(links, func(a, b link) int {
		return cmp.Or(cmp.Compare(what(a), what(b)), cmp.Compare(b.logProb, a.logProb), cmp.Compare(a.to, b.to))
	})
	kept := links[:0]
	for len(links) > 0 {
		best, size := links[0], 1
		for what(best) >= 0 && size < len(links) && what(links[size]) == what(best) {
			size++
		}
		if size > 1 {
			best.to = g.merge(links[:size])
			if depth > 1 {
				g.share(best.to, depth-1)
			}
		}
		kept, links = append(kept, best), links[size:]
	}
	g.nodes[n].end = g.nodes[n].first + int32(copy(g.linksOf(n), kept))
}

// merge adds one node that does the work of several with the same model. The
// first of the links to them is the best.
func (g *Graph) merge(group []link) int32 {
	first := len(g.links)
	for _, member := range group {
		for _, l := range g.linksOf(member.to) {
			g.links = append(g.links, link{l.to, l.logProb + (member.logProb - group[0].logProb)})
		}
	}
	g.links = g.links[:first+len(distinct(g.links[first:]))]
	g.nodes = append(g.nodes, node{first: int32(first), end: int32(len(g.links)), what: g.nodes[group[0].to].what})
	return int32(len(g.nodes) - 1)
}

// order sorts each node's links and sets the levels.
func (g *Graph) order() {
	instant := func(n int32) bool { w := g.nodes[n].what; return w < 0 || g.units[w].model.IsTee() }
	type visit struct{ node, next int32 }
	var stack []visit
	var finished []int32
	rank := make([]int32, len(g.nodes)) // 0 unseen, -1 open, or 1 + the place in finished
	for root := range int32(len(g.nodes)) {
		slices.SortStableFunc(g.linksOf(root), func(a, b link) int { return cmp.Compare(b.logProb, a.logProb) })
	}
	for root := range int32(len(g.nodes)) {
		if rank[root] != 0 || !instant(root) {
			continue
		}
		rank[root], stack = -1, append(stack, visit{root, g.nodes[root].first})
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			if top.next == g.nodes[top.node].end {
				finished = append(finished, top.node)
				rank[top.node], stack = int32(len(finished)), stack[:len(stack)-1]
				continue
			}
			to := g.links[top.next].to
			if top.next++; rank[to] == 0 && instant(to) {
				rank[to], stack = -1, append(stack, visit{to, g.nodes[to].first})
			}
		}
	}
	for _, n := range slices.Backward(finished) {
		g.levels = max(g.levels, int(g.nodes[n].level)+1)
		for _, l := range g.linksOf(n) {
			if rank[l.to] > 0 && rank[l.to] < rank[n] { // any other closes a cycle
				g.nodes[l.to].level = max(g.nodes[l.to].level, g.nodes[n].level+1)
			}
		}
	}
}
