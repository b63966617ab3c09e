package pipeline

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/internal/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/network"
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
	counts := network.NewCounts(slices.Concat(sentences...), "<s>", "</s>")
	for _, sentence := range sentences {
		counts.Add(sentence)
	}
	return counts.Backoff(network.Smoothing{Discount: 0.9})
}
