package network_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/transforms/network"
)

func ExampleCounts() {
	counts := network.NewCounts([]string{"yes", "no"}, "<s>", "</s>")
	counts.Add([]string{"yes"})
	counts.Add([]string{"no", "yes"})
	fmt.Println(counts.Words(), counts.Row(0, 0))
	// Output: [<s> no yes </s>] [0 0.5 0.5 0]
}

func TestProbabilitiesSumToOne(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		counts := network.NewCounts([]string{"a", "b", "c", "unseen"}, "<s>", "</s>")
		for _, sentence := range rapid.SliceOfN(rapid.SliceOf(rapid.SampledFrom([]string{"a", "b", "c", "unknown"})), 1, 5).Draw(t, "sentences") {
			counts.Add(sentence)
		}
		scorer := ngram.NewScorer(counts.Backoff(network.Smoothing{Discount: 0.5, Threshold: rapid.IntRange(0, 2).Draw(t, "threshold"), Floor: 1}))
		floor, words := rapid.Float64Range(0, 0.2).Draw(t, "floor"), counts.Words()
		for i, history := range words {
			var backedOff, direct float64
			for j, p := range counts.Row(i, floor) {
				id, _ := scorer.Word(words[j])
				logProb, _ := scorer.Score(scorer.After(history), id)
				backedOff, direct = backedOff+math.Exp(logProb), direct+float64(p)
			}
			if math.Abs(backedOff-1) > 1e-5 || math.Abs(direct-1) > 1e-5 {
				t.Fatalf("after %s the bigram sums to %g, and the matrix to %g", history, backedOff, direct)
			}
		}
	})
}

func ExampleBigram() {
	scorer := ngram.NewScorer(network.Bigram([][]string{{"no", "yes"}, {"no", "yes"}}))
	yes, _ := scorer.Word("yes")
	logProb, _ := scorer.Score(scorer.After("no"), yes)
	fmt.Printf("%.2f\n", math.Exp(logProb))
	// Output: 0.75
}
