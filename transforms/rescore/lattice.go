package rescore

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Lattice returns a lattice with the same paths whose pronunciation scores hold
// all that rescoring adds, so that its best path under its own scales is the
// rescored best. With no phones, or with every pronunciation weight at zero, it
// returns l.
//
// The search is over pairs of a node and a place in the phones, so no path is
// left out. The best path through each arc gets its exact score; other paths may
// be scored as if their words did not have to agree on where they meet.
func (r *Rescorer) Lattice(l *lattice.Lattice, phones []transcript.Label) (*lattice.Lattice, error) {
	return r.lattice(l, phones, r.Model.Separate)
}

func (r *Rescorer) lattice(original *lattice.Lattice, phones []transcript.Label, weights rescorer.Weights) (*lattice.Lattice, error) {
	l, err := original.Flatten()
	if err != nil || len(l.Nodes) == 0 {
		return original, err
	}
	h := r.scorerUntil(phones, weights, l.Nodes[l.End].Time, l.LooseTimes && !l.Folded)
	if weights.Idle() || len(h.tokens) == 0 {
		return original, nil
	}
	order, err := l.TopologicalOrder()
	if err != nil {
		return nil, err
	}
	s := r.scales(l.AcousticScale, l.LanguageScale, l.PronunciationScale, l.WordPenalty, l.Folded)
	g := graph{utteranceScorer: h, l: l, order: order, leaving: l.Leaving(), nodes: make([]node, len(l.Nodes)), arcs: make([]arc, len(l.Arcs))}
	g.prepare(s, weights.Vector())
	g.forward()
	g.backward()

	out := l.Clone()
	if out.PronunciationScale == 0 {
		out.PronunciationScale = 1
	}
	for i := range out.Arcs {
		a, total := &out.Arcs[i], g.arcs[i].score
		if through, from, to := g.arcs[i].through, &g.nodes[a.From], &g.nodes[a.To]; !math.IsInf(through, -1) {
			// The differences of through telescope along a path that always takes the best way on.
			total = through - from.through + to.reached - from.reached
		}
		a.Pronunciation = 0
		a.Pronunciation = (total*s.unit() - out.Score(a)) / out.PronunciationScale
	}
	return out, nil
}

// graph is a lattice whose nodes have a score for each place in the phones.
type graph struct {
	*utteranceScorer
	l       *lattice.Lattice
	order   []int
	leaving lattice.Adjacency
	nodes   []node
	arcs    []arc
}

type node struct {
	begin, end   window // where a word may begin here, and where the last may have ended
	ended, begun column // the best scores from the start, before and after a pause
	rest         column // the best scores to the end, by where the last word ended
	// through is the score of the best path through the node, and reached that
	// path's score up to it.
	through, reached float64
}

type arc struct {
	table          *spans
	score, through float64
}

func (g *graph) prepare(s scales, weights [9]float64) {
	for i := range g.l.Arcs {
		a, f := &g.l.Arcs[i], features{}
		name, _ := g.l.WordOf(a)
		table := g.table(name)
		s.add(&f, a.Acoustic, a.Language, a.Pronunciation, name != "", table == nil)
		g.arcs[i] = arc{table, f.dot(&weights), math.Inf(-1)}
	}
	for n := range g.nodes {
		g.nodes[n].end = window{len(g.tokens), 0}
	}
	g.nodes[g.l.Start].end.low = 0
	for _, n := range g.order {
		// Each window is widened to hold whatever can arrive, even if times go backwards.
		from, near := &g.nodes[n], g.near(g.l.Nodes[n].Time)
		from.end.high = max(from.end.high, near.high, from.end.low)
		from.begin = window{max(near.low, from.end.low), from.end.high}
		for _, i := range g.leaving.Of(n) {
			to, low := &g.nodes[g.l.Arcs[i].To], from.begin.low
			if g.arcs[i].table == nil {
				low = from.end.low
			}
			to.end = window{min(to.end.low, low), max(to.end.high, from.end.high)}
		}
		from.ended, from.rest = g.newColumn(from.end), g.newColumn(from.end)
	}
}

func (g *graph) forward() {
	g.nodes[g.l.Start].ended.scores[0] = 0
	for _, n := range g.order {
		from := &g.nodes[n]
		from.begun = g.afterPause(from.ended, from.begin)
		for _, i := range g.leaving.Of(n) {
			a, to := &g.arcs[i], g.nodes[g.l.Arcs[i].To].ended
			if a.table != nil {
				g.say(a.table, from.begun, to, a.score)
				continue
			}
			scores := to.scores[from.ended.low-to.low:]
			for j, before := range from.ended.scores {
				scores[j] = higher(scores[j], before+a.score)
			}
		}
	}
}

func (g *graph) backward() {
	for _, n := range slices.Backward(g.order) {
		from := &g.nodes[n]
		fromWord := g.newColumn(from.begin)
		for _, i := range g.leaving.Of(n) {
			g.backOver(&g.arcs[i], from, g.nodes[g.l.Arcs[i].To].rest, fromWord)
		}
		g.beforePause(fromWord, from.rest)
		from.through = math.Inf(-1)
		for j, before := range from.ended.scores {
			if n == g.l.End {
				from.rest.scores[j] = g.pause(from.ended.low+j, len(g.tokens), true)
			}
			if through := before + from.rest.scores[j]; through > from.through {
				from.through, from.reached = through, before
			}
		}
		if n == g.l.End {
			from.reached = from.through
		}
	}
}

// backOver carries the scores of what follows an arc to its start.
func (g *graph) backOver(a *arc, from *node, rest, fromWord column) {
	if a.table == nil {
		for j, after := range rest.scores[from.rest.low-rest.low:][:len(from.rest.scores)] {
			from.rest.scores[j] = higher(from.rest.scores[j], a.score+after)
			a.through = higher(a.through, from.ended.scores[j]+a.score+after)
		}
		return
	}
	for j, before := range from.begun.scores {
		if math.IsInf(before, -1) {
			continue
		}
		start, best := from.begun.low+j, math.Inf(-1)
		after := rest.scores[start-rest.low:]
		for n, s := range g.row(a.table, start, rest.high()) {
			best = higher(best, float64(s.total)+after[n])
		}
		fromWord.scores[j] = higher(fromWord.scores[j], a.score+best)
		a.through = higher(a.through, before+a.score+best)
	}
}

// beforePause is [utteranceScorer.afterPause] run backwards.
func (us *utteranceScorer) beforePause(fromWord, rest column) {
	later := [2]float64{math.Inf(-1), math.Inf(-1)}
	for from := rest.high(); from >= rest.low; from-- {
		sort, here := sortOf(from, false), fromWord.at(from)
		best := higher(here+us.empty[sort], later[sort]+us.open[sort]-us.paused[sort][from])
		rest.scores[from-rest.low] = higher(rest.scores[from-rest.low], best)
		for sort := range later {
			later[sort] = higher(later[sort], here+us.paused[sort][from])
		}
	}
}
