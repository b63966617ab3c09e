package bilingualcmd

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Source names the models of the speakers' first language.
type Source struct {
	Source        []string `sep:"none" placeholder:"FILE" help:"Models of the speakers' first language; repeat for several files."`
	SourceHmmlist string   `placeholder:"FILE" help:"The source's HMM list or tied list."`
	SourceTree    string   `placeholder:"FILE" help:"The tree of a Kaldi source model, if it is not beside it."`
	SourcePhones  string   `placeholder:"FILE" help:"The phones.txt of a Kaldi source model, if it is not beside it."`
}

// Load reads the source models.
func (s *Source) Load(env *cli.Env) (*hmm.Set, error) {
	return modelio.Load(withKaldi(env.Options(), s.SourceTree, s.SourcePhones), s.Source, s.SourceHmmlist)
}

func withKaldi(opts formats.Options, tree, phones string) formats.Options {
	if tree != "" {
		opts = opts.With("tree", tree)
	}
	if phones != "" {
		opts = opts.With("phones", phones)
	}
	return opts
}
