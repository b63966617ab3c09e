package adapt

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/internal/phoneset"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// inputs are all that a method may read.
type inputs struct {
	Original system
	Speech   excerpts
	// Audio is speech without transcripts, in place of Speech. Grammar says what it may hold.
	Audio    excerpts
	Grammar  grammar
	Phones   cache.Ref[*phonetics.Table]
	Source   cache.Ref[*hmm.Set]
	PhoneMap bilingual.Map
}

// need is a set of inputs.
type need uint8

const (
	needSpeech need = 1 << iota
	needPhones
	needSource
	needAudio
)

// only hides the inputs that a method does not need, so that its results do not depend on them.
func (in inputs) only(needs need) inputs {
	if needs&needSpeech == 0 {
		in.Speech = nil
	}
	if needs&needAudio == 0 {
		in.Audio, in.Grammar = nil, grammar{}
	}
	if needs&needPhones == 0 {
		in.Phones = cache.Ref[*phonetics.Table]{}
	}
	if needs&needSource == 0 {
		in.Source, in.PhoneMap = cache.Ref[*hmm.Set]{}, nil
	}
	return in
}

func (in inputs) present() (needs need) {
	for n, absent := range map[need]bool{needSpeech: len(in.Speech) == 0, needPhones: in.Phones.IsZero(), needSource: in.Source.IsZero(), needAudio: len(in.Audio) == 0} {
		if !absent {
			needs |= n
		}
	}
	return needs
}

func (in inputs) with(speech excerpts) inputs {
	in.Speech = speech
	return in
}

// readInputs reads every input and tests them against each other. A mistake in
// one is an error here, before any method could be left out for it.
func (a *run) readInputs() (err error) {
	r := a.recogniser
	if a.inputs.Original, err = a.storeRecogniser(r); err != nil {
		return err
	}
	if a.words, err = r.Lexicon(); err != nil {
		return err
	}
	a.unscored = unscoredWords(a.words)
	if err := a.checkLexicon(r, a.words); err != nil {
		return err
	}
	a.inputs.Phones, err = a.storePhoneSet(phoneSetField, a.opts.PhoneSet, pronounce.PhoneNames(a.words), r.Options().Files)
	if err != nil && a.opts.PhoneSet != "" {
		return err
	} else if err != nil {
		r.Options().Files.Warnf(formats.Position{}, "unknown-phone", "%v", err)
		a.note("The phone set is unknown, so the methods that need its IPA features were left out.")
	}
	if err := a.readSource(); err != nil {
		return err
	}
	if err := a.readGrammar(); err != nil {
		return err
	}
	if a.data.Accented.Speech != "" {
		if err := a.divideSpeech(); err != nil {
			return err
		}
	}
	return a.mapPhones()
}

const phoneSetField, sourcePhoneSetField = "adapt.Options.PhoneSet", "adapt.Options.SourcePhoneSet"

func (a *run) checkLexicon(r *recogniser.Recogniser, lex *lexicon.Lexicon) error {
	var faults []error
	phones, seen := r.Models.Phones(), map[string]bool{}
	for _, entry := range lex.Entries {
		for _, phone := range entry.Phones {
			centre := hmm.Centre(phone)
			if !seen[phone] && !slices.Contains(phones, centre) && !slices.Contains(phones, centre+"_I") && r.Models.Find(phone) == nil {
				at := formats.Position{File: r.Files().Lexicon, Line: entry.Line}
				faults = append(faults, at.Errorf("the phone %q of %q has no model", phone, entry.Word))
			}
			seen[phone] = true
		}
	}
	if a.listFaults(faults); len(faults) > 0 {
		return fmt.Errorf("the lexicon has %d phones that the models lack; `accentkit check` on both says more", len(faults))
	}
	return nil
}

func speechPhones(set *hmm.Set) []string {
	return slices.DeleteFunc(bilingual.Phones(set), phonetics.IsSilence)
}

// readSource checks the first language's models, with their phone set and map if those are named.
func (a *run) readSource() error {
	source, files := a.opts.Source, a.recogniser.Options().Files
	if source == nil {
		return nil
	}
	if err := a.recogniser.NeedGaussians(); err != nil {
		return fmt.Errorf("adapt.Options.Source: %w", err)
	}
	if err := bilingual.Compatible(a.recogniser.Set, source); err != nil {
		return fmt.Errorf("adapt.Options.Source: %w", err)
	}
	digest, err := digestOfSet(source)
	if err != nil {
		return err
	}
	a.inputs.Source = cache.Input(a.store, "source", digest, source)
	if a.opts.SourcePhoneSet != "" {
		if _, err := phoneset.Resolve(sourcePhoneSetField, a.opts.SourcePhoneSet, speechPhones(source), files); err != nil {
			return err
		}
	}
	if a.opts.PhoneMap == "" {
		return nil
	}
	m, err := phonemap.Load(a.opts.PhoneMap, files)
	if err != nil {
		return err
	}
	a.inputs.PhoneMap = bilingual.Map(m)
	if _, _, err := bilingual.Merge(a.recogniser.Set.CloneParameters(), source, a.inputs.PhoneMap, bilingual.MergeOptions{Weight: 0.5}); err != nil {
		return fmt.Errorf("%s: %w", a.opts.PhoneMap, err)
	}
	return nil
}

// mapPhones makes a phone map if there is a source and none was given.
func (a *run) mapPhones() (err error) {
	const enoughSeconds = 15 * 60
	switch {
	case a.opts.Source == nil || a.opts.PhoneMap != "":
	case len(a.inputs.Speech) > 0:
		step := a.inputs.only(needSource).with(a.inputs.Speech.thinned(enoughSeconds))
		a.inputs.PhoneMap, _, err = cache.Do(a.store, "map", step, a.countMap)
	default:
		a.inputs.PhoneMap, err = a.mapByFeatures()
	}
	return err
}

func (w *worker) countMap(in inputs) (bilingual.Map, error) {
	r, err := w.original(in.Original)
	if err != nil {
		return nil, err
	}
	source, err := in.Source.Get(w.store)
	if err != nil {
		return nil, err
	}
	var tally bilingual.Tally
	err = evidence.CountFrames(w.ctx, r, in.Speech.corpus(w.store), source, evidence.SourcePenalty, &tally)
	return bilingual.Best(tally.Rank()), err
}

func (a *run) mapByFeatures() (bilingual.Map, error) {
	targets, sources, files := speechPhones(a.recogniser.Set), speechPhones(a.opts.Source), a.recogniser.Options().Files
	targetTable, err := phoneset.Resolve(phoneSetField, a.opts.PhoneSet, targets, files)
	if err != nil {
		return nil, err
	}
	sourceTable, err := phoneset.Resolve(sourcePhoneSetField, a.opts.SourcePhoneSet, sources, files)
	if err != nil {
		return nil, err
	}
	return bilingual.Best(bilingual.RankByFeatures(targets, targetTable, sources, sourceTable)), nil
}
