package decode

import (
	"math"
	"slices"
)

// This file makes the arcs of each kind of node in a tree.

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
