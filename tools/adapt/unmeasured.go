package adapt

import (
	"slices"

	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/internal/option"
)

// This file adapts where no errors can be counted. Its recipes were chosen on the
// development set of the test bed, since here there is nothing to choose on.

// predict adapts without speech.
func (a *run) predict() error {
	if a.opts.Source == nil && a.recogniser.NeedGaussians() == nil {
		a.note("Models of the speakers' first language would gain more.")
	}
	return a.apply(recipe{merge{0.5}, simplify{0.3}}, "Without accented speech the gain is unmeasured. Five minutes of it would measure it and gain more.")
}

// checkUnmeasured refuses what needs errors to be counted.
func (a *run) checkUnmeasured() error {
	if a.recogniser.System().Network != nil {
		return option.Errorf("a network that learns from its own words may well get worse; give transcripts, " +
			"or some transcribed speech as adapt.Data.Dev.Speech on which to measure it")
	}
	if a.data.Native.Speech == "" && a.opts.MaxSlowdown == 0 && !a.opts.SamePrompts && a.opts.Methods == nil {
		return nil
	}
	return option.Errorf("without transcripts nothing is measured, so adapt.Data.Native.Speech, adapt.Options.Methods, adapt.Options.MaxSlowdown " +
		"and adapt.Options.SamePrompts need some transcribed speech as adapt.Data.Dev.Speech")
}

// learnUnaided adapts to speech without transcripts.
func (a *run) learnUnaided() error {
	a.summary.Learning = a.inputs.Audio.describe()
	a.note("The words that were learnt from are model-labelled: the recogniser's own, of which many are wrong. " +
		"Native speakers were not considered, and usually lose.")
	return a.apply(recipe{merge{0.5}, safeSelfTraining, simplify{0.3}}, "The speech has no transcripts, so no errors were counted and the gain is unmeasured. "+
		"A few transcribed minutes as tuning speech would measure it.")
}

// apply delivers the steps of a recipe that the inputs allow.
func (a *run) apply(r recipe, verdict string) error {
	allowed := a.situation().allows
	if r = slices.DeleteFunc(r, func(s step) bool { return !allowed(methodOf(s)) }); len(r) == 0 {
		return option.Errorf("no method suits these inputs; give accented speech with adapt.Data.Accented.Speech")
	}
	s, err := a.build(a.inputs, r)
	if err != nil {
		return err
	}
	a.summary.Changed, a.summary.Verdict = true, verdict
	a.note("The language scale and word penalty below are not tuned.")
	for _, step := range r {
		a.summary.Steps = append(a.summary.Steps, summary.Step{Method: step.method(), Description: step.describe()})
	}
	return a.deliver(delivery{system: s, search: searchFor(a.recogniser, usualSetting(a.recogniser))})
}
