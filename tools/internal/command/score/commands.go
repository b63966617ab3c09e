// Package score holds the command that counts recognition errors.
package score

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "score", Summary: "Count word errors, and compare two systems.",
			Details: "The transcripts may be in any format; utterances are matched by name. The counts are those of HResults, or of sclite where the references are trn or STM. " +
				"With --lexicon, the references may be a corpus folder, whose words are then looked up as align does.",
			Example: "accentkit score words.mlf recognised.mlf\n" +
				"accentkit score data/text adapted.mlf --against baseline.mlf --speakers data/utt2spk --json",
			New: func() cli.Runner { return &scoring{Settings: cli.NewSettings()} },
		},
	}
}
