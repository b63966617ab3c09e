package adapt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

// This file is the policy of the search: what is tried on top of what, and what is
// chosen. It knows methods only by their entries, and speech only through a [measurer].

// stage is a part of the search.
type stage int

const (
	// predicting needs no accented speech. Its methods are alternatives.
	predicting stage = iota
	// training methods are alternatives, on the originals and on the best prediction.
	training
	// refining methods are each tried on the best models so far.
	refining
	// learningVariants methods are alternatives, on the best models.
	learningVariants
	// guessingVariants methods are tried with and without learnt variants.
	guessingVariants
	// splitting comes last, since no other method knows the models that it makes.
	splitting
	// rescoring models the same thing as variants, and lattices of many variants
	// are slow, so it is tried in their place.
	rescoring
)

// situation is what the policy and the methods know of a run.
type situation struct {
	driver.Traits
	// Inputs are those that are present, and Methods, if any, the only ones allowed.
	Inputs  need
	Methods []string
	// Seconds is the length of the accented speech, which is tested in Folds.
	Seconds float64
	Folds   int
	// PhoneLoop is false for triphones with position marks, whose loop is too large to search.
	PhoneLoop bool
	// Native is set if errors on native speech may rise by NativeLoss per cent at most.
	Native     bool
	NativeLoss float64
}

// scarce reports whether training alone would fit the speakers more than the accent.
func (s situation) scarce() bool { return s.Seconds < 20*60 }

// named reports whether the user asked for a method, which is then tried even where it seldom helps.
func (s situation) named(method string) bool { return slices.Contains(s.Methods, method) }

func (s situation) allows(m method) bool {
	return m.needs&^s.Inputs == 0 && (s.Methods == nil || s.named(m.name))
}

// choose measures the baseline and the methods, alone and stacked. It returns
// the baseline twice if nothing helps.
func (s *search) choose() (baseline, chosen *trial, err error) {
	// Every other system starts from the baseline's setting, so that may move farthest.
	if baseline = s.try(nil, nil, 4); baseline == nil {
		return nil, nil, s.err
	}
	predicted := s.bestOf(predicting, baseline)
	models := better(predicted, s.bestOf(training, baseline), s.bestOf(training, predicted))
	models = s.eachOf(refining, models)
	chosen = s.withVariants(models)
	if s.scarce() || s.Native {
		// Here the new models may be refused, or may not hold up on new speakers.
		chosen = better(s.withVariants(baseline), chosen)
	}
	if s.scarce() {
		chosen = s.preferUsual(baseline, chosen)
	}
	chosen = better(chosen, s.bestOf(splitting, models), s.bestOf(splitting, chosen), s.bestOf(rescoring, models))
	if s.Native {
		chosen = s.withinNativeLoss(baseline, models, chosen)
	}
	for _, name := range s.Methods {
		if !slices.ContainsFunc(s.trials, func(t *trial) bool { return t.recipe.uses(name) }) {
			s.note(fmt.Sprintf("The method %s was not tried, since it does not suit these inputs or the other methods named.", name))
		}
	}
	if !convincing(chosen, baseline) {
		chosen = baseline
	}
	return baseline, chosen, s.err
}

func (s *search) withVariants(t *trial) *trial {
	return s.bestOf(guessingVariants, s.bestOf(learningVariants, t))
}

// preferUsual guards against little tuning speech, which would discard small gains
// one by one. The stack that did best on the test bed stands unless another clearly beats it.
func (s *search) preferUsual(baseline, chosen *trial) *trial {
	usual := s.try(s.allowedOf(recipe{merge{0.25}, cautiousTraining(s.situation), simplify{0.3}}), chosen, 1)
	if usual != nil && usual.few() && convincing(usual, baseline) && chance(chosen, usual) < 0.95 {
		return usual
	}
	return better(usual, chosen)
}

// withinNativeLoss returns the best trial that keeps native errors within the
// limit. Adapted models mostly do not, so it also tries them blended with the originals.
func (s *search) withinNativeLoss(baseline, models, best *trial) *trial {
	s.measureOnNative(baseline, baseline)
	fits := func(t *trial) bool {
		return t != nil && s.measureOnNative(t, baseline) && t.native.after <= t.native.before*(1+s.NativeLoss/100)
	}
	if fits(best) {
		return best
	}
	chosen := baseline
	for _, share := range []float64{0.5, 0.8, 0.95, 0.99, 0.998} {
		if !models.recipe.replacesModels() || !s.allows(blendMethod) {
			break
		}
		if t := s.try(models.recipe.then(blend{Share: share}), models, 1); fits(t) {
			chosen = better(chosen, t)
			break
		}
	}
	// Native speech is slow to decode, so only the likeliest of the rest are tried.
	rest := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool {
		return t.native != nil || t.recipe.replacesModels() || better(chosen, t) != t
	})
	slices.SortStableFunc(rest, func(a, b *trial) int { return cmp.Compare(a.errors(), b.errors()) })
	if at := slices.IndexFunc(rest[:min(len(rest), 5)], fits); at >= 0 {
		chosen = rest[at]
	}
	s.noteRefused(chosen)
	return chosen
}

func (r recipe) replacesModels() bool {
	return slices.ContainsFunc(r, func(s step) bool { return methodOf(s).replacesModels })
}

// noteRefused tells what the limit costs, by the better system that came nearest to it.
func (s *search) noteRefused(chosen *trial) {
	refused := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return t.native == nil || better(chosen, t) == chosen })
	if len(refused) == 0 {
		return
	}
	t := slices.MinFunc(refused, func(a, b *trial) int {
		return cmp.Compare(a.native.after-a.native.before, b.native.after-b.native.before)
	})
	s.note(fmt.Sprintf("The limit on native errors ruled out %s, with %.1f%% word errors; it raises native errors from %.1f%% to %.1f%%.",
		t.recipe, t.wer(), t.native.before, t.native.after))
}
