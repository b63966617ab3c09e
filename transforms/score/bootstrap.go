package score

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
)

// resamples is the number of bootstrap replications.
const resamples = 10_000

// Difference compares the word error rates of two systems on one test set. All
// rates are per cent.
type Difference struct {
	// WER is the first system's rate less the second's: negative if the first is better.
	WER float64
	// Low and High bound the 95% confidence interval of WER.
	Low, High float64
	// Better is the share of replications in which the first system made fewer errors.
	Better float64
	// Groups is the number of speakers that were resampled.
	Groups int
}

// Significant reports whether the interval excludes zero. One speaker gives no
// evidence about others, so that is never significant.
func (d Difference) Significant() bool { return d.Groups > 1 && (d.Low > 0 || d.High < 0) }

// Compare estimates the difference between two systems by the paired bootstrap
// of Bisani and Ney (2004). It draws whole speakers, as [BySpeaker] groups them,
// because one speaker's errors are not independent. Both lists must cover the
// same utterances, in any order. The seed is fixed, so a result is repeatable.
func Compare(first, second []Result) (Difference, error) {
	a, b := BySpeaker(first), BySpeaker(second)
	if len(a) == 0 {
		return Difference{}, errors.New("there are no utterances to compare")
	}
	if len(a) != len(b) {
		return Difference{}, fmt.Errorf("one system has %d speakers and the other %d", len(a), len(b))
	}
	type group struct{ excess, words int }
	groups := make([]group, len(a))
	for i := range a {
		if a[i].Name != b[i].Name || a[i].Words() != b[i].Words() || a[i].Sentences != b[i].Sentences {
			return Difference{}, fmt.Errorf("the two systems were scored on different utterances of %s", a[i].Name)
		}
		groups[i] = group{a[i].Errors() - b[i].Errors(), a[i].Words()}
	}
	d := Difference{WER: Total(a).WER() - Total(b).WER(), Groups: len(groups)}
	random := rand.New(rand.NewPCG(2004, 1))
	rates, better := make([]float64, resamples), 0
	for r := range rates {
		var sum group
		for range groups {
			g := groups[random.IntN(len(groups))]
			sum = group{sum.excess + g.excess, sum.words + g.words}
		}
		if rates[r] = 100 * float64(sum.excess) / float64(max(sum.words, 1)); sum.excess < 0 {
			better++
		}
	}
	slices.Sort(rates)
	d.Low, d.High, d.Better = rates[resamples/40], rates[resamples-1-resamples/40], float64(better)/resamples
	return d, nil
}
