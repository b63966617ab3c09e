// Package features holds the command that computes features.
package features

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "features", Summary: "Compute features from audio, or convert their kind.",
			Details: "The speech is a file, a folder, an HTK script, a Kaldi table or a data directory. " +
				"The output is a folder of HTK files, one file, or a Kaldi table.",
			Example: "accentkit features wav/ --config plp.conf -o plp/\n" +
				"accentkit features data/train --feature-kind MFCC_0_D_A --resample 8000 -o ark,scp:feats.ark,feats.scp",
			New: func() cli.Runner { return &features{} },
		},
	}
}
