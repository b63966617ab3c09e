package decode

import (
	"math"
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

// enterSegment branches by the segment after this one, since that is this one's context.
func (t *tree) enterSegment(o origin) {
	first := int32(len(t.branches))
	for rest := o.span; rest.from < rest.to; {
		r := t.rankedAt(rest.from)
		if int(o.depth) == len(r.prefixEnds)-1 {
			last := origin{span{rest.from, rest.from + 1}, beforeSegment, o.left, o.right, o.depth, 0}
			if !t.variants[r.variant].passes {
				last.right = 0
			}
			t.arcTo(t.meeting(passage, last), t.scaled(t.candidates[rest.from].logProb)-o.best)
			rest.from++
			continue
		}
		longer, best := t.take(&rest, r.prefixEnds[o.depth+1])
		at := t.placing(&t.variants[r.variant], int(o.depth), o.left, 0)
		if run := t.run(at); run != noRun {
			t.branches = append(t.branches, branch{t.pieces.rowOf[run], origin{longer, beforeSegment, t.segments[at.segment].context, 0, o.depth + 1, t.scaled(best)}})
		}
	}
	slices.SortStableFunc(t.branches[first:], func(a, b branch) int { return int(a.row - b.row) })
	t.enterPiece(origin{span: span{first, int32(len(t.branches))}, best: o.best})
}

// enterLastSegment has a branch for each form of the segment that a next word needs.
func (t *tree) enterLastSegment(o origin) {
	t.lookAhead(t.candidates[o.from].word)
	first := int32(len(t.branches))
	for i, f := range t.fansOf(o) {
		best := float32(dead)
		for _, right := range f.rights {
			if t.ahead[right] > best {
				best = t.ahead[right]
			}
		}
		if best > dead/2 {
			t.branches = append(t.branches, branch{f.row, origin{o.span, afterWord, o.left, f.rights[0], int32(i), best}})
		}
	}
	t.enterPiece(origin{span: span{first, int32(len(t.branches))}})
}

// fansOf returns those of a candidate's last segment, in the order of their rows.
func (t *tree) fansOf(o origin) []fan {
	v := &t.variants[t.rankedAt(o.from).variant]
	at := placing{v.segments[len(v.segments)-1], o.left, 0}
	if v.passes {
		at.right = o.right
	}
	fans, ok := t.fans[at]
	if ok {
		return fans
	}
	rights := t.rights[placing{at.segment, at.left, 0}]
	slices.Sort(rights)
	for _, right := range rights {
		if right != at.right && (v.passes || !t.across) {
			continue
		}
		run := t.run(placing{at.segment, at.left, right})
		i := slices.IndexFunc(fans, func(f fan) bool { return f.run == run })
		if i < 0 {
			i, fans = len(fans), append(fans, fan{row: t.pieces.rowOf[run], run: run})
		}
		fans[i].rights = append(fans[i].rights, right)
	}
	slices.SortStableFunc(fans, func(a, b fan) int { return int(a.row - b.row) })
	t.fans[at] = fans
	return fans
}

// enterPiece lets the branches with the same next piece share it.
func (t *tree) enterPiece(o origin) {
	for i := o.from; i < o.to; {
		b := &t.branches[i]
		row := t.pieces.rows[b.row]
		if len(row) == int(o.depth) {
			if i++; b.next.kind == afterWord {
				t.arcTo(t.newNode(atWordEnd, b.next), b.next.best-o.best)
			} else {
				t.arcTo(t.meeting(passage, b.next), b.next.best-o.best)
			}
			continue
		}
		next, number := origin{span{i, i}, beforePiece, 0, 0, o.depth + 1, dead}, row[o.depth]
		for ; i < o.to && t.pieces.rows[t.branches[i].row][o.depth] == number; i++ {
			if best := t.branches[i].next.best; best > next.best {
				next.best = best
			}
		}
		next.to = i
		p, weight := &t.pieces.all[number], next.best-o.best
		if p.whole == nil {
			n := t.newNode(p.state, next)
			t.nodes[n].stay, t.nodes[n].leave = p.stay, p.leave
			t.arcTo(n, weight+p.enter)
			continue
		}
		exit := t.newModel(number, next)
		for _, tr := range p.whole.entries {
			t.arcTo(exit+1+tr.to, weight+float32(tr.logProb))
		}
		if !math.IsInf(p.whole.tee, -1) {
			t.arcTo(exit, weight+float32(p.whole.tee))
		}
	}
}

func (t *tree) leaveState(o origin) {
	u, exit := t.pieces.all[o.to].whole, o.from
	for _, tr := range u.inner {
		if tr.from == o.depth && tr.to != o.depth {
			t.arcTo(exit+1+tr.to, float32(tr.logProb))
		}
	}
	for _, tr := range u.leaves {
		if tr.from == o.depth {
			t.arcTo(exit, float32(tr.logProb))
		}
	}
}

// endingOf describes the word end that has a given origin.
func (t *tree) endingOf(o *origin) ending {
	return ending{t.candidates[o.from].word, t.rankedAt(o.from).variant, o.left, o.right}
}

func (t *tree) leaveWord(o origin) {
	e := t.endingOf(&o)
	_, last := t.sides(e)
	t.enterWords(e.word, last, t.fansOf(o)[o.depth].rights)
}

// start returns the arcs into the first words.
func (t *tree) start() []treeArc {
	every := make([]context, len(t.contexts))
	for i := range every {
		every[i] = context(i)
	}
	t.enterWords(startNode, 0, every)
	arcs := t.seal()
	return t.arcs[arcs.from:arcs.to]
}

// enterWords leads from a node of the network to the words that begin with one of some contexts.
func (t *tree) enterWords(from int32, left context, rights []context) {
	t.reached = t.net.closure(t.reached[:0], from)
	for _, via := range t.reached {
		weight := t.scaled(via.logProb)
		if via.to == endNode && rights[0] == 0 {
			t.arcTo(finalNode, weight)
		}
		wanted := rights
		for _, o := range t.onsetsAfter(via.to) {
			for !o.passes && len(wanted) > 0 && wanted[0] < o.context {
				wanted = wanted[1:]
			}
			for _, right := range wanted {
				if right != o.context && !o.passes {
					break
				}
				t.arcTo(t.meeting(atJunction, origin{o.span, beforeSegment, left, right, 0, o.best}), weight+o.best)
			}
		}
	}
}

// lookAhead sets t.ahead to the best score of a next word with each context.
func (t *tree) lookAhead(word int32) {
	ahead, passing := t.ahead, float32(dead)
	for i := range ahead {
		ahead[i] = dead
	}
	t.reached = t.net.closure(t.reached[:0], word)
	for _, via := range t.reached {
		weight := t.scaled(via.logProb)
		if via.to == endNode {
			ahead[0] = max(ahead[0], weight)
		}
		for _, o := range t.onsetsAfter(via.to) {
			if o.passes {
				passing = max(passing, weight+o.best)
			} else {
				ahead[o.context] = max(ahead[o.context], weight+o.best)
			}
		}
	}
	for i := 0; passing > dead && i < len(ahead); i++ {
		ahead[i] = max(ahead[i], passing)
	}
}

func (t *tree) onsetsAfter(node int32) []onset {
	known, ok := t.onsetsOf[node]
	if !ok {
		known.from = int32(len(t.onsets))
		for rest := (span{t.firsts[node], t.firsts[node+1]}); rest.from < rest.to; {
			r := t.rankedAt(rest.from)
			alike, best := t.take(&rest, r.onsetEnd)
			t.onsets = append(t.onsets, onset{alike, t.scaled(best), t.variants[r.variant].first, t.variants[r.variant].passes})
		}
		known.to = int32(len(t.onsets))
		t.onsetsOf[node] = known
	}
	return t.onsets[known.from:known.to]
}
