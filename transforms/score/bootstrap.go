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
	for i := range a {
		if a[i].Name != b[i].Name || a[i].Sentences != b[i].Sentences {
			return Difference{}, fmt.Errorf("the two systems were scored on different utterances of %s", a[i].Name)
		}
	}
	d := Difference{WER: Total(a).WER() - Total(b).WER(), Groups: len(a)}
	random := rand.New(rand.NewPCG(2004, 1))
	rates, better := make([]float64, resamples), 0
	for r := range rates {
		// Where a reference has choices, the two systems may be scored on different numbers of words.
		var x, y Counts
		for range a {
			i := random.IntN(len(a))
			x.Add(a[i].Counts)
			y.Add(b[i].Counts)
		}
		if rates[r] = x.WER() - y.WER(); x.Words() == y.Words() { // without the rounding of two rates
			rates[r] = 100 * float64(x.Errors()-y.Errors()) / float64(max(x.Words(), 1))
		}
		if rates[r] < 0 {
			better++
		}
	}
	slices.Sort(rates)
	d.Low, d.High, d.Better = rates[resamples/40], rates[resamples-1-resamples/40], float64(better)/resamples
	return d, nil
}
