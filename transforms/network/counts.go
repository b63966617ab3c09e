package network

import (
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/ngram"
)

// Counts gathers the statistics of a bigram from sentences.
type Counts struct {
	words   []string
	ids     map[string]int32
	counts  []int
	follows []map[int32]int
}

// NewCounts returns empty counts of a vocabulary and the words that start and end sentences.
func NewCounts(vocabulary []string, start, end string) *Counts {
	inner := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(vocabulary))), func(w string) bool { return w == start || w == end })
	c := &Counts{words: slices.Concat([]string{start}, inner, []string{end}), ids: map[string]int32{}}
	c.counts, c.follows = make([]int, len(c.words)), make([]map[int32]int, len(c.words))
	for i, word := range c.words {
		c.ids[word], c.follows[i] = int32(i), map[int32]int{}
	}
	return c
}

// Words returns the start, the vocabulary in order, and the end.
func (c *Counts) Words() []string { return c.words }

// Count returns how often a word has occurred, by its index in [Counts.Words].
func (c *Counts) Count(index int) int { return c.counts[index] }

// Add counts a sentence, whose own start and end are optional. No pair with an
// unknown word is counted.
func (c *Counts) Add(sentence []string) {
	previous, end := int32(0), int32(len(c.words)-1)
	c.counts[0]++
	count := func(id int32) {
		if c.counts[id]++; previous >= 0 {
			c.follows[previous][id]++
		}
		previous = id
	}
	for _, word := range sentence {
		if id, known := c.ids[word]; !known {
			previous = -1
		} else if id != 0 && id != end {
			count(id)
		}
	}
	count(end)
}

// Smoothing says how a back-off bigram is estimated.
type Smoothing struct {
	Discount  float64 // taken from each pair's count; below 1
	Threshold int     // pairs that are no more frequent are left out
	Floor     float64 // the least count of a word
}

// never is the logarithm that ARPA files give an impossible event.
const never = -99.999

func log10(p float64) float32 { return float32(max(math.Log10(p), never)) }

// Backoff estimates a bigram by absolute discounting: p(j|i) = (N(i,j) − D) / N(i),
// and what is left goes to the other words by their own frequencies.
func (c *Counts) Backoff(s Smoothing) *ngram.Model {
	m := &ngram.Model{Vocabulary: slices.Clone(c.words), Orders: make([]ngram.Order, 2)}
	unigrams, bigrams := &m.Orders[0], &m.Orders[1]
	floored := func(id int32) float64 { return max(float64(c.counts[id]), s.Floor) }
	total := 0.0
	for id := 1; id < len(c.words); id++ {
		total += floored(int32(id))
	}
	for i := range int32(len(c.words)) {
		left, unseen := 1.0, total
		for _, j := range slices.Sorted(maps.Keys(c.follows[i])) {
			if n := c.follows[i][j]; n > s.Threshold {
				p := (float64(n) - s.Discount) / float64(c.counts[i])
				left, unseen = left-p, unseen-floored(j)
				bigrams.Words, bigrams.LogProbs, bigrams.Backoffs = append(bigrams.Words, i, j), append(bigrams.LogProbs, log10(p)), append(bigrams.Backoffs, 0)
			}
		}
		logProb, backoff := float32(never), float32(0)
		if i > 0 && total > 0 {
			logProb = log10(floored(i) / total)
		}
		if unseen > 1e-9 {
			backoff = log10(max(left, 0) * total / unseen)
		} else if left < 1 { // every word has its own entry
			backoff = never
		}
		unigrams.Words, unigrams.LogProbs, unigrams.Backoffs = append(unigrams.Words, i), append(unigrams.LogProbs, logProb), append(unigrams.Backoffs, backoff)
	}
	return m
}

// Row returns the probability of each word after word i. Those below floor are
// raised to it, and the others share the rest.
func (c *Counts) Row(i int, floor float64) []float32 {
	total, kept, raised := 0, 0, len(c.words)-1
	for _, n := range c.follows[i] {
		total += n
	}
	above := func(n int) bool { return n > 0 && float64(n) > floor*float64(total) }
	for _, n := range c.follows[i] {
		if above(n) {
			kept, raised = kept+n, raised-1
		}
	}
	row := make([]float32, len(c.words))
	for j := 1; j < len(row); j++ {
		switch n := c.follows[i][int32(j)]; {
		case kept == 0:
			row[j] = 1 / float32(len(row)-1)
		case above(n):
			row[j] = float32(float64(n) / float64(kept) * (1 - floor*float64(raised)))
		default:
			row[j] = float32(floor)
		}
	}
	return row
}

// Bigram estimates a back-off bigram of sentences, with HLStats's discount. It
// starts them with "<s>" and ends them with "</s>".
func Bigram(sentences [][]string) *ngram.Model {
	counts := NewCounts(slices.Concat(sentences...), "<s>", "</s>")
	for _, sentence := range sentences {
		counts.Add(sentence)
	}
	return counts.Backoff(Smoothing{Discount: 0.5})
}
