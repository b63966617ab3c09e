// Package nbest holds the commands that rescore n-best lists and lattices.
package nbest

import "github.com/accentkit/accentkit/tools/internal/cli"

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		{
			Path: "nbest learn", Summary: "Learn which phones are heard for an accent's words, and tune a rescorer.",
			Details: "It needs what was said and the phones recognised from it: either --transcripts or --aligned with --recognised, " +
				"or a model with --speech. To tune the weights add --dev-transcripts, with the decoder's --dev-nbest and --dev-recognised, " +
				"or with --dev-speech and a language model. Tune on the kind of input that you will rescore; lattices serve for every kind.",
			Example: "accentkit nbest learn --lexicon dict --aligned aligned.mlf --recognised phones.mlf \\\n" +
				"    --dev-nbest dev-lattices --dev-recognised dev-phones.mlf --dev-transcripts dev.mlf -o accent.rescorer\n" +
				"accentkit nbest learn --model hmmdefs --lexicon dict --speech train.scp --transcripts train.mlf \\\n" +
				"    --lm bigram.arpa --dev-speech dev.scp --dev-transcripts dev.mlf -o accent.rescorer",
			New: func() cli.Runner { return &learn{} },
		},
		{
			Path: "nbest rescore", Summary: "Reorder n-best lists or rescore lattices by pronunciation.",
			Details: "The input is an n-best MLF, SLF lattices (a file or a folder), Kaldi's n-best tables or its lattices, and the output " +
				"is of the same format unless --to or its extension says otherwise. A lattice keeps its paths and its scales. " +
				"An utterance with no recognised phones passes through unchanged.",
			Example: "accentkit nbest rescore --rescorer accent.rescorer --recognised phones.mlf --best lattices -o words.mlf\n" +
				"accentkit nbest rescore --rescorer accent.rescorer --model final.mdl --speech data/test \\\n" +
				"    --words words.txt lat.1.gz -o rescored/lat.1.gz",
			New: func() cli.Runner { return &apply{} },
		},
		{
			Path: "nbest oracle", Summary: "Show the errors left if the best of the first N hypotheses were always chosen.",
			Example: "accentkit nbest oracle test.mlf nbest.mlf",
			New:     func() cli.Runner { return &oracle{} },
		},
		{
			Path: "nbest export", Summary: "Write a rescorer's word HMMs as discrete models for HTK.",
			Details: "The folder gets hmmdefs, hmmlist, dict, and codebook, whose Nth line is the phone of entry N. " +
				"With --recognised it also gets a discrete feature file, NAME.dis, for each utterance. " +
				"HVite -a then gives our Viterbi scores. It warns that each word is a tee model, since a word may be heard as nothing.",
			Example: "accentkit nbest export --rescorer accent.rescorer --recognised phones.mlf -o discrete",
			New:     func() cli.Runner { return &export{} },
		},
	}
}
