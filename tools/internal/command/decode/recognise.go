package decode

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/save"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/internal/decoding"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

type recognise struct {
	Model   modelFlags    `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Grammar flags.Grammar `embed:""`
	Data    flags.Data    `embed:""`
	Search  flags.Search  `embed:""`
	Out     outputFlags   `embed:""`

	PhoneLoop    bool   `group:"Recogniser" help:"Recognise the model's phones in any order."`
	Level        level  `default:"word" enum:"word,phone,model,state" help:"The lowest level of labels: word (default), phone, model (physical names) or state."`
	NBest        int    `name:"nbest" placeholder:"N" help:"Write the N best word sequences of each utterance."`
	Lattices     string `placeholder:"DIR" help:"Also write each utterance's lattice there, in SLF."`
	Predecessors int    `group:"Search" default:"5" placeholder:"N" help:"For n-best lists and lattices, how many words may precede each word (default 5)."`
}

func (r *recognise) Run(env *cli.Env) error {
	w := resultWriter{outputFlags: &r.Out, extension: "rec"}
	_, err := r.Search.Search()
	if err != nil {
		return err
	}
	if w.format, err = r.Out.format(); err != nil {
		return err
	}
	if r.NBest < 0 || r.Predecessors < 1 {
		return cli.Usagef("--nbest and --predecessors must be at least 1")
	}
	if r.PhoneLoop == r.Grammar.Given() || r.PhoneLoop && r.Lexicon.Lexicon != "" {
		return cli.Usagef("give --network or --lm, or else --phone-loop without a lexicon")
	}
	system, err := r.Model.load(env, r.Lexicon)
	if err != nil {
		return err
	}
	search, err := r.Search.For(system)
	if err != nil {
		return err
	}
	search.Detail, w.style = r.Level.settings()
	if search.NBest = r.NBest; r.NBest > 1 || r.Lattices != "" || w.format.Kind != transcript.DataKind {
		search.Predecessors = r.Predecessors
	}
	if r.PhoneLoop || system.Files().Lexicon == "" {
		// Phones come far more often than words, so the defaults for words would drop many.
		search.Scale, search.Penalty = *cmp.Or(r.Search.LMScale, new(5.0)), *cmp.Or(r.Search.Penalty, new(-10.0))
	}
	search.PronunciationScale = *cmp.Or(r.Search.PronScale, new(system.PronunciationScale(search.Scale)))
	graph, err := r.graph(env, system)
	if err != nil {
		return err
	}
	data, err := r.Data.Load(env, system)
	if err != nil {
		return err
	}
	if data, err = system.Prepare(env.Context, data, recogniser.Supervision{Graph: graph, Search: search}); err != nil {
		return err
	}
	var counts score.Counts
	w.also = func(o decoding.Outcome) error {
		if r.Data.Transcripts != "" {
			words, err := o.Utterance.Words()
			if err != nil {
				env.Warn(formats.Problem{Code: "unscored", Message: fmt.Sprintf("%s: %v", o.Utterance.Name, err)})
			} else {
				counts.Add(score.Count(words, o.Value.Symbols()))
			}
		}
		return r.saveLattice(env, o)
	}
	err = w.write(env, system.Recognise(env.Context, r.Out.Shard.Of(data), graph, search))
	if counts.Words() > 0 {
		env.Notef("%.2f%% word errors: %d in %d words", counts.WER(), counts.Errors(), counts.Words())
	}
	return err
}

func (r *recognise) graph(env *cli.Env, system *recogniser.Recogniser) (*decode.Graph, error) {
	if r.PhoneLoop {
		return decode.NewPhoneCompiler(system.Models).Loop()
	}
	grammar, err := r.Grammar.Load(env)
	if err != nil {
		return nil, err
	}
	if system.Files().Lexicon == "" {
		graph, err := grammar.Compile(decode.NewPhoneCompiler(system.Models), env.Warn)
		if err != nil {
			return nil, fmt.Errorf("%w; without --lexicon, the words must be the model's phones", err)
		}
		return graph, nil
	}
	compiler, err := system.Compiler()
	if err != nil {
		return nil, err
	}
	return grammar.Compile(compiler, env.Warn)
}

func (r *recognise) saveLattice(env *cli.Env, o decoding.Outcome) error {
	if r.Lattices == "" {
		return nil
	}
	name := o.Utterance.Name + ".lat"
	if !filepath.IsLocal(name) {
		return fmt.Errorf("the lattice of the utterance %q would lie outside %s", o.Utterance.Name, r.Lattices)
	}
	if err := os.MkdirAll(r.Lattices, 0o777); err != nil { //nolint:gosec // the umask decides
		return err
	}
	o.Value.Lattice.Source = o.Utterance.Path
	return save.Lattice(env.Options(), filepath.Join(r.Lattices, name), o.Value.Lattice, slf.Style{})
}
