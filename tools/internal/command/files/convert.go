package files

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

type convert struct {
	Input    string       `arg:"" help:"A file, folder or Kaldi specifier; - is standard input."`
	Output   string       `arg:"" help:"Likewise; - is standard output."`
	From     string       `placeholder:"FORMAT" help:"The input's format."`
	To       string       `placeholder:"FORMAT" help:"The output's format."`
	Settings cli.Settings `embed:""`
}

func (c *convert) Run(env *cli.Env) error {
	in, from, err := open(env, c.Input, c.From, c.Settings, c.wanted()...)
	if err != nil {
		return err
	}
	defer in.Close()
	to, err := formats.OutputFormat(c.Output, from)
	if c.To != "" {
		if to, err = formats.Lookup(c.To); err != nil {
			return cli.Usagef("%w", err)
		}
	} else if err != nil {
		return err
	}
	items, err := formats.Convert(from.Read(in), from.Kind, to.Kind, in.Options)
	if err != nil {
		return in.Errorf("read as %s, which cannot become %s: %w", from.Name, to.Name, err)
	}
	if err := c.Settings.RefuseUnused(from, to); err != nil {
		return err
	}
	return to.WriteFile(c.Output, items, in.Options)
}

// wanted returns the kinds of data that the output may hold.
func (c *convert) wanted() (kinds []formats.Kind) {
	for _, f := range formats.All() {
		if f.Name == c.To || c.To == "" && f.HasExtension(c.Output) {
			kinds = append(kinds, f.Kind)
		}
	}
	return kinds
}
