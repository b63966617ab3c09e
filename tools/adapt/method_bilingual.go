package adapt

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// Witt and Young's three ways to predict accented models from those of the first language.

// unlessAmple offers a prediction where training would not outdo it, or if it is asked for.
func unlessAmple(candidates ...recipe) func(situation, recipe) []recipe {
	return func(s situation, _ recipe) []recipe {
		return when(s.scarce() || s.named(candidates[0][0].method()), candidates...)
	}
}

func (b *builder) withSource(apply func(target, source *hmm.Set) (*hmm.Set, bilingual.Report, error)) (system, error) {
	source, err := b.Source.Get(b.store)
	if err != nil {
		return system{}, err
	}
	return b.change(func(target *hmm.Set) (*hmm.Set, error) {
		set, _, err := apply(target, source)
		return set, err
	})
}

var mergeMethod = method{
	name: "merge", help: "adds the mixture of a first-language phone to each state",
	needs: needSource, stage: predicting, candidates: unlessAmple(recipe{merge{0.5}}, recipe{merge{0.25}}),
}

type merge struct{ Weight float64 }

func (merge) method() string   { return "merge" }
func (m merge) String() string { return fmt.Sprintf("merge(%g)", m.Weight) }
func (m merge) describe() string {
	return fmt.Sprintf("Each state takes in the mixture of its first-language phone, with weight %g.", m.Weight)
}

func (m merge) build(b *builder) (system, error) {
	return b.withSource(func(target, source *hmm.Set) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Merge(target, source, b.PhoneMap, bilingual.MergeOptions{Weight: m.Weight})
	})
}

var parallelMethod = method{
	name: "parallel", help: "puts the model of a first-language phone beside each model",
	needs: needSource, stage: predicting,
	// It adds states, which would make trees and graphs stale.
	candidates: func(s situation, from recipe) []recipe {
		return when(!s.FixedStates, unlessAmple(recipe{parallelModels{0.5}})(s, from)...)
	},
}

type parallelModels struct{ Weight float64 }

func (parallelModels) method() string   { return "parallel" }
func (p parallelModels) String() string { return fmt.Sprintf("parallel(%g)", p.Weight) }
func (p parallelModels) describe() string {
	return fmt.Sprintf("Each model stands beside its first-language phone, which is entered with probability %g.", p.Weight)
}

func (p parallelModels) build(b *builder) (system, error) {
	return b.withSource(func(target, source *hmm.Set) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Parallel(target, source, b.PhoneMap, p.Weight)
	})
}

var combineMethod = method{
	name: "combine", help: "moves each mean towards a first-language phone",
	needs: needSource, stage: predicting, candidates: unlessAmple(recipe{combine{0.3}}),
}

type combine struct{ Weight float64 }

func (combine) method() string   { return "combine" }
func (c combine) String() string { return fmt.Sprintf("combine(%g)", c.Weight) }
func (c combine) describe() string {
	return fmt.Sprintf("Each mean moves %g of the way to its first-language phone.", c.Weight)
}

func (c combine) build(b *builder) (system, error) {
	return b.withSource(func(target, source *hmm.Set) (*hmm.Set, bilingual.Report, error) {
		return bilingual.Combine(target, source, b.PhoneMap, bilingual.CombineOptions{Weights: []float64{c.Weight}})
	})
}
