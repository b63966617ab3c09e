package adapt

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/accentkit/accentkit/transforms/score"
)

// advantage is how many points of errors one system saves over another, as the tuning speech shows it.
type advantage struct {
	points, deviation float64
	speakers          int
}

// advantageOf judges by speaker, since one speaker's errors go together. A few
// speakers may agree by luck, so it is never surer than their sentences would be.
func advantageOf(t, other *outcome) advantage {
	a := advantage{points: other.wer() - t.wer()}
	spread := func(mine, theirs []score.Result) float64 {
		sum, n := 0.0, float64(len(mine))
		for i := range mine {
			excess := 100*float64(theirs[i].Errors()-mine[i].Errors()) - a.points*float64(mine[i].Words())
			sum += excess * excess
		}
		return math.Sqrt(sum*n/max(n-1, 1)) / float64(max(t.counts().Words(), 1))
	}
	bySpeaker := score.BySpeaker(t.results)
	a.speakers, a.deviation = len(bySpeaker), max(spread(t.results, other.results), spread(bySpeaker, score.BySpeaker(other.results)))
	return a
}

func (a advantage) distribution() distuv.StudentsT {
	// The floor from the sentences is worth a few speakers more.
	return distuv.StudentsT{Mu: a.points, Sigma: max(a.deviation, 1e-9), Nu: float64(a.speakers + 2)}
}

// chance returns the probability that the first system is the better.
func (a advantage) chance() float64 { return a.distribution().Survival(0) }

// optimism returns the points by which the best of some trials looks better than it is,
// for being the best of many on this speech. It is the mean, over bootstrap samples, of
// what a sample's winner gains on that sample beyond its gain on all (Efron, 1983).
func optimism(baseline *trial, trials []*trial) float64 {
	const samples, enoughSpeakers = 500, 10
	grouped := func(t *trial) []score.Result {
		if speakers := score.BySpeaker(t.results); len(speakers) >= enoughSpeakers {
			return speakers
		}
		return t.results
	}
	before, after := grouped(baseline), make([][]score.Result, len(trials))
	for i, t := range trials {
		after[i] = grouped(t)
	}
	random, sum := rand.New(rand.NewPCG(1983, 1)), 0.0
	for range samples {
		saved, words, best := make([]int, len(trials)), 0, 0
		for range before {
			g := random.IntN(len(before))
			words += before[g].Words()
			for i := range trials {
				saved[i] += before[g].Errors() - after[i][g].Errors()
			}
		}
		for i := range saved {
			if saved[i] > saved[best] {
				best = i
			}
		}
		sum += 100*float64(saved[best])/float64(max(words, 1)) - (baseline.wer() - trials[best].wer())
	}
	return max(sum/samples, 0)
}
