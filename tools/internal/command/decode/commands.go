// Package decode holds the commands that align and recognise speech.
package decode

import (
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path:    "align",
			Summary: "Find the times of the words, phones or states of transcripts.",
			Details: "Each word takes its best pronunciation. An utterance that fails is reported, and the rest go on.",
			Example: "accentkit align --model hmmdefs --hmmlist hmmlist --lexicon dict --speech train.scp --transcripts words.mlf -o aligned.mlf\n" +
				"accentkit align --model english.zip --lexicon english.dict --speech corpus/ --to textgrid -o aligned/",
			New: func() cli.Runner { return &align{} },
		},
		{
			Path:    "recognise",
			Summary: "Recognise words or phones, as the best path, n-best lists or lattices.",
			Details: "Give --network or --lm with a lexicon for words. Without a lexicon the words are the model's phones, " +
				"and --phone-loop allows them in any order; the scale is then 5 and the penalty -10 unless given. " +
				"An utterance that fails is reported, and the rest go on.",
			Example: "accentkit recognise --model hmmdefs --hmmlist hmmlist --lexicon dict --lm bigram.arpa --speech test.scp -o words.mlf\n" +
				"accentkit recognise --model hmmdefs --phone-loop --speech test.scp -o phones.mlf",
			New: func() cli.Runner { return &recognise{} },
		},
	}
}
