// Package mixture does arithmetic on Gaussian mixtures: distances, optimal
// transport and reduction.
package mixture

import "github.com/accentkit/accentkit/formats/hmm"

// Live returns the components that have a Gaussian and a positive weight.
func Live(components []hmm.Component) []hmm.Component {
	live := make([]hmm.Component, 0, len(components))
	for _, c := range components {
		if c.Gaussian != nil && c.Weight > 0 {
			live = append(live, c)
		}
	}
	return live
}

// Mahalanobis returns (μa − μb)ᵀ Σ⁻¹ (μa − μb), where Σ is b's covariance: the
// asymmetric distance of Liu and Fung's equation 5.
func Mahalanobis(a, b *hmm.Gaussian) float64 {
	x, y := a.Mean.Values, b.Mean.Values
	sum := 0.0
	if b.Variance != nil {
		for i, v := range b.Variance.Values {
			d := float64(x[i] - y[i])
			sum += d * d / float64(v)
		}
		return sum
	}
	for i := range b.Matrix.Rows {
		row := 0.0
		for j, v := range b.Matrix.Values[i*b.Matrix.Cols : (i+1)*b.Matrix.Cols] {
			if b.Covariance != hmm.Cholesky || j >= i {
				row += float64(v) * float64(x[j]-y[j])
			}
		}
		if b.Covariance == hmm.Full {
			sum += row * float64(x[i]-y[i])
		} else {
			sum += row * row
		}
	}
	return max(sum, 0)
}

// Distance returns the least cost of moving mixture a's weights onto b's, the
// cost of a unit being [Mahalanobis] between the two components, and the plan
// that achieves it (see [Transport]). It is not symmetric. Every component
// needs a Gaussian; see [Live].
func Distance(a, b []hmm.Component) (distance float64, plan []float64) {
	cost := make([]float64, 0, len(a)*len(b))
	for _, p := range a {
		for _, q := range b {
			cost = append(cost, Mahalanobis(p.Gaussian, q.Gaussian))
		}
	}
	plan, distance = Transport(weights(a), weights(b), cost)
	return distance, plan
}

func weights(components []hmm.Component) []float64 {
	w := make([]float64, len(components))
	for i, c := range components {
		w[i] = float64(c.Weight)
	}
	return w
}
