package rescore

import (
	"math"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
)

// PhoneScale is the language scale with which to recognise phones under [PhoneBigram].
const PhoneScale = 5

// PhoneBigram returns a language model for recognising the phones that a
// rescorer needs: those of a recogniser's phones that the lexicon uses. It is
// estimated from the lexicon alone, with any word following any other.
func PhoneBigram(lex *lexicon.Lexicon, phones []string) *ngram.Model {
	index, n := map[string]int{}, 0
	for _, p := range lex.Phones() {
		if _, ok := index[basePhone(p)]; !ok && basePhone(p) != "" {
			index[basePhone(p)], n = n, n+1
		}
	}
	// Index n is the edge of a word, and later of a sentence.
	counts := make([][]float64, n+1)
	for i := range counts {
		counts[i] = make([]float64, n+1)
	}
	for i := range lex.Entries {
		last := n
		for _, p := range lex.Entries[i].Phones {
			if id, ok := index[basePhone(p)]; ok {
				counts[last][id], last = counts[last][id]+1, id
			}
		}
		if last != n {
			counts[last][n]++
		}
	}
	const sentenceEnds = 0.1 // of the ends of words
	first := smooth(counts[n][:n], uniform(n), 1)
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
		next := smooth(counts[a], uniform(n+1), float64(n)/4)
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
