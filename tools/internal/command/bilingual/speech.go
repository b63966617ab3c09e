package bilingual

import (
	"cmp"

	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

func (c *mapCommand) bySpeech(env *cli.Env) (_ []bilingual.Ranking, err error) {
	target, err := c.Model.Open(env, c.Lexicon)
	if err != nil {
		return nil, err
	}
	data, err := c.Data.Load(env, target)
	if err != nil {
		return nil, err
	}
	if err := data.NeedTranscripts(); err != nil {
		return nil, err
	}
	source, err := c.Source.Load(env)
	if err != nil {
		return nil, err
	}
	tally := bilingual.Tally{Ignore: c.ignores}
	if err := evidence.CountFrames(env.Context, target, data, source, *cmp.Or(c.SourcePenalty, new(float64(evidence.SourcePenalty))), &tally); err != nil {
		return nil, err
	}
	return tally.Rank(), nil
}
