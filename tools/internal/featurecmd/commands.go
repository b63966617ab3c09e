// Package featurecmd holds the commands that compute and list features.
package featurecmd

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "features", Summary: "Compute features from audio, or convert their kind.",
			Details: "The speech is a file, a folder, an HTK script, a Kaldi table or a data directory. " +
				"The output is a folder of HTK files, one file, or a Kaldi table.",
			Example: "accentkit features wav/ --config plp.conf -o plp/\n" +
				"accentkit features data/train --kind MFCC_0_D_A --resample 8000 -o ark,scp:feats.ark,feats.scp",
			New: func() cli.Runner { return &features{} },
		},
		htkcli.Tool{
			Name: "HCopy", Summary: "Copy, join, cut and analyse speech files.",
			Operands: "source [+ source ...] target ...", MinArgs: 2,
			Example: "accentkit HCopy -C plp.conf -S pairs.scp",
			New:     func() htkcli.Runner { return &hcopy{} },
		}.Command(),
		htkcli.Tool{
			Name: "HList", Summary: "Print the contents of speech files.",
			Operands: "file ...", MinArgs: 1,
			Example: "accentkit HList -h -e 9 a1.plp",
			New:     func() htkcli.Runner { return &hlist{} },
		}.Command(),
	}
}
