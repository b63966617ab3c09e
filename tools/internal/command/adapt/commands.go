// Package adapt holds the adapt and demo commands.
package adapt

import (
	"fmt"

	library "github.com/accentkit/accentkit/tools/adapt"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "adapt", Summary: "Adapt a recogniser to an accent: try the methods, keep what helps, and report the gain.",
			Details: "Speakers are held out for tuning unless --dev-speech is given. Without speech, the models are merged with " +
				"--source by a map from IPA features. Run the same command again to resume an interrupted run." + methodList(),
			Example: "accentkit adapt --model hmmdefs --hmmlist hmmlist --lexicon dict --config conf \\\n" +
				"    --speech train.scp --transcripts train.mlf --speakers utt2spk --lm lm.arpa -o adapted\n" +
				"accentkit adapt --model exp/tri1 --speech data/accented -o exp/tri1_accented",
			New: func() cli.Runner { return &adaptCommand{} },
		},
		{
			Path: "demo", Summary: "Run adapt on synthetic speech with a planted accent, and leave its inputs as examples.",
			Example: "accentkit demo",
			New:     func() cli.Runner { return &demoCommand{} },
		},
	}
}

func methodList() string {
	list := "\n\nMethods:\n"
	for _, m := range library.Methods() {
		list += fmt.Sprintf("\n    %-9s %s", m.Name, m.Help)
	}
	return list
}
