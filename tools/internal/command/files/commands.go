// Package files holds the commands that work on files of any format. They
// know no format by name, only the registry.
package files

import (
	"errors"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "convert", Summary: "Convert a file to another format.",
			Details: "The input's format is detected from its content. The output has the same format unless --to, " +
				"a Kaldi specifier or its extension names another. Whatever the output cannot hold is reported.",
			Example: "accentkit convert words.mlf text --to kaldi-text\naccentkit convert hmmdefs hmmdefs.bin --binary",
			New:     func() cli.Runner { return &convert{Settings: cli.NewSettings()} },
		},
		{
			Path: "info", Summary: "Say what a file is and what it holds.",
			Example: "accentkit info hmmdefs --json",
			New:     func() cli.Runner { return &info{Settings: cli.NewSettings()} },
		},
		{
			Path: "diff", Summary: "Compare the content of two files, whatever their formats.",
			Details: "The exit status is 0 if they hold the same data, and 1 if they differ.",
			Example: "accentkit diff hmm7/hmmdefs hmm8/hmmdefs --tolerance 1e-4",
			New:     func() cli.Runner { return &diff{Settings: cli.NewSettings()} },
		},
		{
			Path: "formats", Summary: "List the file formats and their settings.",
			Example: "accentkit formats",
			New:     func() cli.Runner { return &list{} },
		},
	}
}

// open opens a file and settles its format; the likely kinds break a tie. The caller closes the input.
func open(env *cli.Env, path, format string, settings cli.Settings, likely ...formats.Kind) (*formats.Input, *formats.Format, error) {
	if _, err := formats.Lookup(format); format != "" && err != nil {
		return nil, nil, cli.Usagef("%w", err)
	}
	opts := env.Options()
	opts.Format, opts.Settings = format, settings.Values()
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, nil, err
	}
	f, err := in.Format()
	if errors.Is(err, formats.ErrAmbiguous) && len(likely) > 0 {
		if g, failed := in.Format(likely...); failed == nil && g.Sniff(in) >= formats.Possible {
			f, err = g, nil
		}
	}
	if err != nil {
		_ = in.Close()
		return nil, nil, err
	}
	return in, f, nil
}
