package decode

import (
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/decoding"
	"github.com/accentkit/accentkit/tools/internal/speakerxform"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

// modelFlags name the models of align and recognise.
type modelFlags struct {
	Model      flags.Model `embed:""`
	Transforms string      `group:"Recogniser" placeholder:"PATH" help:"Speaker transforms: a folder of SPEAKER.xform files, an HTK transform file, or Kaldi's fMLLR matrices."`
}

func (f *modelFlags) load(env *cli.Env, words flags.Lexicon) (*recogniser.Recogniser, error) {
	system, err := f.Model.Open(env, words)
	if err != nil {
		return nil, err
	}
	source, err := speakerxform.Open(env.Options(), f.Transforms, system.Set)
	if source != nil {
		system.Transforms = source.For
	}
	return system, err
}

// outputFlags are those that align and recognise share.
type outputFlags struct {
	Output string      `short:"o" default:"-" placeholder:"FILE" help:"Where to write; standard output by default."`
	To     string      `placeholder:"FORMAT" help:"Format of the output, if its extension does not say: htk-mlf (default), kaldi-text, ctm, textgrid, or one for n-best lists or lattices."`
	Words  string      `placeholder:"FILE" help:"Kaldi's words.txt, for output that numbers its words."`
	Shard  flags.Shard `placeholder:"I/N" help:"Take only every Nth utterance, from the Ith."`
}

func (f *outputFlags) format() (*formats.Format, error) {
	name := f.To
	if name == "" {
		name = "htk-mlf"
	}
	format, err := formats.Lookup(name)
	if err != nil {
		return nil, cli.Usagef("--to: %w", err)
	}
	if f.To == "" {
		if format, err = formats.OutputFormat(f.Output, format); err != nil {
			return nil, err
		}
	}
	if k := format.Kind; k != transcript.DataKind && k != nbest.DataKind && k != lattice.DataKind {
		return nil, cli.Usagef("the format %s holds no transcripts, n-best lists or lattices: name one with --to", format.Name)
	}
	return format, nil
}

// level is the value of --level.
type level string

func (l level) settings() (decode.Detail, decode.LabelStyle) {
	switch l {
	case "phone":
		return decode.PhoneTimes, decode.LabelStyle{Phones: true, LexiconPhones: true}
	case "model":
		return decode.PhoneTimes, decode.LabelStyle{Phones: true}
	case "state":
		return decode.StateTimes, decode.LabelStyle{Phones: true, States: true, LexiconPhones: true}
	}
	return decode.WordTimes, decode.LabelStyle{}
}

// resultWriter writes results in one format.
type resultWriter struct {
	*outputFlags
	format    *formats.Format
	style     decode.LabelStyle
	extension string // of the patterns in an MLF
	// also, if not nil, sees each result first.
	also func(decoding.Outcome) error
}

func (w resultWriter) write(env *cli.Env, outcomes iter.Seq2[decoding.Outcome, error]) error {
	t := decoding.Tally{Warn: env.Warn}
	items := func(yield func(formats.Item, error) bool) {
		for o, err := range outcomes {
			if err == nil && !t.Accept(o) {
				continue
			}
			if err == nil && w.also != nil {
				err = w.also(o)
			}
			var item formats.Item
			if err == nil {
				item, err = w.item(o)
			}
			if !yield(item, err) || err != nil {
				return
			}
		}
		if err := t.NothingDone(); err != nil {
			yield(nil, err)
		}
	}
	opts := env.Options()
	opts.KeepInputs = true
	if w.Words != "" {
		opts = opts.With("words", w.Words)
	}
	if err := w.format.WriteFile(w.Output, items, opts); err != nil {
		return err
	}
	return t.Finish()
}

func (w resultWriter) item(o decoding.Outcome) (formats.Item, error) {
	r := o.Value
	switch w.format.Kind {
	case lattice.DataKind:
		r.Lattice.Name = o.Utterance.Name
		return r.Lattice, nil
	case nbest.DataKind:
		r.Lattice.Name = o.Utterance.Name
		return nbest.FromLattice(r.Lattice, max(len(r.Alternatives), 1), r.Silent())
	}
	// What the format cannot hold was not asked for, so dropping it needs no warning.
	if w.format.Name == "kaldi-text" || w.format.Name == "trn" {
		w.style.NoTimes, w.style.NoScores = true, true
	}
	w.style.NoScores = w.style.NoScores || w.format.Name == "ctm" || w.format.Name == "textgrid"
	u := r.Utterance(w.style)
	u.Name = o.Utterance.Name
	if w.format.Name == "htk-mlf" {
		u.Pattern = "*/" + u.Name + "." + w.extension
	}
	return u, nil
}
