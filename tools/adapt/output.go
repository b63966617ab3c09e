package adapt

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accentjson"
	"github.com/accentkit/accentkit/formats/phonemap"
	"github.com/accentkit/accentkit/formats/rescorer/rescorerjson"
	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/internal/folder"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/adapt/report"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// What a run may leave in the output folder, besides the recogniser.
const (
	accentFile   = "accent.json"
	rescorerFile = "rescorer.json"
	bigramFile   = "tuning.arpa"
	phoneMapFile = "phones.map"
	summaryFile  = "summary.json"
	reportFile   = "report.html"
	workFolder   = "work"
)

func (a *run) outputs() []string {
	return slices.Concat(a.recogniser.System().Outputs, []string{accentFile, rescorerFile, bigramFile, phoneMapFile, summaryFile, reportFile})
}

func (a *run) path(name string) string { return filepath.Join(a.opts.Dir, name) }

// protectInputs refuses an output folder in which one of some names is an input.
func (a *run) protectInputs(names []string) error {
	inputs := a.recogniser.Read().Names()
	for _, input := range a.summary.Inputs {
		inputs = append(inputs, input.Path)
	}
	for _, name := range names {
		output, missing := os.Lstat(a.path(name))
		for _, input := range inputs {
			if original, err := os.Stat(input); err == nil && missing == nil && os.SameFile(original, output) {
				return option.Errorf("the result would replace %s; choose another folder with adapt.Options.Dir", input)
			}
		}
	}
	return nil
}

// delivery is the result of a run.
type delivery struct {
	system   system
	search   decode.Search
	rescorer rescorerWeights
	accent   *pronounce.Accent // may be nil
}

// deliver writes everything beside the output folder's files, and then puts it in their place.
func (a *run) deliver(d delivery) error {
	staged, err := folder.Stage(a.opts.Dir, filepath.Join(a.store.Dir, "next"))
	if err != nil {
		return err
	}
	defer staged.Discard()
	result, err := a.writeRecogniser(staged.Dir, d)
	if err == nil {
		err = a.writeCompanions(staged.Dir, d)
	}
	if err != nil {
		return err
	}
	toolkit := summary.Command(a.recogniser.System().Command(result.Decoding))
	if result.Rescorer != "" {
		toolkit.Purpose = "The first pass alone. " + toolkit.Purpose
	}
	if a.summary.Commands = []summary.Command{toolkit}; a.opts.Command != nil {
		a.summary.Commands = append(a.summary.Commands, a.opts.Command(result))
	}
	written, err := os.ReadDir(staged.Dir)
	if err != nil {
		return err
	}
	for _, entry := range written {
		a.summary.Files = append(a.summary.Files, a.path(entry.Name()))
	}
	a.summary.Files = append(a.summary.Files, a.path(reportFile), a.path(summaryFile))
	err = errors.Join(
		formats.WriteFile(filepath.Join(staged.Dir, reportFile), formats.Options{}, func(out *formats.Output) error { return report.WriteHTML(out, a.summary) }),
		formats.Save(filepath.Join(staged.Dir, summaryFile), summary.Name, a.summary, formats.Options{}),
	)
	if err != nil {
		return err
	}
	names, err := staged.Names()
	if err = cmp.Or(err, a.protectInputs(names)); err != nil {
		return err
	}
	return staged.Commit(append(a.earlierOutputs(), a.recogniser.System().SideFiles...))
}

// earlierOutputs names what an earlier run wrote, none of which may outlive this one.
func (a *run) earlierOutputs() (names []string) {
	earlier, err := formats.Load[*summary.Summary](a.path(summaryFile), formats.Options{Format: summary.Name})
	if err != nil {
		return nil
	}
	for _, file := range earlier.Files {
		if name := filepath.Base(file); slices.Contains(a.outputs(), name) {
			names = append(names, name)
		}
	}
	return names
}

// writeRecogniser saves a system in dir, and says how to use it from the output folder.
func (a *run) writeRecogniser(dir string, d delivery) (result Result, err error) {
	r, compiler, err := a.open(d.system)
	if err == nil {
		result.Files, err = r.Save(dir)
	}
	if err == nil {
		err = a.saveWeights(d.system, result.Files.Model[0])
	}
	if err != nil {
		return result, err
	}
	if text := recogniser.Fallbacks(compiler); text != "" {
		a.note("In the result, " + text + ".")
	}
	result.Files = r.System().Saved(a.opts.Dir, r.Set)
	result.Files.Boundary, result.Files.Silence = r.Files().Boundary, r.Files().Silence
	result.Decoding = driver.Decoding{
		Dir: a.opts.Dir, NewLexicon: !d.system.Lexicon.IsZero(), Search: d.search,
		Speech: a.data.Accented, Features: r.SpeechOptions(), Skip: func(name string) bool { return a.unusable[name] },
		LM: a.data.Grammar.LM, Network: a.data.Grammar.Network,
	}
	result.Features.Files.Warn = nil // the first reading gave them
	if a.data.Dev.Speech != "" {
		result.Speech = a.data.Dev
		result.Speech.Speakers = cmp.Or(a.data.Dev.Speakers, a.data.Accented.Speakers)
	}
	if ref := cmp.Or(a.ownGrammar, a.tuning.grammar); !ref.IsZero() {
		g, err := ref.Get(a.store)
		if err != nil {
			return result, err
		}
		if result.Model = g.LM; a.ownGrammar.IsZero() {
			result.LM = a.path(bigramFile)
		}
	}
	if !d.system.Rescorer.IsZero() {
		result.Rescorer = a.path(rescorerFile)
	}
	if prepare := r.System().Prepare; prepare != nil {
		err = prepare(a.ctx, dir, result.Decoding)
	}
	return result, err
}

func (a *run) writeCompanions(dir string, d delivery) (err error) {
	save := func(name, format string, item formats.Item) {
		err = cmp.Or(err, formats.Save(filepath.Join(dir, name), format, item, a.recogniser.Options().Files))
	}
	if d.accent != nil {
		save(accentFile, accentjson.Accent, d.accent)
	}
	if a.inputs.PhoneMap != nil {
		save(phoneMapFile, phonemap.Name, phonemap.Map(a.inputs.PhoneMap))
	}
	if !d.system.Rescorer.IsZero() {
		model, err := d.system.Rescorer.Get(a.store)
		if err != nil {
			return err
		}
		d.rescorer.applyTo(model)
		save(rescorerFile, rescorerjson.Name, model)
	}
	if !a.tuning.grammar.IsZero() && a.tuning.grammar != a.ownGrammar {
		bigram, err := a.tuning.grammar.Get(a.store)
		if err != nil {
			return err
		}
		save(bigramFile, "arpa", bigram.LM)
	}
	return err
}
