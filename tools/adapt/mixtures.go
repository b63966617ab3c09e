package adapt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/train"
)

var errTiedGaussians = errors.New("it needs diagonal Gaussians that no two states share")

// untied reports whether every Gaussian of a set may change by itself.
func untied(set *hmm.Set) bool {
	seen := map[*hmm.Vector]bool{}
	for _, state := range set.States() {
		for _, stream := range state.Streams {
			for _, c := range mixture.Live(stream.Components) {
				g := c.Gaussian
				if g.Variance == nil || seen[g.Mean] || seen[g.Variance] {
					return false
				}
				seen[g.Mean], seen[g.Variance] = true, true
			}
		}
	}
	return len(seen) > 0
}

// grow splits the components of states that have speech enough, and trains them.
func (p *pipeline) grow() method {
	const framesEach, passes, prior = 60, 4, 3
	return method{
		name: "grow", label: "grow",
		description: fmt.Sprintf("Mixtures grow up to twofold, while each component has %d frames, and are trained for %d passes.", framesEach, passes),
		apply: func(k key, from system, speech part) (system, error) {
			t, err := p.newTrainer(k, from, speech)
			if err != nil {
				return system{}, err
			}
			err = t.pass(func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
				if !untied(set) {
					return nil, inapplicable{errTiedGaussians}
				}
				for _, state := range set.States() {
					for s, stream := range state.Streams {
						size := min(2*len(stream.Components), int(stats.Occupancy(state)/framesEach))
						state.Streams[s].Components = mixture.Split(stream.Components, size)
					}
				}
				return set, nil
			})
			for i := 0; i < passes && err == nil; i++ {
				err = t.pass(reestimate(prior))
			}
			if err != nil {
				return system{}, err
			}
			return t.finish()
		},
	}
}

// blend mixes adapted models with the originals, which go on serving native speakers.
func (p *pipeline) blend(share float64) method {
	return p.changing(method{
		name: "blend", label: fmt.Sprintf("blend(%g)", share),
		description: fmt.Sprintf("Each state keeps its original mixture beside the adapted one, which has weight %g.", share),
	}, func(adapted *hmm.Set) (*hmm.Set, error) { return blended(p.base.Set.CloneParameters(), adapted, share) })
}

// hedged keeps the models from before some training beside those from after it.
// What a few speakers teach then helps those like them without harming the rest.
func (p *pipeline) hedged(training recipe, share float64) method {
	return p.joining(method{
		label:       fmt.Sprintf("blend(%g of %s)", share, training),
		description: fmt.Sprintf("Each state gains, with weight %g, a copy of its mixture adapted by %s.", share, training),
	}, share, func(from system, speech part) (system, error) { return p.buildOn(from, training, speech) })
}

// averaged joins the models with those of another recipe, whose errors differ.
func (p *pipeline) averaged(other recipe, share float64) method {
	return p.joining(method{
		label:       fmt.Sprintf("blend(%g with %s)", share, other),
		description: fmt.Sprintf("Each state gains, with weight %g, the mixture that %s gives it.", share, other),
	}, share, func(_ system, speech part) (system, error) { return p.build(other, speech) })
}

func (p *pipeline) joining(m method, share float64, partner func(system, part) (system, error)) method {
	m.name = "blend"
	m.apply = func(k key, from system, speech part) (system, error) {
		other, err := partner(from, speech)
		if err != nil {
			return system{}, err
		}
		theirs, err := p.set(other)
		if err != nil {
			return system{}, err
		}
		mix := p.changing(method{}, func(set *hmm.Set) (*hmm.Set, error) { return blended(set, theirs, share) })
		return mix.apply(k, from, speech)
	}
	return m
}

// blended adds the mixtures of another set with the same states to a set's own.
func blended(set, other *hmm.Set, share float64) (*hmm.Set, error) {
	if !untied(set) {
		return nil, errTiedGaussians
	}
	index, done := other.Index(), map[*hmm.State]bool{}
	for _, m := range set.Models {
		for i, state := range m.States {
			for s := 0; s < len(state.Streams) && !done[state]; s++ {
				theirs := index[m.Name].States[i].Streams[s].Components
				state.Streams[s].Components = slices.Concat(mixture.Scaled(state.Streams[s].Components, 1-share), mixture.Scaled(theirs, share))
			}
			done[state] = true
		}
	}
	return set, nil
}
