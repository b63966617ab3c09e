package mixture

import (
	"cmp"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Split returns the live components with the heaviest ones split, each at most
// once, until there are size of them. The halves lie 0.2 standard deviations to
// either side of the mean. Only diagonal Gaussians are split.
func Split(components []hmm.Component, size int) []hmm.Component {
	live := Live(components)
	order := make([]int, len(live))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(live[b].Weight, live[a].Weight) })
	for _, i := range order {
		if c := live[i]; len(live) < size && c.Gaussian.Variance != nil {
			live[i] = half(c, 0.2)
			live = append(live, half(c, -0.2))
		}
	}
	return live
}

func half(c hmm.Component, deviations float64) hmm.Component {
	mean, variance := slices.Clone(c.Gaussian.Mean.Values), slices.Clone(c.Gaussian.Variance.Values)
	for i, v := range variance {
		mean[i] += float32(deviations * math.Sqrt(float64(v)))
	}
	g := hmm.NewGaussian(mean, variance)
	g.Covariance = c.Gaussian.Covariance
	return hmm.Component{Weight: c.Weight / 2, Gaussian: g}
}

// Scaled returns the live components with their weights multiplied by a factor.
func Scaled(components []hmm.Component, factor float64) []hmm.Component {
	live := Live(components)
	for i := range live {
		live[i].Weight = float32(float64(live[i].Weight) * factor)
	}
	return Live(live)
}
