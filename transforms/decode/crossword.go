package decode

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// crossWordBuilder builds a graph whose models depend on neighbouring words. Contexts
// are numbered, with 0 for a boundary.
type crossWordBuilder struct {
	*builder
	names   []string
	numbers map[string]int32
	// lefts and rights hold, as bits, the contexts that can precede and follow each word node.
	lefts, rights []big.Int
	edgeUnits     map[edgeKey]int32
}

type edgeKey struct {
	before, phone, after string
}

// port is a way into or out of a word, for one pair of phones at the boundary.
type port struct {
	left, right, node int32
}

func comparePorts(a, b port) int {
	return cmp.Or(cmp.Compare(a.left, b.left), cmp.Compare(a.right, b.right))
}

func (b *builder) acrossWords() {
	c := &crossWordBuilder{builder: b, names: []string{""}, numbers: map[string]int32{"": 0}, edgeUnits: map[edgeKey]int32{}}
	c.findContexts()
	ins, outs := make([][]port, len(b.net.nodes)), make([][]port, len(b.net.nodes))
	for i := range b.net.nodes {
		if ins[i], outs[i] = c.ports(int32(i)); b.err != nil {
			return
		}
		slices.SortStableFunc(ins[i], comparePorts)
		slices.SortStableFunc(outs[i], comparePorts)
	}
	for i := range b.net.nodes {
		for _, l := range b.net.nodes[i].links {
			c.connect(outs[i], ins[l.to], l.logProb)
		}
	}
	b.source, b.sink = b.node(junction), b.node(junction)
	for _, p := range ins[startNode] {
		b.link(b.source, p.node, 0)
	}
	for _, p := range outs[endNode] {
		b.link(p.node, b.sink, 0)
	}
}

func (c *crossWordBuilder) number(phone string) int32 {
	phone = c.namer.asContext(phone)
	n, ok := c.numbers[phone]
	if !ok {
		n = int32(len(c.names))
		c.numbers[phone], c.names = n, append(c.names, phone)
	}
	return n
}

func (c *crossWordBuilder) findContexts() {
	size := len(c.net.nodes)
	next, previous := make([][]int32, size), make([][]int32, size)
	for i := range c.net.nodes {
		for _, l := range c.net.nodes[i].links {
			next[i], previous[l.to] = append(next[i], l.to), append(previous[l.to], int32(i))
		}
	}
	c.lefts = c.spread(startNode, next, func(v *variant) int { return v.tail })
	c.rights = c.spread(endNode, previous, func(v *variant) int { return v.head })
}

// spread carries the edge phone of each word to its neighbours, and on through
// those that have no phone to give.
func (c *crossWordBuilder) spread(boundary int32, neighbours [][]int32, edge func(*variant) int) []big.Int {
	received, queued := make([]big.Int, len(neighbours)), make([]bool, len(neighbours))
	received[boundary].SetBit(&received[boundary], 0, 1)
	queue := make([]int32, len(neighbours))
	for i := range queue {
		queue[i], queued[i] = int32(i), true
	}
	var given, fresh big.Int
	for ; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		queued[at] = false
		given.SetInt64(0)
		if c.passes(at) {
			given.Set(&received[at])
		}
		for _, v := range c.variantsOf(&c.net.nodes[at]) {
			if v.head >= 0 {
				given.SetBit(&given, int(c.number(v.phones[edge(v)])), 1)
			}
		}
		for _, to := range neighbours[at] {
			if fresh.AndNot(&given, &received[to]).Sign() == 0 {
				continue
			}
			received[to].Or(&received[to], &fresh)
			if !queued[to] && c.passes(to) {
				queue, queued[to] = append(queue, to), true
			}
		}
	}
	return received
}

// passes reports whether contexts reach through a word node.
func (c *crossWordBuilder) passes(at int32) bool {
	variants := c.variantsOf(&c.net.nodes[at])
	return variants == nil || slices.ContainsFunc(variants, func(v *variant) bool { return v.head < 0 })
}

func members(set *big.Int) []int32 {
	var found []int32
	for i := range set.BitLen() {
		if set.Bit(i) == 1 {
			found = append(found, int32(i))
		}
	}
	return found
}

// ports builds one node of the word network.
func (c *crossWordBuilder) ports(at int32) (ins, outs []port) {
	lefts, rights := members(&c.lefts[at]), members(&c.rights[at])
	variants := c.variantsOf(&c.net.nodes[at])
	if len(lefts) == 0 || len(rights) == 0 {
		return nil, nil
	}
	if variants == nil {
		for _, l := range lefts {
			for _, r := range rights {
				ins = append(ins, port{l, r, c.node(junction)})
			}
		}
		return ins, ins
	}
	w := &crossWord{crossWordBuilder: c, at: at, lefts: lefts, rights: rights}
	for _, w.variant = range variants {
		switch {
		case w.head < 0:
			w.contextFree()
		case w.head == w.tail:
			w.onePhone()
		default:
			w.severalPhones()
		}
	}
	return w.ins, w.outs
}

// connect links the ports that agree on both contexts. Each list is sorted.
func (c *crossWordBuilder) connect(outs, ins []port, logProb float32) {
	few, many := outs, ins
	if len(ins) < len(outs) {
		few, many = ins, outs
	}
	for _, p := range few {
		i, _ := slices.BinarySearchFunc(many, p, comparePorts)
		for ; i < len(many) && comparePorts(many[i], p) == 0; i++ {
			if len(ins) < len(outs) {
				c.link(many[i].node, p.node, logProb)
			} else {
				c.link(p.node, many[i].node, logProb)
			}
		}
	}
}

// crossWord builds one pronunciation for all of its contexts.
type crossWord struct {
	*crossWordBuilder
	*variant
	at            int32
	lefts, rights []int32
	ins, outs     []port
}

// edgeUnit returns the unit of the word's head or tail between two contexts.
func (w *crossWord) edgeUnit(i int, left, right int32) int32 {
	key := edgeKey{w.names[left], w.phones[i], w.names[right]}
	bound := func(p string) bool { return !w.namer.isFree(p) }
	if i < w.tail {
		key.after = w.phones[i+1+slices.IndexFunc(w.phones[i+1:], bound)]
	}
	for j := w.head; j < i; j++ {
		if bound(w.phones[j]) {
			key.before = w.phones[j]
		}
	}
	u, ok := w.edgeUnits[key]
	if !ok {
		u = w.unit(w.variant, i, w.names[left], w.names[right])
		w.edgeUnits[key] = u
	}
	return u
}

// chain builds a row of models and returns its two ends. With a description of
// its ending, the row ends the word.
func (w *crossWord) chain(units []int32, e *ending) (first, last int32) {
	first = int32(len(w.vertices))
	for _, u := range units {
		w.node(u)
	}
	if e != nil {
		w.newEnd(*e)
	}
	last = int32(len(w.vertices) - 1)
	for n := first; n < last; n++ {
		w.link(n, n+1, 0)
	}
	return first, last
}

// newEnding describes the word with the given unit for its tail.
func (w *crossWord) newEnding(tailUnit int32, heads, rights []int32) *ending {
	e := &ending{variant: w.variant, word: w.at, units: slices.Clone(w.inner), heads: heads, rights: make([]bool, len(w.names))}
	for _, r := range rights {
		e.rights[r] = true
	}
	if w.tail >= 0 {
		e.units[w.tail], e.first, e.last = tailUnit, w.number(w.phones[w.head]), w.number(w.phones[w.tail])
	}
	return e
}

func (w *crossWord) number(phone string) int32 { return w.crossWordBuilder.number(phone) }

func (w *crossWord) noHeads() []int32 { return slices.Repeat([]int32{-1}, len(w.names)) }

// contextGroup is the contexts in which a phone has one model.
type contextGroup struct {
	unit     int32
	contexts []int32
}

func groupContexts(contexts []int32, unitIn func(int32) int32) []contextGroup {
	var groups []contextGroup
	for _, c := range contexts {
		u := unitIn(c)
		i := slices.IndexFunc(groups, func(g contextGroup) bool { return g.unit == u })
		if i < 0 {
			i, groups = len(groups), append(groups, contextGroup{unit: u})
		}
		groups[i].contexts = append(groups[i].contexts, c)
	}
	return groups
}

func (w *crossWord) leave(e *ending, rights []int32, node int32) {
	for _, r := range rights {
		w.outs = append(w.outs, port{e.last, r, node})
	}
}

func (w *crossWord) contextFree() {
	for _, l := range w.lefts {
		heads := w.noHeads()
		heads[l] = 0
		for i, r := range w.rights {
			e := w.newEnding(0, heads, w.rights[i:i+1])
			e.first, e.last = r, l
			first, last := w.chain(w.inner, e)
			w.ins, w.outs = append(w.ins, port{l, r, first}), append(w.outs, port{l, r, last})
		}
	}
}

func (w *crossWord) onePhone() {
	type built struct {
		first  int32
		ending *ending
	}
	copies := map[string]built{}
	for _, l := range w.lefts {
		for _, g := range groupContexts(w.rights, func(r int32) int32 { return w.edgeUnit(w.head, l, r) }) {
			key := fmt.Sprint(g)
			c, ok := copies[key]
			if !ok {
				var last int32
				c.ending = w.newEnding(g.unit, w.noHeads(), g.contexts)
				c.first, last = w.chain(c.ending.units, c.ending)
				w.leave(c.ending, g.contexts, last)
				copies[key] = c
			}
			c.ending.heads[l] = g.unit
			w.ins = append(w.ins, port{l, c.ending.first, c.first})
		}
	}
}

func (w *crossWord) severalPhones() {
	middle := w.inner[w.head+1 : w.tail]
	if len(middle) == 0 {
		middle = []int32{junction}
	}
	into, outOf := w.chain(middle, nil)
	heads := w.noHeads()
	for _, g := range groupContexts(w.lefts, func(l int32) int32 { return w.edgeUnit(w.head, l, 0) }) {
		first, last := w.chain(append(w.inner[:w.head:w.head], g.unit), nil)
		w.link(last, into, 0)
		for _, l := range g.contexts {
			heads[l] = g.unit
			w.ins = append(w.ins, port{l, w.number(w.phones[w.head]), first})
		}
	}
	for _, g := range groupContexts(w.rights, func(r int32) int32 { return w.edgeUnit(w.tail, 0, r) }) {
		e := w.newEnding(g.unit, heads, g.contexts)
		first, last := w.chain(e.units[w.tail:], e)
		w.link(outOf, first, 0)
		w.leave(e, g.contexts, last)
	}
}
