// Package scorecmd holds the commands that count recognition errors.
package scorecmd

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "score", Summary: "Count word errors, and compare two systems.",
			Details: "The transcripts may be in any format; utterances are matched by name. The counts are those of HResults.",
			Example: "accentkit score words.mlf recognised.mlf\n" +
				"accentkit score data/text adapted.mlf --against baseline.mlf --speakers data/utt2spk --json",
			New: func() cli.Runner { return &scoring{Settings: cli.NewSettings()} },
		},
		htkcli.Tool{
			Name: "HResults", Summary: "Count recognition errors, with HTK's report.",
			Operands: "labelList recFile ...", MinArgs: 2,
			Example: "accentkit HResults -I words.mlf hmmlist recognised.mlf",
			New:     func() htkcli.Runner { return &hresults{} },
		}.Command(),
	}
}
