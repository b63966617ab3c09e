package mixture

import (
	"errors"
	"math"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Reduce returns a mixture of at most size components with the same weight,
// mean and variance. It repeatedly joins the two components whose joining
// loses the least likelihood (Runnalls, 2007). The input is not changed, and a
// component that is not joined keeps its Gaussian.
func Reduce(components []hmm.Component, size int) ([]hmm.Component, error) {
	live := Live(components)
	if size < 1 {
		return nil, errors.New("a mixture needs at least one component")
	}
	if len(live) <= size {
		return live, nil
	}
	for _, c := range live {
		if c.Gaussian.Variance == nil {
			return nil, errors.New("only mixtures with diagonal covariances can be reduced")
		}
	}
	// Each component remembers its cheapest partner, which a join seldom changes.
	partner, loss := make([]int, len(live)), make([]float64, len(live))
	choose := func(i int) {
		partner[i], loss[i] = -1, math.Inf(1)
		for j := range live {
			if j != i && live[j].Gaussian != nil {
				if l := joinLoss(live[i], live[j]); l < loss[i] || partner[i] < 0 {
					partner[i], loss[i] = j, l
				}
			}
		}
	}
	for i := range live {
		choose(i)
	}
	for range len(live) - size {
		best := -1
		for i := range live {
			if live[i].Gaussian != nil && (best < 0 || loss[i] < loss[best]) {
				best = i
			}
		}
		keep, drop := min(best, partner[best]), max(best, partner[best])
		live[keep], live[drop] = join(live[keep], live[drop]), hmm.Component{}
		for i := range live {
			if live[i].Gaussian != nil && (i == keep || partner[i] == keep || partner[i] == drop) {
				choose(i)
			}
		}
	}
	return Live(live), nil
}

// joined returns the mean and variance of dimension i of two components together.
func joined(a, b hmm.Component, i int) (mean, variance float64) {
	share := float64(b.Weight) / float64(a.Weight+b.Weight)
	d := float64(b.Gaussian.Mean.Values[i] - a.Gaussian.Mean.Values[i])
	variance = (1-share)*float64(a.Gaussian.Variance.Values[i]) + share*float64(b.Gaussian.Variance.Values[i]) + share*(1-share)*d*d
	return float64(a.Gaussian.Mean.Values[i]) + share*d, variance
}

func join(a, b hmm.Component) hmm.Component {
	dim := len(a.Gaussian.Mean.Values)
	mean, variance := make([]float32, dim), make([]float32, dim)
	for i := range dim {
		m, v := joined(a, b, i)
		mean[i], variance[i] = float32(m), float32(v)
	}
	g := hmm.NewGaussian(mean, variance)
	g.Covariance = a.Gaussian.Covariance
	return hmm.Component{Weight: a.Weight + b.Weight, Gaussian: g}
}

// joinLoss is wa ln(|Σ|/|Σa|) + wb ln(|Σ|/|Σb|), with Σ the joined covariance.
func joinLoss(a, b hmm.Component) float64 {
	loss, ratioA, ratioB := 0.0, 1.0, 1.0
	last := len(a.Gaussian.Mean.Values) - 1
	for i := 0; i <= last; i++ {
		_, v := joined(a, b, i)
		ratioA *= v / float64(a.Gaussian.Variance.Values[i])
		ratioB *= v / float64(b.Gaussian.Variance.Values[i])
		// One logarithm for several dimensions, before a product could overflow.
		if i%8 == 7 || i == last {
			loss += float64(a.Weight)*math.Log(ratioA) + float64(b.Weight)*math.Log(ratioB)
			ratioA, ratioB = 1, 1
		}
	}
	return loss
}
