package adapt

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/network"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// grammar says what a decode may recognise.
type grammar = cache.Ref[*recogniser.Grammar]

// unscored is the set of words that errors are not counted on: those that print
// nothing or are only silence.
type unscored map[string]bool

func unscoredWords(lex *lexicon.Lexicon) unscored {
	silent := unscored{"": true, "<s>": true, "</s>": true}
	for word, entries := range lex.Index() {
		silent[word] = !slices.ContainsFunc(entries, func(p *lexicon.Pronunciation) bool {
			return p.Symbol() != "" && slices.ContainsFunc(p.Phones, func(phone string) bool { return !phonetics.IsSilence(phone) })
		})
	}
	return silent
}

func (u unscored) drop(words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return u[word] })
}

// readGrammar loads the owner's grammar, if there is one, and checks that it compiles.
func (a *run) readGrammar() error {
	if a.data.Grammar == (recogniser.GrammarFiles{}) {
		return nil
	}
	opts := a.recogniser.Options().Files
	opts.Trace = opts.Trace.Within()
	g, err := recogniser.LoadGrammar(a.data.Grammar, opts)
	if err != nil {
		return err
	}
	compiler, err := a.recogniser.Compiler()
	if err == nil {
		_, err = g.Compile(compiler, opts.Warn)
	}
	if a.ownGrammar = cache.Input(a.store, "grammar", opts.Trace.Digest(), g); err != nil || a.opts.Cluster == nil {
		return err
	}
	return a.ownGrammar.Put(a.store, g)
}

// leastCoverage is the share of spoken words that the owner's grammar must know
// to be tuned on. Below it the errors would be the grammar's, not the models'.
const leastCoverage = 0.85

// recitingShare is more of a text's word pairs than a grammar lists unless it was made from that text.
const recitingShare = 0.97

// grammarFor chooses the grammar with which to measure errors on some speech.
func (a *run) grammarFor(of role, speech excerpts) (grammar, error) {
	var sentences [][]string
	for _, words := range speech.distinctTexts() {
		sentences = append(sentences, a.unscored.drop(words))
	}
	reason := "no language model was given"
	if own, err := a.ownGrammar.Get(a.store); err == nil {
		covered, recited := knowledgeOf(own, sentences)
		if covered >= leastCoverage {
			if recited >= recitingShare && !a.opts.SamePrompts {
				a.note(fmt.Sprintf("%s recites the text of %s: it lists %.0f%% of the word pairs. Both error rates are lower than on new text, "+
					"and the language scale may be too high for that.", own.Path, of.name, 100*recited))
			}
			return a.ownGrammar, nil
		}
		reason = fmt.Sprintf("%s knows only %.0f%% of their words", own.Path, 100*covered)
	}
	a.note(fmt.Sprintf("Errors on %s were measured with a bigram of its own transcripts, since %s. "+
		"It recites their text, so its rates compare systems but are lower than in use.", of.name, reason))
	_, ref, err := cache.Do(a.store, "grammar", a.diluted(sentences), func(sentences [][]string) (*recogniser.Grammar, error) {
		return &recogniser.Grammar{Path: "the bigram", LM: network.Bigram(sentences)}, nil
	})
	return ref, err
}

// diluted adds made-up sentences to a short text. A bigram of a few sentences would
// recite them, and systems tuned on it would trust the language model far too much.
func (a *run) diluted(sentences [][]string) [][]string {
	const enoughWords, newShare = 3000, 0.25
	said, random := slices.Concat(sentences...), rand.New(rand.NewPCG(1, 1))
	entries := slices.DeleteFunc(slices.Clone(a.words.Entries), func(e lexicon.Pronunciation) bool { return a.unscored[e.Word] })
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

func (w *worker) compile(g grammar, compiler *decode.Compiler) (*decode.Graph, error) {
	loaded, err := g.Get(w.store)
	if err != nil {
		return nil, err
	}
	return loaded.Compile(compiler, nil)
}

// knowledgeOf returns the shares of some sentences' words and word pairs that a grammar lists.
func knowledgeOf(g *recogniser.Grammar, sentences [][]string) (words, pairs float64) {
	listed := map[[2]string]bool{} // of the sentences; a word is a pair with nothing before it
	for _, s := range sentences {
		for i, word := range s {
			listed[[2]string{"", word}] = false
			if i > 0 {
				listed[[2]string{s[i-1], word}] = false
			}
		}
	}
	mark := func(first, second string) {
		if _, said := listed[[2]string{first, second}]; said {
			listed[[2]string{first, second}] = true
		}
	}
	if lm := g.LM; lm != nil {
		for _, word := range lm.Vocabulary {
			mark("", word)
		}
		for i := 0; len(lm.Orders) > 1 && i < len(lm.Orders[1].Words); i += 2 {
			mark(lm.Vocabulary[lm.Orders[1].Words[i]], lm.Vocabulary[lm.Orders[1].Words[i+1]])
		}
	} else if flat, err := g.Network.Flatten(); err == nil {
		for i := range flat.Arcs {
			word, _ := flat.WordOf(&flat.Arcs[i])
			mark("", word)
			mark(flat.Nodes[flat.Arcs[i].From].Word, word)
		}
	}
	var allWords, allPairs float64
	for _, s := range sentences {
		for i, word := range s {
			if allWords++; listed[[2]string{"", word}] {
				words++
			}
			if i == 0 {
				continue
			} else if allPairs++; listed[[2]string{s[i-1], word}] {
				pairs++
			}
		}
	}
	return words / max(allWords, 1), pairs / max(allPairs, 1)
}
