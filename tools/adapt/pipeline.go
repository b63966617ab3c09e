// Package pipeline is the adapt command: it tries the methods that the inputs
// allow, alone and stacked, measures each on speech that it did not learn from,
// and writes the best system with a report.
//
// Every result is stored under a key made from all that it depends on. A run
// that is repeated, or resumed, therefore redoes only what has changed.
package adapt

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// Options control a run.
type Options struct {
	Dir string
	// Source holds models of the speakers' first language, or is nil.
	Source              *hmm.Set
	SourceFiles         []string
	Map, SourcePhoneSet string
	// Methods, if any, are the only ones to try.
	Methods []string
	// NativeLoss is the rise in native errors that is allowed, per cent relative.
	NativeLoss   float64
	SkipUnusable bool
	// Dispatcher, if set, runs each pass over the speech in Shards parts.
	Dispatcher *queue.Dispatcher
	Shards     int
}

type pipeline struct {
	*world
	opts     Options
	original system
	summary  *report.Summary

	phoneMap  bilingual.Map
	sourceKey key

	all, tested, native          part
	speakersKnown                bool
	folds                        []fold
	tuningGrammar, nativeGrammar grammar

	trials []*trial
	err    error // ends the search
}

// Run adapts a recogniser, writes the result to opts.Dir and returns its summary.
func Run(env *cli.Env, inputs Inputs, opts Options) (*report.Summary, error) {
	if err := checkUsage(inputs, opts); err != nil {
		return nil, err
	}
	w, err := newWorld(env, inputs, filepath.Join(opts.Dir, workFolder))
	if err != nil {
		return nil, err
	}
	p := &pipeline{world: w, opts: opts, summary: &report.Summary{Format: report.FormatName, Version: report.FormatVersion, Steps: []report.Step{}}}
	p.listInputs()
	job := p.adapt
	if inputs.Data.Speech == "" {
		job = p.predict
	}
	for _, step := range []func() error{p.protectInputs, p.check, p.begin, job, p.writeSummary} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p.summary, nil
}

func checkUsage(in Inputs, opts Options) error {
	for _, name := range opts.Methods {
		if !slices.Contains(methodNames, name) {
			return cli.Usagef("--methods: found %q, expected some of %s", name, strings.Join(methodNames, ", "))
		}
	}
	speech := in.Data.Speech != ""
	switch {
	case !speech && (in.Data != recogniser.DataFlags{} || in.Dev != recogniser.DevFlags{} || in.NativeSpeech != ""):
		return cli.Usagef("--speech is missing; without it nothing is learnt or measured, so the other data flags have no use")
	case !speech && opts.Source == nil:
		return cli.Usagef("give accented speech with --speech, or models of the speakers' first language with --source")
	case !speech && opts.Methods != nil:
		return cli.Usagef("--methods needs --speech; for one method without speech, see 'accentkit model'")
	case opts.Source == nil && opts.Map+opts.SourcePhoneSet != "":
		return cli.Usagef("--map and --source-phone-set need --source")
	case in.NativeSpeech == "" && in.NativeTranscripts != "":
		return cli.Usagef("--native-speech is missing")
	case slices.ContainsFunc([]string{in.Data.Speech, in.Dev.DevSpeech, in.NativeSpeech}, func(s string) bool { return s == "-" || strings.HasSuffix(s, ":-") }):
		return cli.Usagef("the speech is read many times, so it cannot come from standard input")
	}
	return nil
}

// begin is the first step that writes anything.
func (p *pipeline) begin() (err error) {
	if p.original, err = p.originalSystem(); err != nil {
		return err
	}
	if err := os.MkdirAll(string(p.store), 0o777); err != nil {
		return err
	}
	if err := p.prepareSource(); err != nil || len(p.folds) == 0 {
		return err
	}
	if p.tuningGrammar, err = p.grammarFor("the tuning speech", p.tested.utterances); err != nil || len(p.native.utterances) == 0 {
		return err
	}
	p.nativeGrammar, err = p.grammarFor("the native speech", p.native.utterances)
	return err
}

// predict adapts without speech.
func (p *pipeline) predict() error {
	// Chosen on the development set of the test bed, since here there is nothing to choose on.
	r := recipe{p.merge(0.5), p.simplify(0.3)}
	s, err := p.build(r, part{})
	if _, skipped := errors.AsType[inapplicable](err); skipped {
		p.stops(err)
		r = r[:1]
		s, err = p.build(r, part{})
	}
	if err != nil {
		return err
	}
	p.summary.Changed = true
	p.summary.Verdict = "Without accented speech the gain is unmeasured. Five minutes of it, given with --speech, would measure it and gain more."
	p.note("The language scale and word penalty below are not tuned.")
	for _, m := range r {
		p.summary.Steps = append(p.summary.Steps, report.Step{Method: m.name, Description: m.description})
	}
	return p.deliver(s, firstSetting)
}

func (p *pipeline) adapt() error {
	baseline, chosen := p.choose()
	if p.err != nil {
		return p.err
	}
	if err := p.summarise(baseline, chosen); err != nil {
		return err
	}
	final, err := p.build(chosen.recipe, p.all)
	if err != nil {
		return err
	}
	if p.summary.Changed && !p.inputs.Dev.Given() {
		p.note("The error rates are of systems that had not heard the tuning speakers. The files were then made in the same way from all the speech.")
	}
	if chosen.rescoring != nil {
		if err := p.writeRescorer(final, chosen.rescoring); err != nil {
			return err
		}
	}
	if err := p.deliver(final, chosen.setting); err != nil {
		return err
	}
	p.stops(p.explain(final))
	return p.err
}

// deliver writes a system and what is needed to use it.
func (p *pipeline) deliver(s system, at setting) error {
	if err := p.writeSystem(s); err != nil {
		return err
	}
	p.summary.Commands = p.commands(s, p.search(s, at))
	if p.phoneMap != nil {
		if err := formats.Save(p.written(phoneMapFile), phonemap.Name, phonemap.Map(p.phoneMap), p.env.Options()); err != nil {
			return err
		}
	}
	if !p.tuningGrammar.Counted {
		return nil
	}
	g, err := p.grammar(p.tuningGrammar)
	if err != nil {
		return err
	}
	return formats.Save(p.written(bigramFile), "arpa", g.LM, p.env.Options())
}

// inapplicable marks an error that rules out one method, where others end the run.
type inapplicable struct{ error }

func applicable[T any](value T, err error) (T, error) {
	if err != nil {
		return value, inapplicable{err}
	}
	return value, nil
}

// stops reports whether an error ends what is being tried, and records it.
func (p *pipeline) stops(err error) bool {
	if _, skipped := errors.AsType[inapplicable](err); skipped {
		p.note("Left out %v.", err)
	} else if err != nil {
		p.err = err
	}
	return err != nil
}

func (p *pipeline) allowed(name string) bool {
	return p.opts.Methods == nil || slices.Contains(p.opts.Methods, name)
}
