package nbest

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// rescorerFlags name a rescorer.
type rescorerFlags struct {
	Rescorer string `required:"" placeholder:"FILE" help:"What nbest learn wrote."`
	Lexicon  string `placeholder:"FILE" help:"Pronunciations of words that the rescorer was not learnt with."`
}

func (f rescorerFlags) load(env *cli.Env) (*rescore.Rescorer, error) {
	m, err := formats.Load[*rescorer.Model](f.Rescorer, env.Options())
	if err != nil {
		return nil, err
	}
	r, err := rescore.New(m)
	if err != nil || f.Lexicon == "" {
		return r, err
	}
	lex, err := formats.Load[*lexicon.Lexicon](f.Lexicon, env.Options())
	if err != nil {
		return nil, err
	}
	if err := r.AddWords(lex); err != nil {
		return nil, formats.Position{File: f.Lexicon}.Errorf("%w", err)
	}
	return r, nil
}

type apply struct {
	Input      string        `arg:"" help:"N-best lists or lattices: a file, folder or Kaldi specifier; - is standard input."`
	Output     string        `short:"o" default:"-" placeholder:"PATH" help:"Where to write; standard output by default."`
	Use        rescorerFlags `embed:""`
	Recognised string        `aliases:"recognized,phones" placeholder:"FILE" help:"The phones recognised from each utterance, in any transcript format."`
	Speech     string        `placeholder:"PATH" help:"Speech from which to recognise them instead, with --model."`
	Best       bool          `help:"Write only the best hypothesis: as an MLF, or for Kaldi's input as text, unless --to or the extension says otherwise."`
	To         string        `placeholder:"FORMAT" help:"The output's format."`

	Weight        *float64 `group:"Weights" name:"pronunciation-weight" aliases:"weight" placeholder:"X" help:"Multiply every pronunciation weight by this; 0 leaves the input as it is."`
	ChannelWeight *float64 `group:"Weights" placeholder:"X" help:"Replace the weight of the triphone confusions."`
	WordWeight    *float64 `group:"Weights" placeholder:"X" help:"Replace the weight of the word HMMs."`

	In     inputFlags `embed:""`
	Scales scaleFlags `embed:""`
	Model  modelFlags `embed:""`
}

func (a *apply) Run(env *cli.Env) error {
	if (a.Recognised == "") == (a.Speech == "") {
		return cli.Usagef("give either --recognised, or --speech with --model")
	}
	r, err := a.Use.load(env)
	if err != nil {
		return err
	}
	if err := a.reweigh(r); err != nil {
		return err
	}
	in, err := a.In.open(env, a.Input, a.Scales)
	if err != nil {
		return err
	}
	defer in.Close()
	if r.Model.Published && in.format.Kind == lattice.DataKind && !a.Best {
		return cli.Usagef("%s was learnt --as-published, so it rescores n-best lists; for lattices give --best", a.Use.Rescorer)
	}
	to, err := a.format(in)
	if err != nil {
		return err
	}
	recognised, err := a.openPhones(env, r)
	if err != nil {
		return err
	}
	defer recognised.close()
	kind := in.format.Kind
	if a.Best && to.Kind == transcript.DataKind {
		kind = transcript.DataKind
	} else if a.Best && kind == lattice.DataKind {
		kind = nbest.DataKind
	}
	items, err := formats.Convert(a.rescored(env, r, in, recognised, kind), kind, to.Kind, in.Options)
	if err != nil {
		return cli.Usagef("%w", err)
	}
	opts := in.Options
	opts.KeepInputs = a.Best || filepath.Clean(a.Output) != filepath.Clean(a.Input) && to.Kind == transcript.DataKind // only whole lists are an edit of the input
	if a.Best && to.Kind == transcript.DataKind {
		// Whoever asks for the best words does not miss the scores.
		opts.Warn = func(p formats.Problem) {
			if p.Code != "dropped" {
				env.Warn(p)
			}
		}
		opts.Settings = nil
	}
	return to.WriteFile(a.Output, items, opts)
}

func (a *apply) reweigh(r *rescore.Rescorer) error {
	if r.Model.Published && cmp.Or(a.Weight, a.ChannelWeight, a.WordWeight) != nil {
		return cli.Usagef("%s was learnt --as-published, so --pronunciation-weight, --channel-weight and --word-weight do not apply", a.Use.Rescorer)
	}
	for _, w := range []*rescorer.Weights{&r.Model.Separate, &r.Model.Merged, &r.Model.Ranked} {
		w.Channel, w.Words = *cmp.Or(a.ChannelWeight, &w.Channel), *cmp.Or(a.WordWeight, &w.Words)
		if x := a.Weight; x != nil {
			w.Channel, w.Words, w.Canonical, w.Pauses = *x*w.Channel, *x*w.Words, *x*w.Canonical, *x*w.Pauses
		}
	}
	if err := r.Model.Validate(); err != nil {
		return cli.Usagef("%w", err)
	}
	return nil
}

func (a *apply) format(in *source) (*formats.Format, error) {
	name := in.format.Name
	switch {
	case a.To != "":
		name = a.To
	case a.Best && in.format.Kind != transcript.DataKind && in.kaldi():
		name = "kaldi-text"
	case a.Best && in.format.Kind != transcript.DataKind:
		name = "htk-mlf"
	}
	f, err := formats.Lookup(name)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	} else if a.To != "" {
		return f, nil
	}
	return formats.OutputFormat(a.Output, f)
}

func (a *apply) openPhones(env *cli.Env, r *rescore.Rescorer) (*phoneSource, error) {
	if a.Recognised != "" {
		return &phoneSource{file: newFinder(a.Recognised, a.Model.phoneOptions(env))}, nil
	}
	system, err := a.Model.load(env, flags.Lexicon{})
	if err != nil {
		return nil, err
	}
	data, err := flags.Data{Speech: a.Speech, Speakers: a.Model.Speakers}.Load(env, system)
	if err != nil {
		return nil, err
	}
	return a.Model.phonesFromSpeech(env, system, r.Lexicon(), data)
}

// task is an utterance's hypotheses with its phones to come.
type task struct {
	hypotheses
	loadPhones phoneLoader
}

func tasks(all iter.Seq2[hypotheses, error], recognised *phoneSource) iter.Seq2[task, error] {
	return func(yield func(task, error) bool) {
		for h, err := range all {
			t := task{hypotheses: h}
			if err == nil {
				t.loadPhones = recognised.phones(h.name)
			}
			if !yield(t, err) || err != nil {
				return
			}
		}
	}
}

// outcome is a rescored utterance.
type outcome struct {
	hypotheses // as they came
	phones     []transcript.Label
	basis      rescore.Basis
	item       formats.Item
}

func (a *apply) rescored(env *cli.Env, r *rescore.Rescorer, in *source, recognised *phoneSource, kind formats.Kind) iter.Seq2[formats.Item, error] {
	return func(yield func(formats.Item, error) bool) {
		progress, w := env.Progress("rescoring", 0), newMismatches(env, r)
		defer progress.Done()
		for o, err := range parallel.Map(tasks(in.all(), recognised), env.Jobs, func() func(task) (outcome, error) {
			var decoder decode.Decoder
			return func(t task) (o outcome, err error) {
				o.hypotheses = t.hypotheses
				if o.phones, err = t.loadPhones(&decoder); err == nil && r.Model.Published {
					err = in.Wrap(o.cutAsPublished(r))
				}
				if err == nil {
					err = a.one(r, &o, kind)
				}
				return o, err
			}
		}) {
			if err != nil {
				yield(nil, err)
				return
			}
			progress.Step()
			if w.add(o.hypotheses, o.phones); len(o.phones) > 0 {
				w.basis(o.hypotheses, o.basis)
			}
			if !yield(o.item, nil) {
				return
			}
		}
		if err := w.err(); err != nil {
			yield(nil, in.Wrap(err))
		}
	}
}

// cutAsPublished replaces the hypotheses by the list that the rescorer's paper would have.
func (h *hypotheses) cutAsPublished(r *rescore.Rescorer) (err error) {
	if h.lattice != nil {
		h.list, err = nbest.FromLattice(h.lattice, rescore.PublishedDepth(r.Model.Method), r.Silent)
		if h.lattice = nil; errors.Is(err, lattice.ErrNoPath) {
			h.list = nbest.New(h.name)
		} else if err != nil {
			return fmt.Errorf("%s: %w", h.name, err)
		}
	}
	if h.list, err = rescore.PublishedList(r.Model.Method, h.list); err != nil {
		return fmt.Errorf("%s: %w; give lattices with their scores, or learn without --as-published", h.name, err)
	}
	return nil
}

// one rescores an utterance, and makes of it an item of the given kind.
func (a *apply) one(r *rescore.Rescorer, o *outcome, kind formats.Kind) error {
	var list *nbest.List
	if o.lattice != nil {
		l, err := r.Lattice(o.lattice, o.phones)
		if o.item = l; err == nil && a.Best {
			if list, err = nbest.FromLattice(l, 1, nil); errors.Is(err, lattice.ErrNoPath) {
				list, err = nbest.New(o.name), nil
			}
		}
		if err != nil {
			return o.lattice.Origin.Errorf("%s: %w", o.name, err)
		} else if !a.Best {
			return nil
		}
	} else {
		ranking := r.List(o.list, o.phones)
		kept := *ranking.List
		if list, o.basis = &kept, ranking.Basis; a.Best {
			kept.Hypotheses = kept.Hypotheses[:min(len(kept.Hypotheses), 1)]
		}
		if o.labels != nil {
			u := *o.labels
			u.Alternatives = nil
			for _, old := range ranking.Order[:len(kept.Hypotheses)] {
				u.Alternatives = append(u.Alternatives, slices.Clip(o.labels.Alternatives[old]))
			}
			o.item = &u
			return nil
		}
	}
	if o.item = list; kind == transcript.DataKind {
		o.item = list.Transcript(r.Hidden)
	}
	return nil
}

func hasScore(w nbest.Word) bool { return w.Acoustic != 0 }
