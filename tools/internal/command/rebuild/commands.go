// Package rebuild holds the commands for confusion analysis and tree merging.
package rebuild

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "confusions", Summary: "List which phones are said as which, and whether the lexicon or the models should deal with it.",
			Details: "The evidence is speech with its transcripts, or two phone transcriptions (--aligned, --recognised).",
			Example: "accentkit confusions --model hmmdefs --aligned aligned.mlf --recognised phones.mlf --plot confusions.svg",
			New:     func() cli.Runner { return &confusions{} },
		},
		{
			Path: "model rebuild", Summary: "Add accented components to tied states, keeping the trees and the tied list.",
			Example: "accentkit model rebuild --model hmmdefs --hmmlist tiedlist --trees trees --lexicon dict \\\n" +
				"    --speech train.scp --transcripts train.mlf -o rebuilt.mmf",
			New: func() cli.Runner { return &rebuild{} },
		},
	}
}
