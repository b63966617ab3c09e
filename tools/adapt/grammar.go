package adapt

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/recogniser"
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
	for _, u := range speech {
		sentences = append(sentences, u.words)
	}
	sentences = p.diluted(sentences)
	parts := []string{"bigram"}
	for _, sentence := range sentences {
		parts = append(parts, fmt.Sprintf("%q", sentence))
	}
	g := grammar{Key: keyOf(parts...), Counted: true}
	return g, put(p.store, g.Key, "bigram", bigram(sentences))
}

// diluted adds made-up sentences to a short text. A bigram of a few sentences would
// recite them, and systems tuned on it would trust the language model far too much.
func (w *world) diluted(sentences [][]string) [][]string {
	const enoughWords, newShare = 3000, 0.25
	said, random := slices.Concat(sentences...), rand.New(rand.NewPCG(1, 1))
	entries := slices.DeleteFunc(slices.Clone(w.lexicon.Entries), func(e lexicon.Pronunciation) bool { return w.silent[e.Word] })
	draw := func() string {
		if len(entries) == 0 || random.Float64() >= newShare {
			return said[random.IntN(len(said))]
		}
		// Common words are short, and so are those that are easily confused.
		shortest := entries[random.IntN(len(entries))]
		for range 2 {
			if other := entries[random.IntN(len(entries))]; len(other.Phones) < len(shortest.Phones) {
				shortest = other
			}
		}
		return shortest.Word
	}
	for i, words := 0, len(said); words > 0 && words < enoughWords; i++ {
		made := make([]string, len(sentences[i]))
		for j := range made {
			made[j] = draw()
		}
		sentences, words = append(sentences, made), words+len(made)
	}
	return sentences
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

// bigram estimates a back-off bigram by absolute discounting, with HLStats's discount.
func bigram(sentences [][]string) *ngram.Model {
	counts := network.NewCounts(slices.Concat(sentences...), "<s>", "</s>")
	for _, sentence := range sentences {
		counts.Add(sentence)
	}
	return counts.Backoff(network.Smoothing{Discount: 0.5})
}
