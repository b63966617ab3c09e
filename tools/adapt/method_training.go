package adapt

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/mmi"
	"github.com/accentkit/accentkit/transforms/train"
)

// The standard ways to train on accented speech, from few parameters to many.

var (
	globalRegression = regression{}
	usualRegression  = regression{FramesEach: 1000}
	usualMAP         = mapPasses{Prior: 10, Passes: 4}
)

func repeat(n int, u update) []update { return slices.Repeat([]update{u}, n) }

func reestimate(u train.Update) update {
	return func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
		_, err := stats.Update(u)
		return set, err
	}
}

func withPrior(frames float64) update {
	return reestimate(train.Update{Parameters: train.AllParameters, Prior: frames, WeightFloor: 2 * train.MinWeight})
}

var mllrMethod = method{
	name: "mllr", help: "moves means and variances by a few linear transforms",
	needs: needSpeech, stage: training, replacesModels: true,
	candidates: func(s situation, from recipe) []recipe {
		return slices.Concat(when(len(from) == 0 && s.scarce(), recipe{globalRegression}), when(len(from) == 0, recipe{usualRegression}))
	},
}

type regression struct{ FramesEach float64 }

func (regression) method() string { return "mllr" }
func (r regression) String() string {
	if r == globalRegression {
		return "mllr(global)"
	}
	return fmt.Sprintf("mllr(%g)", r.FramesEach)
}

func (r regression) describe() string {
	if r == globalRegression {
		return "One linear transform of all the means and variances."
	}
	return fmt.Sprintf("Linear regression of means and variances, with a transform for each class of at least %g frames.", r.FramesEach)
}

func (r regression) build(b *builder) (system, error) { return b.train(repeat(2, r.update)...) }

func (r regression) update(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) {
	opts, err := mllr.Options{MinOccupancy: r.FramesEach, Variances: true, Prior: 100}, error(nil)
	if r != globalRegression {
		if opts.Tree, err = mllr.Tree(set, mllr.TreeOptions{}); err != nil {
			return nil, err
		}
	}
	transform, err := mllr.Estimate(set, stats, opts)
	if err != nil {
		return nil, err
	}
	adapted, err := mllr.Apply(set, transform)
	if err != nil {
		return nil, err
	} else if adapted.MovesFeatures() {
		return nil, errors.New("the models have a semi-tied transform")
	}
	return adapted.Set, nil
}

var mapMethod = method{
	name: "map", help: "re-estimates all parameters, with the old ones as a prior",
	needs: needSpeech, stage: training, replacesModels: true,
	candidates: func(s situation, from recipe) []recipe {
		return slices.Concat(when(len(from) == 0 && s.scarce(), recipe{usualMAP}), when(!from.uses("parallel"), recipe{usualRegression, usualMAP}))
	},
}

type mapPasses struct {
	Prior  float64
	Passes int
}

func (mapPasses) method() string   { return "map" }
func (m mapPasses) String() string { return fmt.Sprintf("map(%g×%d)", m.Prior, m.Passes) }
func (m mapPasses) describe() string {
	return fmt.Sprintf("%d passes of MAP estimation, in which the old parameters weigh %g frames.", m.Passes, m.Prior)
}

func (m mapPasses) build(b *builder) (system, error) {
	return b.train(repeat(m.Passes, withPrior(m.Prior))...)
}

var weightsMethod = method{
	name: "weights", help: "re-estimates only mixture weights and transitions",
	needs: needSpeech, stage: training,
	// It leaves the Gaussians alone, so it is safe with very little speech. It pays after a prediction, which adds components.
	candidates: func(s situation, from recipe) []recipe {
		return when(s.scarce() && len(from) > 0 || s.named("weights"), recipe{weights{}})
	},
}

type weights struct{}

func (weights) method() string   { return "weights" }
func (weights) String() string   { return "weights" }
func (weights) describe() string { return "Mixture weights and transitions are re-estimated." }

func (weights) build(b *builder) (system, error) {
	return b.train(repeat(2, reestimate(train.Update{Parameters: train.Weights | train.Transitions, Prior: 50, WeightFloor: 10 * train.MinWeight}))...)
}

var growMethod = method{
	name: "grow", help: "splits the components of states that have speech enough, and trains them",
	needs: needSpeech, stage: training, replacesModels: true,
	// The passes before growing pay only together with it, so they are tried as one.
	candidates: func(s situation, from recipe) []recipe {
		return when(len(from) == 0 && (!s.scarce() || s.named("grow")), recipe{usualRegression, usualMAP, usualMAP, grow{FramesEach: 60, Passes: 4}})
	},
}

type grow struct {
	FramesEach float64
	Passes     int
}

func (grow) method() string { return "grow" }
func (grow) String() string { return "grow" }
func (g grow) describe() string {
	return fmt.Sprintf("Mixtures grow up to twofold, while each component has %g frames, and are trained for %d passes.", g.FramesEach, g.Passes)
}

func (g grow) build(b *builder) (system, error) {
	split := func(set *hmm.Set, stats *train.Statistics) (*hmm.Set, error) { return set, stats.Grow(g.FramesEach) }
	return b.train(slices.Insert(repeat(g.Passes, withPrior(3)), 0, split)...)
}

var mmiMethod = method{
	name: "mmi", help: "trains discriminatively, against freely recognised phones",
	needs: needSpeech, stage: refining, replacesModels: true,
	candidates: func(s situation, _ recipe) []recipe {
		return when(!s.scarce() || s.named("mmi"), recipe{discriminative{mmi.DefaultOptions()}})
	},
}

type discriminative struct{ mmi.Options }

func (discriminative) method() string { return "mmi" }
func (discriminative) String() string { return "mmi" }
func (d discriminative) describe() string {
	return fmt.Sprintf("%d passes of discriminative training against freely recognised phones.", d.Passes)
}

func (d discriminative) build(b *builder) (system, error) {
	set, err := b.set(b.From)
	if err != nil {
		return system{}, err
	} else if err := mixture.CheckUntied(set); err != nil {
		return system{}, unsuitedError{err}
	}
	labelled, phones, err := b.aligned()
	if err != nil {
		return system{}, err
	}
	t := &trainer{b, b.From, labelled}
	err = mmi.Train(mmi.Speech{
		Phones: phones,
		Reference: func() (*train.Statistics, error) {
			if err := t.advance(set); err != nil {
				return nil, err
			}
			return t.gather(set, labelled)
		},
		Competing: func(bigram *ngram.Model, search decode.Search) (*train.Statistics, error) {
			loop, err := keep(b, "grammar", &recogniser.Grammar{Path: "the phone bigram", LM: bigram})
			if err != nil {
				return nil, err
			}
			recognised, _, err := b.align(t.system.acoustic(), labelled, alignTask{Search: search, Phones: loop})
			if err != nil {
				return nil, err
			}
			return t.gather(set, recognised)
		},
	}, d.Options)
	if err == nil {
		err = t.advance(set)
	}
	return t.system, err
}
