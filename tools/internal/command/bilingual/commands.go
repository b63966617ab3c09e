// Package bilingual holds the commands that predict accented models from two native ones.
package bilingual

import "github.com/accentkit/accentkit/tools/internal/cli"

const sets = "--model english/hmmdefs --source mandarin/hmmdefs"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "map", Summary: "Find the source-language phone that stands in for each target-language phone.",
			Details: "The evidence is one of: two timed phone transcriptions (--aligned, --recognised); canonical against " +
				"corrected phones (--canonical, --corrected); two model sets with accented speech (--model, --source, " +
				"--speech, --transcripts, --lexicon); or IPA features alone (--model, --source), for which an HMM list or a lexicon will do.",
			Example: "accentkit map --aligned aligned.mlf --recognised mandarin-phones.mlf -o en-zh.map\n" +
				"accentkit map " + sets + " -o en-zh.map",
			New: func() cli.Runner { return &mapCommand{} },
		},
		{
			Path: "model merge", Summary: "Add the mapped source state's components to each target state.",
			Example: "accentkit model merge " + sets + " --map en-zh.map -o merged.mmf",
			New:     func() cli.Runner { return &merge{} },
		},
		{
			Path: "model parallel", Summary: "Put each target model beside its mapped source model.",
			Example: "accentkit model parallel " + sets + " --map en-zh.map -o parallel.mmf",
			New:     func() cli.Runner { return &parallel{} },
		},
		{
			Path: "model combine", Summary: "Move each target mean towards its source mean.",
			Example: "accentkit model combine " + sets + " --map en-zh.map --weight 0.3 -o combined.mmf",
			New:     func() cli.Runner { return &combine{} },
		},
	}
}
