package adapt

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

// This file is the policy of the search: what is tried on top of what, and what is
// chosen. It knows methods only by their entries, and speech only through a [measurer].

// stage is a part of the search.
type stage int

const (
	// predicting needs no accented speech. Its methods are alternatives. Training on
	// ample speech leaves nothing of their gain, so there they are tried only on request.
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
	// Models is the kind of the recogniser's; by default Gaussians.
	Models modelKind
	// First is the setting from which tuning starts.
	First setting
	// Inputs are those that are present, and Methods, if any, the only ones allowed.
	Inputs  need
	Methods []string
	// Seconds is the length of the accented speech, which is tested in Folds.
	Seconds float64
	Folds   int
	// Speakers is the number who are learnt from, and Words the length of their text, each sentence counted once.
	Speakers, Words int
	// MaxSlowdown, unless it is 0, bounds the result's decoding time as a multiple of the baseline's.
	MaxSlowdown float64
	// Contexts is set unless the models are monophones.
	Contexts bool
	// Native is set if errors on native speech may rise by NativeLoss per cent at most.
	Native     bool
	NativeLoss float64
	// LearnsNative is set if every method learns from native speech too, which lasts NativeSeconds.
	LearnsNative  bool
	NativeSeconds float64
}

// scarce reports whether training alone would fit the speakers or their text more than the accent.
func (s situation) scarce() bool { return s.Seconds < 20*60 || s.Words < 1500 || s.fewSpeakers() }

// fewSpeakers reports whether those held out may all be like those learnt from, say
// all women. A loss for others would then not show, so only cautious methods are tried unasked.
func (s situation) fewSpeakers() bool { return s.Speakers < 6 }

// named reports whether the user asked for a method, which is then tried even where it seldom helps.
func (s situation) named(method string) bool { return slices.Contains(s.Methods, method) }

func (s situation) allows(m method) bool {
	if s.FixedGraph && m.stage >= learningVariants && !s.named(m.name) {
		return false // the toolkit would not use the result
	}
	return m.needs&^s.Inputs == 0 && cmp.Or(m.serves, gaussians)&cmp.Or(s.Models, gaussians) != 0 && (s.Methods == nil || s.named(m.name))
}

// choose measures the baseline and the methods, alone and stacked. It returns
// the baseline twice if nothing helps.
func (s *search) choose() (baseline, chosen *trial, err error) {
	if s.baseline = s.tuneBaseline(); s.baseline == nil {
		return nil, nil, s.err
	}
	predicted := s.bestOf(predicting, s.baseline)
	models := better(predicted, s.bestOf(training, s.baseline), s.bestOf(training, predicted))
	models = s.eachOf(refining, models)
	chosen = s.finish(models)
	if s.scarce() {
		if s.Models != networks { // a network's training is gentle enough to build on, and listening is slow
			chosen = better(s.finish(s.baseline), chosen)
		}
		chosen = s.preferUsual(chosen)
	}
	chosen = s.withinLimits(models, s.cheapestLike(chosen))
	if s.SpeakerAdaptive && s.Methods == nil {
		s.note("Speaker-adaptive models decode everything three times, so the slower methods are tried only when they are named.")
	}
	for _, name := range s.Methods {
		if !slices.ContainsFunc(s.trials, func(t *trial) bool { return t.recipe.uses(name) }) {
			s.note(fmt.Sprintf("The method %s was not tried, since it does not suit these inputs or the other methods named.", name))
		}
	}
	if s.retuneBaseline(chosen.setting); !s.convincing(chosen) {
		if chosen.errors() < s.baseline.errors() {
			s.note(fmt.Sprintf("The best system, %s, had %.1f%% word errors, but this speech is too little to rule out chance.", chosen.recipe, chosen.wer()))
		}
		chosen = s.baseline
	}
	return s.baseline, chosen, s.err
}

// finish tries what follows the training of models. If splitting helps it will be kept, so variants
// are measured with it: that is the system that matters, and it decodes far faster.
func (s *search) finish(models *trial) *trial {
	split := s.bestOf(splitting, models)
	suffix := split.recipe[len(models.recipe):]
	guessed := s.bestBefore(suffix, guessingVariants, split)
	best := better(guessed, s.bestBefore(suffix, guessingVariants, s.bestBefore(suffix, learningVariants, split)))
	if len(suffix) > 0 && !s.named("rescore") {
		return best // on the test bed a second pass gains far less than triphones
	}
	if s.Models > gaussians {
		models = best // a network's lattices stay small, and its toolkit runs only the first pass
	}
	return better(best, s.bestOf(rescoring, models))
}

// usual is the stack that did best on the test bed with little speech.
func (s *search) usual() recipe {
	if s.Models > gaussians {
		return s.allowedOf(recipe{scheduleFor(s.situation), simplify{0.3}})
	}
	return s.allowedOf(recipe{merge{0.25}, cautiousTraining(s.situation), simplify{0.3}})
}

// preferUsual guards against little tuning speech, which would discard small gains
// one by one. The usual stack stands unless another clearly beats it.
func (s *search) preferUsual(chosen *trial) *trial {
	usual := s.try(s.usual(), chosen, 1)
	if usual != nil && usual != s.baseline && usual.few() && s.convincing(usual) && s.corrected(chosen, usual).chance() < 0.95 {
		return usual
	}
	return better(usual, chosen)
}

// corrected is the advantage of a trial, less what it owes to being the best of many.
// The usual stack was named beforehand, and owes nothing.
func (s *search) corrected(t, over *trial) advantage {
	// A gain differs from word to word, so a short text says little of other texts.
	const spreadOfWords = 0.3
	a := advantageOf(t.outcome, over.outcome)
	a.deviation = math.Hypot(a.deviation, spreadOfWords*over.wer()/math.Sqrt(float64(max(s.Words, 1))))
	if t != over && t.recipe.String() != s.usual().String() {
		a.points -= optimism(s.baseline, s.trials)
	}
	return a
}

// convincing reports whether a trial may replace the originals. The less harm it could do, the less proof it needs.
func (s *search) convincing(t *trial) bool {
	needed := 0.95
	// A network's schedule is already as gentle as the speech is scarce.
	if cautious := !t.recipe.replacesModels() || s.Models == networks && !s.fewSpeakers(); cautious && (t.few() || s.scarce()) {
		needed = 0.8
	} else if !cautious && s.fewSpeakers() {
		needed = 0.99
	}
	return t == s.baseline || s.corrected(t, s.baseline).chance() >= needed
}

// cheapestLike returns the fastest system that the tuning speech cannot tell from the best.
func (s *search) cheapestLike(best *trial) *trial {
	const clearSaving, toldApart = 0.8, 0.7
	cheapest := best
	for _, t := range s.trials {
		if t != s.baseline && t.cost.work() < min(clearSaving*best.cost.work(), cheapest.cost.work()) &&
			advantageOf(best.outcome, t.outcome).chance() < toldApart && s.convincing(t) {
			cheapest = t
		}
	}
	return cheapest
}

// withinLimits returns the best trial that is fast enough, and keeps native errors within their limit.
func (s *search) withinLimits(models, best *trial) *trial {
	if s.Native {
		s.measureOnNative(s.baseline)
	}
	if t := s.admitted(best); t == best {
		return best
	} else if t != nil {
		best = t // the limit on time cost some errors, so another may now be better
	} else {
		if best = s.baseline; s.Native {
			best = better(best, s.sparingNatives(models))
		}
		if s.Native && (s.Models != networks || best == s.baseline) {
			best = better(best, s.admitted(s.finish(s.baseline)))
		}
	}
	// Each costs a decode or several, so only the likeliest of the rest are tried.
	rest := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return t.native != nil && !s.sparesNatives(t) })
	slices.SortStableFunc(rest, func(a, b *trial) int { return cmp.Compare(a.errors(), b.errors()) })
	for i, tried := 0, 0; i < len(rest) && tried < 5 && better(best, rest[i]) != best; i++ {
		// If none of the best new models serves native speakers, nor will the others.
		if t := rest[i]; !s.Native || !t.recipe.replacesModels() || best.recipe.replacesModels() {
			best, tried = better(best, s.admitted(t)), tried+1
		}
	}
	s.noteRefused(best)
	return best
}

// admitted returns a trial if it keeps to the limits, with a narrower beam if that is what it takes, or else nil.
func (s *search) admitted(t *trial) *trial {
	const narrowest = 4
	for t != nil && s.MaxSlowdown > 0 && t.cost.work() > s.MaxSlowdown*s.baseline.cost.work() {
		if t.setting.Narrowing == narrowest || t.errors() >= s.baseline.errors() {
			return nil
		}
		t = s.narrowed(t)
	}
	if t == nil || s.Native && (!s.measureOnNative(t) || !s.sparesNatives(t)) {
		return nil
	}
	return t
}

func (s *search) sparesNatives(t *trial) bool {
	return t.native.mostSpared && t.native.after <= t.native.before*(1+s.NativeLoss/100)+s.nativeSlack(t.native.before)
}

// nativeSlack is the points of native errors that are allowed beyond the relative limit. Originals that make
// almost none have usually been trained on that speech, and any further training loses a part of that memory.
// A share of so few errors is also less than one word.
func (s *search) nativeSlack(before float64) float64 {
	const almostNone = 2
	if before >= almostNone || s.NativeLoss == 0 {
		return 0
	}
	slack := 0.5
	if s.Models == networks {
		slack = 1 // averaged weights keep less of that memory than mixtures side by side
	}
	s.note(fmt.Sprintf("The originals make under %d%% errors on the native speech, so they have probably been trained on it. "+
		"Their rate was allowed to rise by %g more. Native speakers whom they have not heard would be a better test.", almostNone, slack))
	return slack
}

// sparingNatives blends adapted models with ever more of the originals, until native speakers are served.
func (s *search) sparingNatives(models *trial) *trial {
	if t := s.admitted(models); t != nil || !models.recipe.replacesModels() || !s.allows(blendMethod) {
		return t
	}
	shares := []float64{0.5, 0.8, 0.95, 0.99, 0.998}
	if s.Models == networks {
		shares = []float64{0.2, 0.35, 0.5, 0.7, 0.9} // weights are averaged, where the better of two mixtures wins
	}
	for _, share := range shares {
		if t := s.admitted(s.try(models.recipe.then(blend{Share: share}), models, 1)); t != nil {
			return t
		}
	}
	return nil
}

// replacesModels is false of a cautious recipe, in which the original Gaussians survive.
func (r recipe) replacesModels() bool {
	return slices.ContainsFunc(r, func(s step) bool { return methodOf(s).replacesModels })
}

// noteRefused tells what the limit on native errors costs, by the better system that came nearest to it.
func (s *search) noteRefused(chosen *trial) {
	refused := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool { return t.native == nil || s.sparesNatives(t) || better(chosen, t) == chosen })
	if len(refused) == 0 {
		return
	}
	t := slices.MinFunc(refused, func(a, b *trial) int {
		return cmp.Compare(a.native.after-a.native.before, b.native.after-b.native.before)
	})
	s.note(fmt.Sprintf("The limit on native errors ruled out %s, with %.1f%% word errors; it raises native errors from %.1f%% to %.1f%%.",
		t.recipe, t.wer(), t.native.before, t.native.after))
}
