package rescore

import (
	"math"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/transforms/internal/phonebigram"
)

// PhoneScale is the language scale with which to recognise phones under [PhoneBigram].
const PhoneScale = 5

// PhoneBigram returns a language model for recognising the phones that a
// rescorer needs: those of a recogniser's phones that the lexicon uses. It is
// estimated from the lexicon alone, with any word following any other.
func PhoneBigram(lex *lexicon.Lexicon, phones []string) *ngram.Model {
	// index numbers the base phones, and numbers each of the lexicon's spellings of them.
	index, numbers := map[string]int{}, map[string]int{}
	for _, p := range lex.Phones() {
		if base := basePhone(p); base != "" {
			if _, ok := index[base]; !ok {
				index[base] = len(index)
			}
			numbers[p] = index[base]
		}
	}
	n := len(index) // the edge of a word, and later of a sentence
	counts := phonebigram.New(n)
	for i := range lex.Entries {
		counts.Add(lex.Entries[i].Phones, numbers)
	}
	const sentenceEnds = 0.1 // of the ends of words
	first := counts.First(1)
	m := &ngram.Model{Vocabulary: []string{"<s>", "</s>"}, Orders: make([]ngram.Order, 2)}
	bases, spellings := []int{n, n}, make([]float64, n+1)
	spellings[n] = 1
	for _, p := range phones {
		if id, ok := index[basePhone(p)]; ok {
			m.Vocabulary, bases = append(m.Vocabulary, p), append(bases, id)
			spellings[id]++
		}
	}
	add := func(o *ngram.Order, p float64, backoff float32, words ...int32) {
		o.Words, o.LogProbs, o.Backoffs = append(o.Words, words...), append(o.LogProbs, float32(math.Log10(p))), append(o.Backoffs, backoff)
	}
	for from, a := range bases {
		add(&m.Orders[0], 1/float64(len(bases)), -99, int32(from))
		next := counts.After(a, float64(n)/4)
		if a != n {
			for b := range n {
				next[b] += next[n] * (1 - sentenceEnds) * first[b]
			}
			next[n] *= sentenceEnds
		}
		for to := 1; to < len(bases) && from != 1; to++ {
			add(&m.Orders[1], next[bases[to]]/spellings[bases[to]], 0, int32(from), int32(to))
		}
	}
	return m
}

// Lexicon returns the rescorer's words with their pronunciations.
func (r *Rescorer) Lexicon() *lexicon.Lexicon {
	lex := &lexicon.Lexicon{}
	for _, w := range r.Model.Words {
		for _, p := range w.Pronunciations {
			entry := lexicon.Pronunciation{Word: string(w.Name)}
			for _, phone := range p {
				entry.Phones = append(entry.Phones, string(r.Model.Phones[phone]))
			}
			lex.Entries = append(lex.Entries, entry)
		}
	}
	return lex
}
