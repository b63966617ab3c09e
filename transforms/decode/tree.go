package decode

import (
	"slices"
)

// tree is a graph as far as the search has reached it. The words that follow each node of
// the word network form a lexical tree of HMM states, and a node's arcs are made when a
// token first leaves it. Each arc looks ahead to the best word that it leads to, and in a
// word's last segment to the best next word that has the right context.
//
// What is made depends on the graph alone, so it does not matter which searches came before.
type tree struct {
	*Graph
	models *Models
	weights
	pieces pieces
	// rights and fans are for a segment after a context.
	rights map[placing][]context
	fans   map[placing][]fan

	nodes    []treeNode
	origins  []origin // of each node
	arcs     []treeArc
	branches []branch
	shared   map[sharedKey]int32
	onsets   []onset
	onsetsOf map[int32]span

	pending []treeArc // those of the node that is being opened
	reached []link
	ahead   []float32 // for each context
}

// treeNode is an HMM state, or else an instant.
type treeNode struct {
	token
	state int32 // an index of Models.states, or a kind of instant
	// stay weighs the state's loop, and leave adds to each of its arcs.
	stay, leave    float32
	arcs           span // the best first
	opened, queued bool
}

// The kinds of instant. Tokens meet at the first two, and go straight through the last.
const (
	atWordEnd = -1 - iota
	atJunction
	passage
)

// finalNode is the end of the graph.
const finalNode = 0

type treeArc struct {
	to, state int32 // the state is that of to, so a token that falls short need not look there
	weight    float32
}

// origin is all that it takes to make the arcs of a node.
type origin struct {
	span
	kind        originKind
	left, right context
	depth       int32
	best        float32 // the look-ahead that a token has here
}

type originKind uint8

const (
	leadsNowhere originKind = iota
	// beforeSegment is before segment depth of a span of candidates.
	beforeSegment
	// beforeLastSegment and afterWord are for a single candidate. After it, depth says in which fan.
	beforeLastSegment
	afterWord
	// beforePiece is before piece depth of a span of branches.
	beforePiece
	// insideModel is state depth of the piece span.to, whose exit is the node span.from.
	insideModel
)

// branch is a way through one segment.
type branch struct {
	row  int32 // of pieces
	next origin
}

// sharedKey names a node that several others lead to: a place in one word, or else in the candidates from some one on.
type sharedKey struct {
	word, which, depth int32
	left, right        context
}

// onset is the candidates after a node that give the same context to the word before, or that pass any on.
type onset struct {
	span
	best    float32
	context context
	passes  bool
}

// fan is the right contexts, in order, that give a segment the same models.
type fan struct {
	row, run int32
	rights   []context
}

// plant starts the tree afresh, in the memory that it has.
func (t *tree) plant(g *Graph, models *Models, units []*topology, w weights) {
	t.Graph, t.models, t.weights, t.pieces, t.ahead = g, models, w, newPieces(g.runs, units), resize(t.ahead, len(g.contexts))
	clear(t.fans)
	clear(t.rights)
	for at := range g.runOf {
		key := placing{at.segment, at.left, 0}
		t.rights[key] = append(t.rights[key], at.right)
	}
	t.forget(nil)
}

// forget lets go of all nodes but the given states, whose numbers it changes.
func (t *tree) forget(states []int32) {
	type kept struct {
		node            treeNode
		origin, outward origin
	}
	all, branches := make([]kept, len(states)), []branch(nil)
	for i, n := range states {
		k := kept{t.nodes[n], t.origins[n], t.origins[n]}
		if k.origin.kind == insideModel {
			k.outward = t.origins[k.origin.from]
		}
		first := int32(len(branches))
		branches = append(branches, t.branches[k.outward.from:k.outward.to]...)
		k.outward.span, k.node.opened = span{first, int32(len(branches))}, false
		all[i] = k
	}
	t.nodes, t.origins, t.arcs, t.onsets, t.branches = t.nodes[:0], t.origins[:0], t.arcs[:0], t.onsets[:0], append(t.branches[:0], branches...)
	clear(t.shared)
	clear(t.onsetsOf)
	t.newNode(atJunction, origin{})
	exits := map[int32]int32{}
	for i, k := range all {
		if k.origin.kind != insideModel {
			states[i] = t.newNode(k.node.state, k.outward)
		} else {
			if exits[k.origin.from] == 0 {
				exits[k.origin.from] = t.newModel(k.origin.to, k.outward)
			}
			states[i] = exits[k.origin.from] + 1 + k.origin.depth
		}
		t.nodes[states[i]] = k.node
	}
}

func (t *tree) newNode(state int32, o origin) int32 {
	t.nodes, t.origins = append(t.nodes, treeNode{token: token{score: dead}, state: state, stay: dead}), append(t.origins, o)
	return int32(len(t.nodes) - 1)
}

// newModel makes the exit of a piece that is a whole model, and returns it. The states follow it.
func (t *tree) newModel(piece int32, outward origin) int32 {
	u, exit := t.pieces.all[piece].whole, t.newNode(passage, outward)
	for i, state := range u.states {
		t.newNode(state, origin{span{exit, piece}, insideModel, 0, 0, int32(i), 0})
	}
	for _, tr := range u.inner {
		if tr.from == tr.to {
			t.nodes[exit+1+tr.from].stay = float32(tr.logProb)
		}
	}
	return exit
}

// meeting returns the instant before a segment of some candidates. What is left of a
// single one is the same whatever came before the word.
func (t *tree) meeting(kind int32, o origin) int32 {
	key := sharedKey{-1, o.from, o.depth, o.left, o.right}
	if o.to-o.from == 1 && kind == passage {
		c := t.candidates[o.from]
		if key.word, key.which = c.word, c.rank; int(o.depth) == len(t.ranked[c.rank].prefixEnds)-1 {
			o.kind = beforeLastSegment
		}
	} else if o.depth > 1 {
		return t.newNode(kind, o) // it has one parent
	}
	n, ok := t.shared[key]
	if !ok {
		n = t.newNode(kind, o)
		t.shared[key] = n
	}
	return n
}

func (t *tree) arcTo(n int32, weight float32) {
	t.pending = append(t.pending, treeArc{n, t.nodes[n].state, weight})
}

// scaled rounds its product, since a fused subtraction would make equal scores differ.
func (t *tree) scaled(logProb float32) float32 { return float32(float32(t.scale) * logProb) }

// arcsOf returns the arcs of a node, which it makes if need be.
func (t *tree) arcsOf(n int32) []treeArc {
	if !t.nodes[n].opened {
		t.open(n)
	}
	return t.arcs[t.nodes[n].arcs.from:t.nodes[n].arcs.to]
}

func (t *tree) open(n int32) {
	switch o := t.origins[n]; o.kind {
	case beforeSegment:
		t.enterSegment(o)
	case beforeLastSegment:
		t.enterLastSegment(o)
	case beforePiece:
		t.enterPiece(o)
	case insideModel:
		t.leaveState(o)
	case afterWord:
		t.leaveWord(o)
	case leadsNowhere:
	}
	t.nodes[n].arcs, t.nodes[n].opened = t.seal(), true
}

// seal sorts and stores the pending arcs.
func (t *tree) seal() span {
	arcs := t.pending
	if t.pending = arcs[:0]; len(arcs) == 1 && arcs[0].state == passage && arcs[0].weight == 0 {
		only := arcs[0].to
		t.arcsOf(only)
		return t.nodes[only].arcs
	}
	slices.SortStableFunc(arcs, func(a, b treeArc) int { return count(b.weight > a.weight) - count(b.weight < a.weight) })
	t.arcs = append(t.arcs, arcs...)
	return span{int32(len(t.arcs) - len(arcs)), int32(len(t.arcs))}
}
