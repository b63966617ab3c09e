package train

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/stats"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/internal/training"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/train"
)

type herest struct {
	UseInput    bool           `short:"a" help:"Align with each speaker's input transform."`
	TiedBeam    float64        `short:"c" placeholder:"F" help:"Accepted for tied mixtures, which are scored exactly."`
	ModelDir    string         `short:"d" placeholder:"DIR" help:"Look here for models that no MMF holds."`
	MaxFiles    int            `short:"l" placeholder:"N" help:"Estimate a transform from at most N files of a speaker."`
	MinExamples int            `short:"m" default:"3" placeholder:"N" help:"Update only models with at least N examples."`
	OutputExt   string         `short:"o" placeholder:"EXT" help:"The extension of the new model files."`
	Part        *int           `short:"p" placeholder:"N" help:"Write the sums to HERN.acc; with 0, update from such files."`
	Retrain     bool           `short:"r" help:"Take files in pairs: align the first (HPARM1), train on the second (HPARM2)."`
	Stats       string         `short:"s" placeholder:"FILE" help:"Write the occupancy of each state."`
	Beam        htkcli.Numbers `short:"t" most:"3" placeholder:"F [STEP LIMIT]" help:"Prune with this beam, widening it when an utterance fails."`
	Update      string         `short:"u" default:"tmvw" placeholder:"FLAGS" help:"Update t)ransitions m)eans v)ariances w)eights; p) by MAP; or a) estimate transforms."`
	ModelExt    string         `short:"x" placeholder:"EXT" help:"The extension of model files."`
	TMF         string         `short:"z" placeholder:"FILE" help:"The one file for all transforms, when KEEPXFORMDISTINCT = F; TMF by default."`
	OutputXform htkcli.Groups  `short:"K" least:"1" most:"2" placeholder:"DIR [EXT]" help:"Write transforms to this folder."`

	Floors                `embed:""`
	HTKFiles              `embed:""`
	htkcli.TransformFlags `embed:""`
}

// embedded is one run of HERest.
type embedded struct {
	*herest
	call       *htkcli.Call
	set        *hmm.Set
	models     map[string]*hmm.Model
	out        modelio.Output
	options    train.Options
	transforms *htkcli.Transforms
	finder     *labels.Finder
	progress   cli.Progress
}

func (h *herest) Run(call *htkcli.Call) (err error) {
	e := &embedded{herest: h, call: call, options: train.Options{Jobs: call.Jobs}}
	if err := h.checkFlags(call); err != nil {
		return err
	}
	if e.options.Pruning, err = pruning("-t", h.Beam); err != nil {
		return err
	}
	if e.out, err = h.output(call, "HEREST"); err != nil {
		return err
	}
	e.out.Ext = h.OutputExt
	input := modelio.Input{Files: h.Macros, List: call.Args[0], Dir: h.ModelDir, Ext: h.ModelExt, OnlyListed: true}
	if e.set, err = input.Load(call.Options()); err != nil {
		return err
	}
	e.models = e.set.Index()
	if err := e.prepare(); err != nil {
		return err
	}
	if strings.Contains(h.Update, "a") {
		return e.estimateTransforms()
	}
	return e.estimateModels()
}

func (h *herest) checkFlags(call *htkcli.Call) error {
	transforms := strings.Contains(h.Update, "a")
	switch {
	case strings.Contains(h.Update, "s"):
		return cli.Usagef("-u s: semi-tied transforms are not supported")
	case transforms && h.Update != "a":
		return cli.Usagef("-u %s: estimate transforms and models in separate runs", h.Update)
	case transforms && (h.Part != nil || h.Retrain || h.Stats != ""):
		return cli.Usagef("-p, -r and -s do not go with -u a; to split the work, give each run whole speakers")
	case h.Part != nil && *h.Part < 0 || h.MinExamples < 0 || h.MaxFiles < 0:
		return cli.Usagef("-l, -m and -p must not be negative")
	case h.MaxFiles > 0 && !transforms:
		return cli.Usagef("-l goes with -u a")
	}
	return call.Config.For("HFB", "HTRAIN").Err()
}

func pruning(flag string, beam []float64) (train.Pruning, error) {
	switch {
	case len(beam) == 0:
		return train.Pruning{}, nil
	case len(beam) == 1 && beam[0] >= 0:
		return train.Pruning{Beam: beam[0]}, nil
	case len(beam) == 3 && beam[0] >= 0 && (beam[1] == 0 || beam[1] > 0 && (beam[2]-beam[0])/beam[1] <= 1000):
		return train.Pruning{Beam: beam[0], Step: beam[1], Limit: beam[2]}, nil
	}
	return train.Pruning{}, cli.Usagef("%s: found %v, expected a beam, or a beam, a step and a limit at most 1000 steps away", flag, beam)
}

func (e *embedded) prepare() (err error) {
	if e.finder, err = e.labels(e.call); err != nil {
		return err
	}
	scope := e.call.Config.For("HEREST")
	e.finder.Mask = scope.String("LABFILEMASK", "")
	input := modelio.Input{
		List: scope.String("ALIGNHMMLIST", ""), Dir: scope.String("ALIGNMODELDIR", ""), Ext: scope.String("ALIGNMODELEXT", ""), OnlyListed: true,
	}
	if mmf := scope.String("ALIGNMODELMMF", ""); mmf != "" {
		input.Files = []string{mmf}
	}
	if input.List != "" || input.Dir != "" || input.Files != nil {
		if input.List == "" || e.UseInput || strings.Contains(e.Update, "a") {
			return errors.New("alignment models need ALIGNHMMLIST, and do not go with -a or -u a")
		}
		if e.options.Aligner, err = input.Load(e.call.Options()); err != nil {
			return err
		}
	}
	warn := training.WarnSkipped(e.call.Options())
	e.options.Observe = func(o train.Outcome) {
		e.progress.Step()
		if warn(o); e.call.Trace&1 != 0 && o.Skipped == nil {
			e.call.Printf(" Processing Data: %s\n Utterance prob per frame = %e\n", filepath.Base(o.Name), o.LogLikelihood/float64(o.Frames))
		}
	}
	e.transforms, err = e.Open(e.call, "HEREST", e.set)
	return err
}

// load reads an utterance with its labels and its input transform.
func (e *embedded) load(u *speech.Utterance) (train.Utterance, error) {
	found, err := e.finder.Find(u.Path)
	if err != nil {
		return train.Utterance{}, err
	}
	loaded := train.Utterance{Name: u.Path, Models: transcript.Names(found.Labels())}
	for _, l := range found.Labels() {
		if e.models[l.Name] == nil {
			return loaded, e.unknownLabel(u, l)
		}
	}
	if e.UseInput {
		if loaded.Input, err = e.transforms.Input.For(u); err != nil {
			return loaded, err
		}
	}
	loaded.Features, err = u.Load()
	return loaded, err
}

func (e *embedded) unknownLabel(u *speech.Utterance, l transcript.Label) error {
	at := formats.Position{File: "the labels of " + u.Path}
	if len(e.MLF) == 1 {
		at = formats.Position{File: e.MLF[0], Line: l.Line}
	}
	return at.Errorf("the label %q is not in the model list %s; HERest takes labels of models, which HLEd makes from words", l.Name, e.call.Args[0])
}

// loadForModels adds the parent transform of speaker-adaptive training.
func (e *embedded) loadForModels(u *speech.Utterance) (train.Utterance, error) {
	loaded, err := e.load(u)
	if err != nil || e.transforms.Parent == nil {
		return loaded, err
	}
	parent, err := e.transforms.Parent.For(u)
	if err == nil && parent.MovesModels() {
		err = fmt.Errorf("%s: models can be trained only under parent transforms of kind CMLLR", u.Path)
	}
	loaded.Parent = parent
	return loaded, err
}

func (e *embedded) updateOptions() (train.Update, error) {
	letters := strings.ReplaceAll(e.Update, "p", "")
	u, err := e.update(letters, 0)
	if err != nil {
		return u, err
	}
	if u.MinExamples = e.MinExamples; e.options.Aligner != nil {
		u.Parameters &^= train.Transitions // as in HTK: the counts are of the other models' transitions
	}
	scope := e.call.Config.For("HEREST")
	if letters != e.Update {
		if u.VarianceFloor > 0 || u.WeightFloor > 0 {
			e.call.Warnf("as in HTK, -v and -w do not apply to MAP; its floors are the settings HMAP: MINVAR and MIXWEIGHTFLOOR")
		}
		scope = e.call.Config.For("HMAP", "HEREST")
		u.Prior, u.MinExamples = scope.Float("MAPTAU", 20), scope.Int("MINEGS", 0)
		u.VarianceFloor = scope.Float("MINVAR", 0)
		u.WeightFloor = scope.Float("MIXWEIGHTFLOOR", 0) * train.MinWeight
	}
	u.FloorPercentile = scope.Float("VARFLOORPERCENTILE", 0)
	model := e.call.Config.For("HMODEL", "HEREST")
	model.Refuse("APPLYVFLOOR", "T")
	return u, errors.Join(scope.Err(), model.Err())
}

func (e *embedded) estimateModels() error {
	update, err := e.updateOptions()
	if err != nil {
		return err
	}
	mode := strings.ToUpper(e.call.Config.For("HEREST").String("UPDATEMODE", "UPDATE"))
	if mode != "UPDATE" && mode != "DUMP" && mode != "BOTH" {
		return fmt.Errorf("UPDATEMODE: found %q, expected UPDATE, DUMP or BOTH", mode)
	}
	sums, err := train.NewStatistics(e.set)
	if err != nil {
		return err
	}
	if e.Part != nil && *e.Part == 0 {
		err = training.AddSums(e.call.Options(), sums, e.call.Args[1:])
	} else {
		err = e.gather(sums)
	}
	if err != nil {
		return err
	}
	if e.Part != nil && (*e.Part > 0 || mode != "UPDATE") {
		path := filepath.Join(e.OutputDir, fmt.Sprintf("HER%d.acc", *e.Part))
		if err := formats.Save(path, accjson.Name, sums.Sums(), e.call.Options()); err != nil || *e.Part > 0 || mode == "DUMP" {
			return err
		}
	}
	return e.updateModels(sums, update)
}

func (e *embedded) gather(sums *train.Statistics) error {
	if e.Retrain {
		return e.gatherPairs(sums)
	}
	source, err := e.speech(e.call, e.call.Config, e.call.Args[1:], cmp.Or(e.options.Aligner, e.set))
	if err != nil {
		return err
	}
	return e.run(sums, source.Len(), parallel.Map(source.All(), e.call.Jobs, parallel.Stateless(e.loadForModels)))
}

func (e *embedded) run(sums *train.Statistics, count int, utterances iter.Seq2[train.Utterance, error]) error {
	e.progress = e.call.Progress("training", count)
	defer e.progress.Done()
	return sums.Gather(utterances, e.options)
}

func (e *embedded) updateModels(sums *train.Statistics, update train.Update) error {
	report, err := sums.Update(update)
	if err != nil {
		return err
	}
	warnUpdate(e.call.Env, sums, report)
	if e.Retrain {
		if e.set.FeatureKind, err = e.retrainedKind(); err != nil {
			return err
		}
	}
	if e.Stats != "" {
		table := sums.ByModel()
		slices.SortStableFunc(table.Models, func(a, b hmm.ModelStatistics) int { return hmm.CompareAsHTK(a.Name, b.Name) })
		if err := formats.Save(e.Stats, stats.Format, table, e.call.Options()); err != nil {
			return err
		}
	}
	if err := e.out.Save(e.call.Options(), e.set); err != nil {
		return err
	}
	if e.call.Trace&1 != 0 {
		if report.FlooredVariances > 0 {
			e.call.Printf("Total %d floored variance elements in %d different mixes\n", report.FlooredVariances, report.FlooredGaussians)
		}
		frames := float64(sums.Sums().Frames)
		e.call.Printf("Reestimation complete - average log prob per frame = %e\n     - total frames seen          = %e\n", sums.Sums().LogLikelihood/frames, frames)
	}
	return nil
}
