package ngram_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/ngram"
)

// The automaton must agree with the definition, also where histories are missing.
func TestScorerMatchesDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &ngram.Model{Vocabulary: []string{"a", "b", "c"}, Orders: make([]ngram.Order, 4)}
		listed := map[string][2]float64{}
		word, weight := rapid.Int32Range(0, 2), rapid.IntRange(-8, 0)
		grams := append([][]int32{{0}, {1}, {2}}, rapid.SliceOfN(rapid.SliceOfN(word, 2, 4), 0, 25).Draw(t, "grams")...)
		for _, g := range grams {
			o, p, b := &m.Orders[len(g)-1], float32(weight.Draw(t, "p"))/4, float32(weight.Draw(t, "b"))/4
			o.Words, o.LogProbs, o.Backoffs = append(o.Words, g...), append(o.LogProbs, p), append(o.Backoffs, b)
			listed[fmt.Sprint(g)] = [2]float64{float64(p), float64(b)}
		}
		s, state := ngram.NewScorer(m), ngram.NoHistory
		sentence := rapid.SliceOfN(word, 1, 8).Draw(t, "sentence")
		for i := range sentence {
			want, got := 0.0, 0.0
			for g := sentence[max(i-3, 0) : i+1]; ; g = g[1:] {
				if w, ok := listed[fmt.Sprint(g)]; ok {
					want += w[0]
					break
				}
				want += listed[fmt.Sprint(g[:len(g)-1])][1]
			}
			if got, state = s.Score(state, sentence[i]); math.Abs(got-want*math.Ln10) > 1e-5 {
				t.Fatalf("word %d: got %g, want %g", i, got/math.Ln10, want)
			}
		}
	})
}

func bigram() *ngram.Model {
	return &ngram.Model{Vocabulary: []string{"<s>", "yes", "no"}, Orders: []ngram.Order{
		{Words: []int32{0, 1, 2}, LogProbs: []float32{-99, -0.30103, -0.30103}, Backoffs: []float32{-0.69897, 0, 0}},
		{Words: []int32{0, 1}, LogProbs: []float32{-0.04576}},
	}}
}

func TestCheckAndCompare(t *testing.T) {
	var codes []string
	note := func(p formats.Problem) { codes = append(codes, p.Code) }
	m := bigram()
	m.Check(note)
	m.Orders[0].Words[2], m.Orders[1].LogProbs[0] = 1, 0.5
	if m.Check(note); !slices.Equal(codes, []string{"repeated-ngram", "missing-unigram", "ngram-probability"}) {
		t.Error(codes)
	}
	var c formats.Comparison
	if m.Compare(bigram(), &c); len(c.Differences) != 2 {
		t.Error(c.Differences)
	}
}

func ExampleScorer() {
	s := ngram.NewScorer(bigram())
	for _, word := range []string{"yes", "no"} {
		index, _ := s.Word(word)
		logProb, _ := s.Score(s.After("<s>"), index)
		fmt.Printf("%s %.2f\n", word, math.Exp(logProb))
	}
	// Output:
	// yes 0.90
	// no 0.10
}
