package speaker

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// Combination holds the maximum-likelihood weights of linear model combination,
// each kept between 0, the target language's means, and 1, the source's.
type Combination struct {
	// Strength is the best single weight: how far the speaker lies towards the
	// first language.
	Strength float64
	// Weights has the best weight for each dimension, in order of streams.
	Weights []float64
}

// combine estimates the weights and moves the means. With Δ for a mean's shift,
// the weight b = Σ γ Δ(x−μ)/σ² ÷ Σ γ Δ²/σ² maximises the auxiliary function; the
// sums run over frames and Gaussians, and for Strength over dimensions too.
func (p *Pass) combine() (*Combination, error) {
	shifts := map[*hmm.Vector]bilingual.Shift{}
	for _, s := range p.recipe.Shifts {
		shifts[s.Mean] = s
	}
	along, length := make([]float64, p.set.Dim()), make([]float64, p.set.Dim())
	copies, moving := p.set.Gaussians(), map[*hmm.Vector]bilingual.Shift{}
	for i, original := range p.original.Gaussians() {
		shift, ok := shifts[original.Mean]
		if !ok {
			continue
		}
		g := copies[i]
		if g.Variance == nil {
			return nil, errors.New("lmc needs diagonal covariances")
		}
		moving[g.Mean] = shift
		m := p.Statistics.Moments(g)
		for d, mean := range m.Mean {
			weighted := m.Occupancy * shift.Towards[d] / float64(g.Variance.Values[d])
			along[shift.Offset+d] += weighted * (mean - float64(g.Mean.Values[d]))
			length[shift.Offset+d] += weighted * shift.Towards[d]
		}
	}
	if len(moving) == 0 {
		return nil, errors.New("lmc has no means to move: it needs source models and a phone map")
	}
	c := &Combination{Strength: ratio(floats.Sum(along), floats.Sum(length))}
	for d := range along {
		c.Weights = append(c.Weights, ratio(along[d], length[d]))
	}
	for mean, shift := range moving {
		for d, towards := range shift.Towards {
			weight := c.Strength
			if p.recipe.PerDimension {
				weight = c.Weights[shift.Offset+d]
			}
			mean.Values[d] += float32(weight * towards)
		}
	}
	return c, nil
}

func ratio(along, length float64) float64 {
	if length == 0 {
		return 0
	}
	return min(max(along/length, 0), 1)
}
