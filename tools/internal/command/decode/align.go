package decode

import (
	"cmp"

	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
)

type align struct {
	Model   modelFlags    `embed:""`
	Lexicon flags.Lexicon `embed:""`
	Data    flags.Data    `embed:""`
	Out     outputFlags   `embed:""`

	Level     level    `default:"phone" enum:"word,phone,model,state" help:"The lowest level of labels: word, phone (default), model (physical names) or state."`
	Beam      float64  `group:"Search" default:"1000" placeholder:"F" help:"Drop paths this far behind the best; 0 drops none (default 1000). If no path survives, it widens to nine times that."`
	PronScale *float64 `group:"Search" placeholder:"F" help:"Weight of pronunciation probabilities (default 1; for a Kaldi model, 10)."`
}

func (a *align) Run(env *cli.Env) error {
	w := resultWriter{outputFlags: &a.Out, extension: "lab"}
	search := recogniser.Alignment()
	search.Beam, search.BeamStep, search.BeamLimit, search.PronunciationScale = a.Beam, 2*a.Beam, 9*a.Beam, *cmp.Or(a.PronScale, new(1.0))
	search.Detail, w.style = a.Level.settings()
	err := search.Validate()
	if err != nil {
		return cli.Usagef("%w", err)
	}
	if w.format, err = a.Out.format(); err != nil {
		return err
	}
	if w.format.Kind != transcript.DataKind {
		search.Predecessors = 1
	}
	system, err := a.Model.load(env, a.Lexicon)
	if err != nil {
		return err
	}
	compiler, err := system.Compiler()
	if err != nil {
		return err
	}
	data, err := a.Data.Load(env, system)
	if err != nil {
		return err
	}
	if err := data.NeedTranscripts(); err != nil {
		return err
	}
	search.PronunciationScale = *cmp.Or(a.PronScale, new(system.Alignment().PronunciationScale))
	if data, err = system.Prepare(env.Context, data, recogniser.Supervision{Compiler: compiler}); err != nil {
		return err
	}
	return w.write(env, system.Align(env.Context, a.Out.Shard.Of(data), compiler, search))
}
