package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/internal/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

// grammar says what a decode may recognise: the user's language model or
// network, or a bigram in the store.
type grammar struct {
	Key     key
	Counted bool
}

// leastCoverage is the share of spoken words that the user's grammar must know
// to be tuned on. Below it the errors would be the grammar's, not the models'.
const leastCoverage = 0.85

// grammarFor chooses the grammar with which to measure errors on some speech.
func (p *pipeline) grammarFor(what string, speech []utterance) (grammar, error) {
	reason := "no --lm was given"
	if p.inputs.Grammar.Given() {
		own, err := p.grammar(grammar{})
		if err != nil {
			return grammar{}, err
		}
		covered := coverage(own, speech)
		if covered >= leastCoverage {
			digest, err := fileDigest(own.Path)
			return grammar{Key: digest}, err
		}
		reason = fmt.Sprintf("%s knows only %.0f%% of their words", own.Path, 100*covered)
	}
	p.note("Errors on %s were measured with a bigram of its own transcripts, since %s. Such rates compare systems, but are lower than in use.", what, reason)
	var sentences [][]string
	parts := []string{"bigram"}
	for _, u := range speech {
		sentences, parts = append(sentences, u.words), append(parts, fmt.Sprintf("%q", u.words))
	}
	g := grammar{Key: keyOf(parts...), Counted: true}
	return g, put(p.store, g.Key, "bigram", bigram(sentences))
}

func (w *world) grammar(g grammar) (_ *recogniser.Grammar, err error) {
	if g.Counted {
		lm, err := get[*ngram.Model](w.store, g.Key, "bigram")
		return &recogniser.Grammar{Path: "the bigram", LM: lm}, err
	}
	if w.ownGrammar == nil {
		w.ownGrammar, err = w.inputs.Grammar.Load(w.env)
	}
	return w.ownGrammar, err
}

func (w *world) compile(g grammar, compiler *decode.Compiler) (*decode.Graph, error) {
	loaded, err := w.grammar(g)
	if err != nil {
		return nil, err
	}
	return loaded.Compile(nil, compiler)
}

func coverage(g *recogniser.Grammar, speech []utterance) float64 {
	known := map[string]bool{}
	if g.LM != nil {
		for _, word := range g.LM.Vocabulary {
			known[word] = true
		}
	} else if flat, err := g.Network.Flatten(); err == nil {
		for i := range flat.Arcs {
			word, _ := flat.WordOf(&flat.Arcs[i])
			known[word] = true
		}
	}
	covered, total := 0, 0
	for _, u := range speech {
		for _, word := range u.words {
			if total++; known[word] {
				covered++
			}
		}
	}
	return float64(covered) / float64(max(total, 1))
}

// bigram estimates a back-off bigram by absolute discounting. It discounts
// heavily, so that the sentences that it was counted from are not simply recited.
func bigram(sentences [][]string) *ngram.Model {
	const discount, start, end = 0.9, 0, 1
	m := &ngram.Model{Vocabulary: []string{"<s>", "</s>"}, Orders: make([]ngram.Order, 2)}
	ids, counts, pairs, total := map[string]int32{}, []float64{0, 0}, map[[2]int32]float64{}, 0.0
	for _, sentence := range sentences {
		previous := int32(start)
		for i := range len(sentence) + 1 {
			id := int32(end)
			if i < len(sentence) {
				if id = ids[sentence[i]]; id == 0 {
					id, ids[sentence[i]] = int32(len(counts)), int32(len(counts))
					m.Vocabulary, counts = append(m.Vocabulary, sentence[i]), append(counts, 0)
				}
			}
			counts[id]++
			pairs[[2]int32{previous, id}]++
			previous, total = id, total+1
		}
	}
	counts[start] = counts[end]
	freed, covered := make([]float64, len(counts)), make([]float64, len(counts))
	for _, pair := range slices.SortedFunc(maps.Keys(pairs), func(a, b [2]int32) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }) {
		freed[pair[0]] += discount / counts[pair[0]]
		covered[pair[0]] += counts[pair[1]] / total
		o := &m.Orders[1]
		o.Words, o.Backoffs = append(o.Words, pair[:]...), append(o.Backoffs, 0)
		o.LogProbs = append(o.LogProbs, float32(math.Log10((pairs[pair]-discount)/counts[pair[0]])))
	}
	for id, count := range counts {
		logProb, backoff := math.Log10(count/total), math.Log10(freed[id]/max(1-covered[id], 1e-3))
		switch id {
		case start:
			logProb = -99
		case end:
			backoff = 0
		}
		o := &m.Orders[0]
		o.Words, o.LogProbs, o.Backoffs = append(o.Words, int32(id)), append(o.LogProbs, float32(logProb)), append(o.Backoffs, float32(backoff))
	}
	return m
}
