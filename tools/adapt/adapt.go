// Package adapt makes a recogniser work better for accented speakers. It tries the
// methods that its inputs allow, alone and stacked, measures each on speech that
// it did not learn from, and writes the best system with a report.
//
// A run that is repeated, or resumed, redoes only the steps whose inputs have changed.
package adapt

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/internal/folder"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
)

// Data is what a run learns from and measures on. All of it is optional.
type Data struct {
	// Accented is the speech to learn from. If it has no transcripts it needs a Grammar, and only Dev can measure the gain.
	Accented speech.Files
	// Dev is accented speech to tune on. Without it, some of Accented is held out.
	Dev speech.Files
	// Native is speech that the result must still recognise.
	Native speech.Files
	// Grammar is the owner's. Without it, errors are measured with a bigram of the tuning transcripts.
	Grammar recogniser.GrammarFiles
}

// Options control a run. Only Dir is needed. The recogniser's own options say how
// files are read and how many cores work, and follow each pass over the speech.
type Options struct {
	// Dir is the folder for the result.
	Dir string
	// Methods, if any, are the only ones of [Methods] to try.
	Methods []string
	// NativeLoss is the rise in native errors that is allowed, per cent relative.
	NativeLoss float64
	// MaxSlowdown, unless it is 0, is how many times as long as the original the result may take to decode.
	MaxSlowdown float64
	// SamePrompts says that the speakers will always read the texts of the accented speech. Otherwise
	// gains are measured on text that was not learnt from.
	SamePrompts bool
	// SkipUnusable leaves out the utterances that fail the check of the inputs, in place of stopping.
	SkipUnusable bool
	// PhoneSet is the name of a built-in phone set, or a file of "phone ipa" lines. It is detected by default.
	PhoneSet string

	// Source holds models of the speakers' first language.
	Source *hmm.Set
	// SourcePhoneSet is to Source as PhoneSet is to the recogniser.
	SourcePhoneSet string
	// PhoneMap is a file that gives a source phone for each phone. By default the map
	// is counted from the speech, or made from IPA features.
	PhoneMap string

	// Cluster, if set, runs the passes over the speech on other machines.
	Cluster *Cluster
	// Progress, if set, gets a line for each system that has been measured, and for each fault in the inputs.
	Progress func(line string)
	// Command, if set, adds a way to decode with the result to the summary, after the toolkit's own.
	Command func(Result) summary.Command
}

// Cluster is a queue of machines that share the files. The recogniser must be as [recogniser.Open] returned it.
type Cluster struct {
	queue.Dispatcher
	// Shards is the number of parts of each pass.
	Shards int
	// Worker returns a command line that calls [RunShard] for a task. It gets one more argument, I/N.
	Worker func(task string) []string
}

// Result says how to decode with what a run wrote.
type Result struct {
	driver.Decoding
	Files recogniser.Files
	// Rescorer is the path of the second pass, if there is one.
	Rescorer string
}

// run is the state of one call of [Run].
type run struct {
	*worker
	recogniser *recogniser.Recogniser
	data       Data
	opts       Options
	summary    *summary.Summary
	unlock     func()
	// unusable names the utterances that were left out.
	unusable map[string]bool

	words         *lexicon.Lexicon
	unscored      unscored
	ownGrammar    grammar
	speakersKnown bool

	inputs inputs // with all the speech
	tuning tuning
	native testSet
	// nativeLearning is the native speech that every method learns from too.
	nativeLearning excerpts
}

// Run adapts a recogniser, writes the result to opts.Dir and returns its summary.
func Run(ctx context.Context, r *recogniser.Recogniser, data Data, opts Options) (*summary.Summary, error) {
	a, err := begin(ctx, r, data, opts)
	if err != nil {
		return nil, err
	}
	defer a.unlock()
	defer a.removeScores()
	job := a.adapt
	if data.Accented.Speech == "" {
		job = a.predict
	} else if len(a.tuning.folds) == 0 {
		job = a.learnUnaided
	}
	if err := job(); err != nil {
		return nil, err
	}
	return a.summary, nil
}

// begin reads and checks the inputs. If they are at fault it leaves no new folder.
func begin(ctx context.Context, r *recogniser.Recogniser, data Data, opts Options) (*run, error) {
	if err := validate(data, opts); err != nil {
		return nil, err
	}
	a := &run{
		worker:     &worker{ctx: ctx, store: &cache.Store{Dir: filepath.Join(opts.Dir, workFolder)}},
		recogniser: r, data: data, opts: opts, unusable: map[string]bool{},
		summary: &summary.Summary{Format: summary.Name, Version: summary.Version, Steps: []summary.Step{}},
	}
	if opts.Cluster != nil {
		a.send = a.sendToCluster
	}
	a.listInputs()
	if err := a.protectInputs(a.outputs()); err != nil {
		return nil, err
	}
	removeNew, err := makeFolders(a.store.Dir)
	if err != nil {
		return nil, err
	}
	if a.unlock, err = folder.Lock(filepath.Join(a.store.Dir, "lock")); err != nil {
		return nil, fmt.Errorf("%s: %w", opts.Dir, err)
	}
	if err := a.readInputs(); err != nil {
		a.unlock()
		removeNew()
		return nil, err
	}
	return a, nil
}

// makeFolders returns a way to remove what it made.
func makeFolders(dir string) (remove func(), err error) {
	remove = func() {}
	for missing := dir; ; missing = filepath.Dir(missing) {
		if _, err := os.Lstat(missing); !errors.Is(err, os.ErrNotExist) || missing == filepath.Dir(missing) {
			return remove, os.MkdirAll(dir, 0o777)
		}
		made := missing
		remove = func() { _ = os.RemoveAll(made) }
	}
}

func validate(data Data, opts Options) error {
	var names []string
	for _, m := range methods {
		names = append(names, m.name)
	}
	for _, name := range opts.Methods {
		if !slices.Contains(names, name) {
			return option.Errorf("adapt.Options.Methods: found %q, expected some of %s", name, strings.Join(names, ", "))
		}
	}
	spoken := data.Accented.Speech != ""
	switch {
	case opts.Dir == "":
		return option.Errorf("name the output folder with adapt.Options.Dir")
	case !(opts.NativeLoss >= 0):
		return option.Errorf("adapt.Options.NativeLoss must not be negative")
	case opts.MaxSlowdown != 0 && !(opts.MaxSlowdown >= 1):
		return option.Errorf("adapt.Options.MaxSlowdown must be at least 1, or 0 for no limit")
	case !spoken && (opts.MaxSlowdown != 0 || opts.SamePrompts):
		return option.Errorf("adapt.Options.MaxSlowdown and adapt.Options.SamePrompts need adapt.Data.Accented.Speech")
	case slices.ContainsFunc([]string{data.Accented.Speech, data.Dev.Speech}, func(s string) bool { return s == "-" || strings.HasSuffix(s, ":-") }):
		return option.Errorf("the command that decodes with the result reads the speech again, so it cannot come from standard input")
	case opts.Cluster != nil && (opts.Cluster.Shards < 1 || opts.Cluster.Queue == nil || opts.Cluster.Worker == nil):
		return option.Errorf("a cluster needs a queue, a worker and at least one shard")
	case !spoken && data != Data{Grammar: data.Grammar}:
		return option.Errorf("adapt.Data.Accented.Speech is missing; without it nothing is learnt or measured, so the other data have no use")
	case !spoken && opts.Methods != nil:
		return option.Errorf("adapt.Options.Methods needs adapt.Data.Accented.Speech; for one method without speech, see 'accentkit model'")
	case opts.Source == nil && opts.PhoneMap+opts.SourcePhoneSet != "":
		return option.Errorf("adapt.Options.PhoneMap and adapt.Options.SourcePhoneSet need adapt.Options.Source")
	case data.Dev.Speech == "" && data.Dev != speech.Files{}:
		return option.Errorf("adapt.Data.Dev.Speech is missing")
	case data.Native.Speech == "" && data.Native != speech.Files{}:
		return option.Errorf("adapt.Data.Native.Speech is missing")
	}
	return nil
}

func (a *run) adapt() error {
	s := &search{measurer: a, situation: a.situation(), note: a.note, report: a.report}
	baseline, chosen, err := s.choose()
	if err == nil {
		err = a.summarise(s, baseline, chosen)
	}
	if err != nil {
		return err
	}
	d := delivery{search: chosen.search, rescorer: chosen.rescorer}
	if d.system, err = a.buildFinal(chosen.recipe); err != nil {
		return err
	}
	if d.accent, err = a.describeAccent(d.system); unsuitable(err) {
		a.note(fmt.Sprintf("The accent is not described: %v.", err))
	} else if err != nil {
		return err
	} else if d.accent != nil {
		d.accent.Tuned = tunedVariants(chosen.recipe)
	}
	if a.summary.Before.Size, err = a.sizeOf(a.inputs.Original); err != nil {
		return err
	}
	if a.summary.After.Size, err = a.sizeOf(d.system); err != nil {
		return err
	}
	return a.deliver(d)
}

// buildFinal makes the chosen system from all the speech.
func (a *run) buildFinal(r recipe) (system, error) {
	const unheard = "The error rates are of systems that had not heard the tuning speakers. "
	switch {
	case len(r) == 0 || a.data.Dev.Speech != "":
	case len(a.tuning.folds) > 1 || r[0].method() != "finetune":
		a.note(unheard + "The files were then made in the same way from all the speech.")
	default:
		s, err := a.buildFrom(a.tuning.folds[0].learn, r)
		if err != nil || len(a.native.speech) > 0 {
			return s, err // more training could break the limit on native errors
		}
		a.note(fmt.Sprintf("%sThe network then had %d more passes over all the speech.", unheard, lastPasses.Passes))
		trained, err := a.buildFrom(a.tuning.folds[0].learn, r[:1])
		if err == nil {
			blends := slices.DeleteFunc(slices.Clone(r), func(s step) bool { return s.method() != "blend" })
			trained, err = a.buildOn(trained, a.inputs, recipe{lastPasses}.then(blends...))
		}
		s.Weights = trained.Weights
		return s, err
	}
	return a.buildFrom(a.inputs.Speech, r)
}

func (a *run) note(text string) {
	if !slices.Contains(a.summary.Notes, text) {
		a.summary.Notes = append(a.summary.Notes, text)
	}
}

func (a *run) report(line string) {
	if a.opts.Progress != nil {
		a.opts.Progress(line)
	}
}
