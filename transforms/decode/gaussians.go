package decode

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// gaussians is the acoustic model that a set's own states hold.
type gaussians struct {
	bank    *gaussian.Bank
	input   *hmm.InputTransform // may be nil
	adapted *mllr.Adapted       // may be nil
}

// NewModels prepares a set. Its own input and semi-tied transforms, if it has
// any, are applied to each utterance.
func NewModels(set *hmm.Set) (*Models, error) {
	if set.ParentTransform == nil {
		return newGaussianModels(set, nil)
	}
	adapted, err := mllr.Apply(set, nil)
	if err != nil {
		return nil, err
	}
	return NewAdaptedModels(adapted)
}

// NewAdaptedModels prepares a set under a speaker's transforms.
func NewAdaptedModels(adapted *mllr.Adapted) (*Models, error) {
	return newGaussianModels(adapted.Set, adapted)
}

func newGaussianModels(set *hmm.Set, adapted *mllr.Adapted) (*Models, error) {
	if t := set.InputTransform; t != nil && (t.Linear == nil || t.BeforeQualifiers) {
		return nil, fmt.Errorf("the input transform %q is not loaded, or has <PREQUAL>, which is not supported", t.Name)
	}
	var viewOf func(*hmm.Gaussian) int
	if adapted != nil {
		viewOf = adapted.View
	}
	bank, err := gaussian.CompileViews(withTreeStates(set), viewOf)
	if err != nil {
		return nil, err
	}
	m, err := NewModelsWithoutGaussians(set)
	if err != nil {
		return nil, err
	}
	m.gaussians = &gaussians{bank, set.InputTransform, adapted}
	return m, nil
}

// views returns the features as the Gaussians see them.
func (g *gaussians) views(features *feature.Matrix) ([]*feature.Matrix, error) {
	if t := g.input; t != nil {
		if features.Dim != t.Linear.InputSize() {
			return nil, fmt.Errorf("the features have %d values a frame, but the input transform %q takes %d", features.Dim, t.Name, t.Linear.InputSize())
		}
		moved := &feature.Matrix{Kind: features.Kind, Dim: t.Linear.Size, Values: make([]float32, 0, features.Frames()*t.Linear.Size)}
		for frame := range features.Frames() {
			moved.Values = t.Linear.Apply(moved.Values, features.Frame(frame))
		}
		features = moved
	}
	if g.adapted != nil {
		return g.adapted.Views(features), nil
	}
	return []*feature.Matrix{features}, nil
}

// gaussianScorer is the [Scorer] of a set's Gaussians. It keeps its buffers for as
// long as they stay the same.
type gaussianScorer struct {
	*gaussian.Scorer
	of *gaussians
}

func (s *gaussianScorer) States() int { return s.of.bank.Len() }

func (s *gaussianScorer) load(g *gaussians, features *feature.Matrix) error {
	if g == nil {
		return errors.New("the models were prepared without Gaussians, so they take scores, not features")
	}
	views, err := g.views(features)
	if err != nil {
		return err
	}
	if s.of != g {
		s.Scorer, s.of = g.bank.NewScorer(), g
	}
	return s.Load(views...)
}
