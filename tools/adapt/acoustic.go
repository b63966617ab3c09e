package adapt

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/train"
)

// passes returns a method that aligns the speech and then updates the models repeatedly.
func (p *pipeline) passes(m method, n int, update func(*hmm.Set, *train.Statistics) (*hmm.Set, error)) method {
	m.apply = func(k key, from system, speech part) (system, error) {
		t, err := p.newTrainer(k, from, speech)
		for i := 0; i < n && err == nil; i++ {
			err = t.pass(update)
		}
		if err != nil {
			return system{}, err
		}
		return t.finish()
	}
	return m
}

func (p *pipeline) mllr(frames float64) method {
	const leaves = 64
	return p.passes(method{
		name: "mllr", label: fmt.Sprintf("mllr(%g)", frames),
		description: fmt.Sprintf("Linear regression of means and variances, with a transform for each class of at least %g frames.", frames),
	}, 2, func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		tree, err := cluster.RegressionTree(set, cluster.RegressionOptions{Name: "adapt", Leaves: leaves, NonSpeech: nonSpeech(set)})
		if err != nil {
			return nil, inapplicable{err}
		}
		transform, err := mllr.Estimate(set, stats, mllr.Options{Tree: tree, MinOccupancy: frames, Variances: true, Prior: 100})
		if err != nil {
			return nil, inapplicable{err}
		}
		adapted, err := mllr.Apply(set, transform)
		if err == nil && adapted.MovesFeatures() {
			err = errors.New("the models have a semi-tied transform")
		}
		if err != nil {
			return nil, inapplicable{err}
		}
		return adapted.Set, nil
	})
}

func nonSpeech(set *hmm.Set) map[*hmm.Gaussian]bool {
	gaussians := map[*hmm.Gaussian]bool{}
	for _, m := range set.Models {
		if phonetics.IsSilence(hmm.Centre(m.Name)) {
			for _, state := range m.States {
				for _, stream := range state.Streams {
					for _, c := range mixture.Live(stream.Components) {
						gaussians[c.Gaussian] = true
					}
				}
			}
		}
	}
	return gaussians
}

func reestimate(prior float64) func(*hmm.Set, *train.Statistics) (*hmm.Set, error) {
	return func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		_, err := stats.Update(train.Update{Parameters: train.AllParameters, Prior: prior, WeightFloor: 2 * train.MinWeight})
		return applicable(set, err)
	}
}

// weights leaves the Gaussians alone, so it is safe with very little speech.
func (p *pipeline) weights() method {
	return p.passes(method{
		name: "weights", label: "weights", description: "Mixture weights and transitions are re-estimated.",
	}, 2, func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		_, err := stats.Update(train.Update{Parameters: train.Weights | train.Transitions, Prior: 50, WeightFloor: 10 * train.MinWeight})
		return applicable(set, err)
	})
}

func (p *pipeline) maximumAPosteriori(prior float64, n int) method {
	return p.passes(method{
		name: "map", label: fmt.Sprintf("map(%g×%d)", prior, n),
		description: fmt.Sprintf("%d passes of MAP estimation, in which the old parameters weigh %g frames.", n, prior),
	}, n, reestimate(prior))
}
