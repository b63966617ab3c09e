package rescore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/transforms/score"
)

// The fit works in units of the language score, of which an acoustic one is about this share.
const acousticUnit = 1.0 / 16

// stiffness is the cost, in word errors, of a squared weight. It keeps the
// objective smooth, and a small development set from being learnt by heart.
const stiffness = 15

// direction is a set of weights that is scaled as one, with the scale to start from.
type direction struct {
	weights features
	start   float64
}

func along(start float64, places ...int) direction {
	d := direction{start: start}
	for _, at := range places {
		if d.weights[at] = 1; at == acousticAt || at == firstPassAt {
			d.weights[at] = acousticUnit
		}
	}
	return d
}

// directions returns what is tuned of the first pass and of pronunciation.
func directions(method rescorer.Method, basis Basis) (firstPass, pronunciation []direction) {
	firstPass = [][]direction{
		Separate: {along(0.2, acousticAt), along(0.3, languageAt), along(0, penaltyAt)},
		Merged:   {along(0.2, firstPassAt), along(0, penaltyAt)},
		Ranked:   {along(0.3, rankAt), along(0.1, firstPassAt), along(0, penaltyAt)},
	}[basis]
	switch method {
	case rescorer.WordHMMs:
		return firstPass, []direction{along(0.02, wordsAt)}
	case rescorer.Triphones:
		return firstPass, []direction{along(0.05, channelAt, pausesAt)}
	default:
		return firstPass, []direction{along(0.05, channelAt), along(0.05, wordsAt), along(0, canonicalAt), along(0.1, pausesAt)}
	}
}

func (r *Rescorer) tune(basis Basis, lists [][]candidate) Tuning {
	firstPass, pronunciation := directions(r.Model.Method, basis)
	t := Tuning{Basis: basis, FirstPass: errorsUnder(lists, rescorer.Weights{Rank: 1}), BaselineWeights: fit(lists, firstPass)}
	if t.Baseline = errorsUnder(lists, t.BaselineWeights); t.Baseline.Errors() >= t.FirstPass.Errors() {
		t.Baseline, t.BaselineWeights = t.FirstPass, rescorer.Weights{FirstPass: 1}
	}
	weights := fit(lists, slices.Concat(firstPass, pronunciation))
	if r.Model.Method == rescorer.WordHMMs {
		weights.Pauses = 1 // they stay forbidden
	}
	if t.Rescored = errorsUnder(lists, weights); t.Rescored.Errors() > t.FirstPass.Errors() {
		t.Rescored, weights = t.FirstPass, rescorer.Weights{FirstPass: 1}
	}
	weights.Tuned = true
	*r.Weights(basis) = weights
	return t
}

func errorsUnder(lists [][]candidate, weights rescorer.Weights) (total score.Counts) {
	vector := weights.Vector()
	for _, list := range lists {
		best, top := 0, math.Inf(-1)
		for i := range list {
			if s := list[i].dot(&vector); s > top {
				best, top = i, s
			}
		}
		total.Add(list[best].counts)
	}
	return total
}

// fit minimises the errors expected when hypotheses are drawn in proportion to
// the exponential of their scores (Smith and Eisner, 2006). The count of errors
// itself is a staircase, whose lowest step is mostly luck.
func fit(lists [][]candidate, directions []direction) rescorer.Weights {
	combine := func(x []float64) (w [9]float64) {
		for i, d := range directions {
			floats.AddScaled(w[:], x[i], d.weights[:])
		}
		return w
	}
	var shares []float64
	risk := func(gradient, x []float64) float64 {
		w, total := combine(x), stiffness*floats.Dot(x, x)
		var slope features
		for _, list := range lists {
			shares = shares[:0]
			for i := range list {
				shares = append(shares, list[i].dot(&w))
			}
			top, mass, expected := slices.Max(shares), 0.0, 0.0
			for i := range shares {
				shares[i] = math.Exp(shares[i] - top)
				mass, expected = mass+shares[i], expected+shares[i]*float64(list[i].counts.Errors())
			}
			total += expected / mass
			for i := 0; gradient != nil && i < len(list); i++ {
				floats.AddScaled(slope[:], shares[i]/mass*(float64(list[i].counts.Errors())-expected/mass), list[i].features[:])
			}
		}
		for i := range gradient {
			gradient[i] = slope.dot((*[9]float64)(&directions[i].weights)) + 2*stiffness*x[i]
		}
		return total
	}
	x := make([]float64, len(directions))
	for i, d := range directions {
		x[i] = d.start
	}
	// A line search that fails near the minimum still returns the best point.
	if result, _ := optimize.Minimize(optimize.Problem{
		Func: func(x []float64) float64 { return risk(nil, x) },
		Grad: func(gradient, x []float64) { risk(gradient, x) },
	}, x, &optimize.Settings{MajorIterations: 60, GradientThreshold: 0.05}, &optimize.BFGS{}); result != nil && !math.IsInf(result.F, 0) && !math.IsNaN(result.F) {
		x = result.X
	}
	w := combine(x)
	// Only ratios matter, so the first pass's main weight becomes 1 as users know it.
	scale := max(w[firstPassAt], w[acousticAt], w[rankAt], 1e-4)
	for i := range w {
		w[i] = math.Round(w[i]/scale*1e4) / 1e4
	}
	return rescorer.Weights{
		FirstPass: w[firstPassAt], Acoustic: w[acousticAt], Language: w[languageAt], Penalty: w[penaltyAt], Rank: w[rankAt],
		Channel: w[channelAt], Words: w[wordsAt], Canonical: w[canonicalAt], Pauses: w[pausesAt],
	}
}
