package speaker

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/train"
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

// projection holds the sums from which weights come. With Δ for a mean's shift,
// the weight b = Σ γ Δ(x−μ)/σ² ÷ Σ γ Δ²/σ² maximises the auxiliary function; the
// sums run over frames and Gaussians, and for Strength over dimensions too.
type projection struct {
	along, length []float64
	frames        float64
}

func (p *projection) add(g *hmm.Gaussian, shift bilingual.Shift, m train.Moments) {
	p.frames += m.Occupancy
	for d, mean := range m.Mean {
		weighted := m.Occupancy * shift.Towards[d] / float64(g.Variance.Values[d])
		p.along[shift.Offset+d] += weighted * (mean - float64(g.Mean.Values[d]))
		p.length[shift.Offset+d] += weighted * shift.Towards[d]
	}
}

func (p *projection) combination() *Combination {
	c := &Combination{Strength: ratio(floats.Sum(p.along), floats.Sum(p.length))}
	for d := range p.along {
		c.Weights = append(c.Weights, ratio(p.along[d], p.length[d]))
	}
	return c
}

// combine estimates the weights and moves the means. It returns the weights of all states together.
func (p *Pass) combine() (*Combination, error) {
	shifts := map[*hmm.Vector]bilingual.Shift{}
	for _, s := range p.recipe.Shifts {
		shifts[s.Mean] = s
	}
	moving, copies := map[*hmm.Vector]bilingual.Shift{}, p.set.Gaussians()
	for i, original := range p.original.Gaussians() {
		if shift, ok := shifts[original.Mean]; ok {
			if moving[copies[i].Mean] = shift; copies[i].Variance == nil {
				return nil, errors.New("lmc needs diagonal covariances")
			}
		}
	}
	if len(moving) == 0 {
		return nil, errors.New("lmc has no means to move: it needs source models and a phone map")
	}
	project := func(gaussians []*hmm.Gaussian) *projection {
		sums := &projection{along: make([]float64, p.set.Dim()), length: make([]float64, p.set.Dim())}
		for _, g := range gaussians {
			if shift, ok := moving[g.Mean]; ok {
				sums.add(g, shift, p.Statistics.Moments(g))
			}
		}
		return sums
	}
	// A mean moves once, so one that states share goes with the first.
	move := func(gaussians []*hmm.Gaussian, c *Combination) {
		for _, g := range gaussians {
			shift := moving[g.Mean]
			delete(moving, g.Mean)
			for d, towards := range shift.Towards {
				weight := c.Strength
				if p.recipe.PerDimension {
					weight = c.Weights[shift.Offset+d]
				}
				g.Mean.Values[d] += float32(weight * towards)
			}
		}
	}
	all := project(copies).combination()
	if p.recipe.PerState {
		for _, state := range p.set.States() {
			own := gaussiansOf(state)
			if sums := project(own); sums.frames >= leastForML {
				move(own, sums.combination())
			}
		}
	}
	move(copies, all)
	return all, nil
}

func gaussiansOf(state *hmm.State) (gaussians []*hmm.Gaussian) {
	for _, stream := range state.Streams {
		for _, c := range mixture.Live(stream.Components) {
			gaussians = append(gaussians, c.Gaussian)
		}
	}
	return gaussians
}

func ratio(along, length float64) float64 {
	if length == 0 {
		return 0
	}
	return min(max(along/length, 0), 1)
}
