// Package phonebigram estimates which phone follows which within a lexicon's words.
package phonebigram

import "gonum.org/v1/gonum/floats"

// Counts has a row and a column for each phone, by number, and last for the word boundary.
type Counts [][]float64

// New returns empty counts of some phones. The boundary's number is phones.
func New(phones int) Counts {
	c := make(Counts, phones+1)
	for i := range c {
		c[i] = make([]float64, phones+1)
	}
	return c
}

// Add counts a pronunciation, without the phones that have no number.
func (c Counts) Add(pronunciation []string, numbers map[string]int) {
	boundary := len(c) - 1
	last := boundary
	for _, phone := range pronunciation {
		if next, ok := numbers[phone]; ok {
			c[last][next]++
			last = next
		}
	}
	if last != boundary {
		c[last][boundary]++
	}
}

// After returns the probability of each phone, and of the boundary, after one of
// them. A uniform prior weighs as much as the given number of pairs.
func (c Counts) After(previous int, prior float64) []float64 { return smooth(c[previous], prior) }

// First is [Counts.After] for the start of a word, which the boundary cannot follow.
func (c Counts) First(prior float64) []float64 {
	boundary := len(c) - 1
	return smooth(c[boundary][:boundary], prior)
}

func smooth(counts []float64, prior float64) []float64 {
	p, uniform, total := make([]float64, len(counts)), 1/float64(len(counts)), floats.Sum(counts)+prior
	for i, n := range counts {
		p[i] = (n + prior*uniform) / total
	}
	return p
}
