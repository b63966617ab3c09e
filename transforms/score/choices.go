package score

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Wordings are the ways in which one stretch of a text may read: a single word,
// or NIST's { a / b c / @ }.
type Wordings [][]string

// Leniency is what NIST's sclite may be asked to forgive.
type Leniency struct {
	// Optional counts a word in round brackets as right if it is said or left out, as sclite -D does.
	Optional bool
	// Fragments lets "th-" match any word that starts so, and "-ing" any that ends so, as sclite -F does.
	Fragments bool
}

// maxCells bounds the grid of [Weights.AlignChoices], at four bytes a cell.
const maxCells = 1 << 27

// arc is a word of a text, or an empty wording, with the arcs that may come before it.
type arc struct {
	word   string
	before []int
}

// arcsOf returns a start and then the arcs of a text, and those with which it may end.
func arcsOf(text []Wordings) (arcs []arc, last []int) {
	arcs, last = []arc{{}}, []int{0}
	for _, wordings := range text {
		var ends []int
		for _, words := range wordings {
			if len(words) == 0 {
				words = []string{""}
			}
			before := last
			for _, word := range words {
				arcs, before = append(arcs, arc{word, before}), []int{len(arcs)}
			}
			ends = append(ends, before...)
		}
		if ends != nil {
			last = ends
		}
	}
	return arcs, last
}

// bare returns a word without the brackets that make it optional.
func (l Leniency) bare(word string) (_ string, optional bool) {
	if l.Optional && len(word) > 2 && word[0] == '(' && word[len(word)-1] == ')' {
		return word[1 : len(word)-1], true
	}
	return word, false
}

func (l Leniency) match(ref, hyp string) bool {
	ref, _ = l.bare(ref)
	hyp, _ = l.bare(hyp)
	part := func(fragment, word string) bool {
		n := len(fragment) - 1
		return n > 0 && (fragment[n] == '-' && strings.HasPrefix(word, fragment[:n]) || fragment[0] == '-' && strings.HasSuffix(word, fragment[1:]))
	}
	return ref == hyp || l.Fragments && (part(ref, hyp) || part(hyp, ref))
}

// grid aligns two texts with choices. Its costs are in thousandths, so that an
// empty wording can lose a tie to one with words.
type grid struct {
	Leniency
	ref, hyp []arc
	sub, gap int32
	costs    []int32
}

// step is a way into a cell.
type step struct {
	edit Edit
	i, j int
	cost int32
}

func (g *grid) skip(word string) int32 {
	if _, optional := g.bare(word); optional {
		return g.gap * 2 / 3
	} else if word == "" {
		return 1
	}
	return g.gap
}

// cheapest returns the first of the cheapest cells among some rows and columns.
func (g *grid) cheapest(rows, columns []int) step {
	best := step{cost: math.MaxInt32}
	for _, i := range rows {
		for _, j := range columns {
			if c := g.costs[i*len(g.hyp)+j]; c < best.cost {
				best = step{i: i, j: j, cost: c}
			}
		}
	}
	return best
}

// into returns the best way into a cell. A tie goes to a pair, then to an insertion.
func (g *grid) into(i, j int) step {
	r, h := g.ref[i], g.hyp[j]
	best := step{cost: math.MaxInt32}
	try := func(edit Edit, rows, columns []int, cost int32) {
		if s := g.cheapest(rows, columns); s.cost+cost < best.cost {
			best = step{edit, s.i, s.j, s.cost + cost}
		}
	}
	switch {
	case r.word == "" || h.word == "":
	case g.match(r.word, h.word):
		try(Hit, r.before, h.before, 0)
	default:
		try(Substitution, r.before, h.before, g.sub)
	}
	if j > 0 {
		try(Insertion, []int{i}, h.before, g.skip(h.word))
	}
	if i > 0 {
		try(Deletion, r.before, []int{j}, g.skip(r.word))
	}
	return best
}

// AlignChoices returns the best alignment of any wording of a reference with any
// of a hypothesis. With [NIST] weights it is that of sclite.
func (w Weights) AlignChoices(ref, hyp []Wordings, lenient Leniency) ([]Pair, error) {
	sub, gap := w.costs()
	g := grid{Leniency: lenient, sub: 1000 * sub, gap: 1000 * gap}
	var lastRef, lastHyp []int
	g.ref, lastRef = arcsOf(ref)
	g.hyp, lastHyp = arcsOf(hyp)
	if int64(len(g.ref))*int64(len(g.hyp)) > maxCells || len(g.ref)+len(g.hyp) > math.MaxInt32/2/int(g.sub) {
		return nil, fmt.Errorf("%d labels against %d are too many to align with choices; split the utterance", len(g.ref)-1, len(g.hyp)-1)
	}
	g.costs = make([]int32, len(g.ref)*len(g.hyp))
	for at := 1; at < len(g.costs); at++ {
		g.costs[at] = g.into(at/len(g.hyp), at%len(g.hyp)).cost
	}
	var pairs []Pair
	for at := g.cheapest(lastRef, lastHyp); at.i > 0 || at.j > 0; {
		p := Pair{Ref: g.ref[at.i].word, Hyp: g.hyp[at.j].word}
		at = g.into(at.i, at.j)
		if p.Edit = at.edit; p.Edit == Insertion {
			p.Ref = ""
		} else if p.Edit == Deletion {
			p.Hyp = ""
		}
		if _, optional := g.bare(p.Ref + p.Hyp); optional && (p.Ref == "" || p.Hyp == "") {
			p.Edit = Hit
		}
		if p.Ref != "" || p.Hyp != "" {
			pairs = append(pairs, p)
		}
	}
	slices.Reverse(pairs)
	return pairs, nil
}

// Tally returns the counts of one utterance's alignment.
func Tally(alignment []Pair) Counts {
	var n [4]int
	for _, p := range alignment {
		n[p.Edit]++
	}
	c := Counts{Hits: n[Hit], Substitutions: n[Substitution], Deletions: n[Deletion], Insertions: n[Insertion], Sentences: 1}
	c.WrongSentences = min(c.Errors(), 1)
	return c
}
