package adapt

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
)

// problemsShown bounds the list of faults; `accentkit check` gives them all.
const problemsShown = 20

// check tests the inputs against each other, and divides the speech.
func (p *pipeline) check() (err error) {
	if err := p.checkRecogniser(); err != nil || p.inputs.Data.Speech == "" {
		return err
	}
	if p.all, err = p.usable(learning); err != nil {
		return err
	}
	p.speakersKnown = p.nameSpeakers(p.all)
	if p.inputs.Dev.Given() {
		err = p.useTuningSet()
	} else {
		err = p.holdOutSpeakers()
	}
	if err != nil {
		return err
	}
	for _, f := range p.folds {
		p.tested.utterances = append(p.tested.utterances, f.test.utterances...)
	}
	if p.inputs.NativeSpeech != "" {
		p.native, err = p.usable(native)
		p.native = p.native.thinned(tuningSeconds)
	}
	return err
}

func (p *pipeline) checkRecogniser() error {
	var problems []formats.Problem
	phones, seen := p.base.Models.Phones(), map[string]bool{}
	for _, entry := range p.lexicon.Entries {
		for _, phone := range entry.Phones {
			centre := hmm.Centre(phone)
			if !seen[phone] && !slices.Contains(phones, centre) && !slices.Contains(phones, centre+"_I") && p.base.Models.Find(phone) == nil {
				problems = append(problems, formats.Problem{
					Position: formats.Position{File: p.inputs.Lexicon.Path(p.base), Line: entry.Line},
					Message:  fmt.Sprintf("the phone %q of %q has no model", phone, entry.Word),
				})
			}
			seen[phone] = true
		}
	}
	if len(problems) > 0 {
		p.list(problems)
		return fmt.Errorf("the lexicon has %d phones that the models lack; `accentkit check` on both says more", len(problems))
	}
	if !p.inputs.Grammar.Given() {
		return nil
	}
	g, err := p.grammar(grammar{})
	if err != nil {
		return err
	}
	_, compiler, err := p.prepare(system{})
	if err == nil {
		_, err = g.Compile(p.env, compiler)
	}
	return err
}

func (p *pipeline) list(problems []formats.Problem) {
	for _, problem := range problems[:min(len(problems), problemsShown)] {
		p.env.Notef("%s", problem)
	}
	if more := len(problems) - problemsShown; more > 0 {
		p.env.Notef("and %d more", more)
	}
}

// usable reads the speech of a role, and stops at faults unless told to skip them.
func (p *pipeline) usable(r role) (part, error) {
	speech, problems, err := p.survey(r)
	if err != nil {
		return part{}, err
	}
	p.list(problems)
	switch {
	case len(speech.utterances) == 0:
		return part{}, fmt.Errorf("--%s holds no utterance that can be used", r)
	case len(problems) > 0 && !p.opts.SkipUnusable:
		return part{}, fmt.Errorf("%d of %d utterances of --%s cannot be used; mend them, or leave them out with --skip-unusable",
			len(problems), len(problems)+len(speech.utterances), r)
	case len(problems) > 0:
		p.note("%d utterances of --%s could not be used.", len(problems), r)
	}
	return speech, nil
}

// nameSpeakers makes an utterance without a speaker its own, and reports whether any had one.
func (p *pipeline) nameSpeakers(speech part) (known bool) {
	for i := range speech.utterances {
		u := &speech.utterances[i]
		if known = known || u.speaker != ""; u.speaker == "" {
			u.speaker = u.name
		}
	}
	return known
}

func (p *pipeline) useTuningSet() error {
	dev, err := p.usable(tuning)
	if err != nil {
		return err
	}
	if !p.nameSpeakers(dev) {
		p.note("The speakers of --dev-speech are unknown, so the intervals are over utterances and too narrow; give --dev-speakers.")
	}
	tuned := map[key]bool{}
	for _, u := range dev.utterances {
		tuned[u.digest] = true
	}
	learn := p.all.where(func(u utterance) bool { return !tuned[u.digest] })
	if len(learn.utterances) == 0 {
		return fmt.Errorf("all of --speech is also in --dev-speech, which would prove nothing; leave out --dev-speech to have speakers held out")
	}
	if shared := len(p.all.utterances) - len(learn.utterances); shared > 0 {
		p.note("%d utterances of --speech are also in --dev-speech, and were not learnt from.", shared)
	}
	p.all, p.folds = learn, []fold{{learn, dev.thinned(tuningSeconds)}}
	return nil
}

func (p *pipeline) holdOutSpeakers() error {
	if len(p.all.utterances) < 2 {
		return fmt.Errorf("--speech holds one utterance; measuring a gain needs at least two")
	}
	if !p.speakersKnown {
		p.note("The speakers are unknown, so utterances were held out, and the gain may not carry over to other speakers; give --speakers.")
	} else if len(p.all.speakers()) == 1 {
		p.note("There is one speaker, so utterances were held out, and the gain may not carry over to other speakers.")
		for i := range p.all.utterances {
			p.all.utterances[i].speaker += " " + strconv.Itoa(i+1)
		}
		p.speakersKnown = false
	}
	p.folds = holdOut(p.all)
	return nil
}
