package rebuildcmd

import (
	"github.com/alecthomas/kong"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/flags"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/htk"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// Edit rebuilds a set that is already loaded, with the defaults of model rebuild.
type Edit struct {
	Speech, Transcripts, Lexicon string
	Weight                       float64
}

// Apply returns the rebuilt set.
func (e Edit) Apply(env *cli.Env, set *hmm.Set, conf *config.Config) (*hmm.Set, error) {
	var c rebuild
	if err := kong.ApplyDefaults(&c); err != nil {
		return nil, err
	}
	c.Evidence.Data.Speech, c.Evidence.Data.Transcripts, c.Evidence.Lexicon.Lexicon = e.Speech, e.Transcripts, e.Lexicon
	loaded, err := htk.New(set, conf, env.Options())
	if err != nil {
		return nil, err
	}
	system, err := recogniser.New(loaded, recogniser.Files{Lexicon: e.Lexicon}, flags.Options(env))
	if err != nil {
		return nil, err
	}
	_, labelled, err := c.Evidence.label(env, system)
	if err != nil {
		return nil, err
	}
	found, _, err := reconstruct.Analyse(system.Set, labelled.Counts, c.Evidence.thresholds())
	if err != nil {
		return nil, err
	}
	opts := reconstruct.Options{SplitGain: c.SplitGain, MinFrames: c.MinFrames, LeafComponents: c.LeafComponents, Jobs: env.Jobs}
	rebuilt, err := reconstruct.Rebuild(system.Set, labelled.Speech, found, opts)
	if err != nil {
		return nil, err
	}
	return rebuilt.Weighted(e.Weight)
}
