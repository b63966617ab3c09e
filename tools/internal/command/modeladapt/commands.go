// Package modeladapt holds the command "model adapt".
package modeladapt

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "model adapt", Summary: "Adapt models to a group or to each speaker: MAP, MLLR and more.",
			Details: adaptDetails,
			Example: `accentkit model adapt --method map --model hmmdefs --hmmlist hmmlist --config config --lexicon dict \
    --speech train.scp --transcripts words.mlf -o adapted.mmf
accentkit model adapt --method cmllr --per-speaker --model exp/tri1 --speech data/test -o ark:trans.ark`,
			New: func() cli.Runner { return &adapt{} },
		},
	}
}
