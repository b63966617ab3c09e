package decode

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// GraphWeights make a graph score its paths as a compiled transducer (HCLG) does.
// Transitions and silences then count with the language model, under [Search.Scale],
// and a path may always back off. With the zero value transitions count with the
// acoustic model, and an optional silence is free.
type GraphWeights struct {
	// SelfLoop scales the log probability of staying in a state or leaving it, and
	// Transition that of choosing among the ways out.
	SelfLoop, Transition float64
	// Silence is the probability of the optional silence, where the lexicon gives none.
	Silence float64
	// TranscriptScale replaces [Search.Scale] in the graph of a transcript.
	TranscriptScale float64
}

func (w GraphWeights) given() bool { return w != GraphWeights{} }

func (w GraphWeights) validate() error {
	within := func(v float64) bool { return v > 0 && v <= 100 }
	if w.given() && (!within(w.SelfLoop) || !within(w.Transition) || !within(w.TranscriptScale) || !within(w.Silence) || w.Silence >= 1) {
		return errors.New("a graph's scales must lie above 0 and up to 100, and the probability of silence between 0 and 1")
	}
	return nil
}

// scaled returns a topology with the transitions that it has at a language scale.
func (w GraphWeights) scaled(t *topology, scale float64) *topology {
	weigh := func(all []transition, inner bool) []transition {
		all = slices.Clone(all)
		for i, tr := range all {
			if inner && tr.to == tr.from {
				all[i].logProb *= scale * w.SelfLoop
				continue
			}
			stay := float64(t.model.Transitions.At(int(tr.from)+1, int(tr.from)+1))
			leave := max(math.Log1p(-min(stay, 1)), tr.logProb)
			all[i].logProb = scale * (w.SelfLoop*leave + w.Transition*(tr.logProb-leave))
		}
		return all
	}
	u := *t
	u.entries, u.inner, u.leaves = weigh(t.entries, false), weigh(t.inner, true), weigh(t.leaves, false)
	return &u
}

// pauses are the probabilities of silence, as in Chen, Xu, Wu, Povey and Khudanpur,
// "Pronunciation and silence probability modeling for ASR" (2015).
type pauses struct {
	usual lexicon.Silence
	// sentence has After for its start, and the corrections for its end.
	sentence lexicon.Silence
	byWord   bool
}

func newPauses(lex *lexicon.Lexicon, probability float64) *pauses {
	usual := lexicon.Silence{After: probability, Before: 1, NotBefore: 1}
	p := &pauses{usual, usual, slices.ContainsFunc(lex.Entries, func(e lexicon.Pronunciation) bool { return e.Silence != nil })}
	if lex.Inventory == nil || !p.byWord {
		return p
	}
	figures := map[string]*float64{"<s>": &p.sentence.After, "</s>_s": &p.sentence.Before, "</s>_n": &p.sentence.NotBefore}
	for _, row := range lex.Inventory.SentenceSilence {
		if len(row) != 2 || figures[row[0]] == nil {
			continue
		}
		if v, err := strconv.ParseFloat(row[1], 64); err == nil {
			*figures[row[0]] = v
		}
	}
	return p
}

func (p *pauses) of(net *wordNet, at int32) *lexicon.Silence {
	if prons := net.nodes[at].prons; prons != nil {
		return cmp.Or(prons[0].Silence, &p.usual)
	}
	return &p.sentence
}

// after returns the scores of a silence after a node, and of none.
func (p *pauses) after(net *wordNet, at int32) (silence, none float64) {
	if p == nil {
		return 0, 0
	}
	probability := p.of(net, at).After
	return math.Log(probability), math.Log1p(-probability)
}

// separate gives each pronunciation a node, since each has its own probabilities.
func (p *pauses) separate(net *wordNet) {
	if p == nil || !p.byWord {
		return
	}
	rest := map[*label][]*label{}
	for _, l := range net.labels {
		for v := 1; v < len(l.prons); v++ {
			rest[l] = append(rest[l], net.newLabel(label{word: l.word, prons: l.prons[v : v+1], skipped: v}))
		}
		l.prons = l.prons[:min(len(l.prons), 1)]
	}
	others := map[int32][]int32{}
	for i, node := range net.nodes {
		for _, l := range rest[node.label] {
			other := net.add(l, int(node.source))
			others[int32(i)], net.nodes[other].links = append(others[int32(i)], other), slices.Clone(node.links)
		}
	}
	for i, node := range net.nodes {
		for _, l := range node.links {
			for _, to := range others[l.to] {
				net.join(int32(i), to, float64(l.logProb))
			}
		}
	}
}

// correct weighs the way into each word by whether a silence came before. So the
// wordless nodes after a silence are copies, which remember it.
func (p *pauses) correct(net *wordNet) {
	if p == nil || !p.byWord {
		return
	}
	first, copies := int32(len(net.nodes)), map[int32]int32{}
	before := make([][]link, first)
	for i, node := range net.nodes {
		before[i] = node.links
	}
	for at := int32(0); int(at) < len(net.nodes); at++ {
		links, paused := net.nodes[at].links, at >= first || net.nodes[at].optional
		net.nodes[at].links = make([]link, 0, len(links))
		for _, l := range links {
			factor := 1.0
			switch to := &net.nodes[l.to]; {
			case to.optional:
			case to.prons != nil || l.to == endNode:
				if factor = p.of(net, l.to).NotBefore; paused {
					factor = p.of(net, l.to).Before
				}
			case paused:
				if _, ok := copies[l.to]; !ok {
					copies[l.to] = net.addNull(before[l.to])
				}
				l.to = copies[l.to]
			}
			net.join(at, l.to, float64(l.logProb)+math.Log(factor))
		}
	}
}
