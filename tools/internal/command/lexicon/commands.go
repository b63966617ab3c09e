// Package lexicon holds the commands that adapt lexicons and analyse speakers.
package lexicon

import "github.com/accentkit/accentkit/tools/internal/cli"

const evidenceHelp = `What was said comes from speech (--model, --lexicon, --speech, --transcripts), or with no model from a recipe's files: --recognised alone if it carries words, or with --aligned or --transcripts. The files may be MLF, CTM, TextGrid, Kaldi text or Kaldi alignments.`

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{{
		Path: "lexicon learn", Summary: "Learn how a group of speakers pronounces.",
		Details: evidenceHelp,
		Example: "accentkit lexicon learn --model hmmdefs --hmmlist hmmlist --config config --lexicon dict \\\n" +
			"    --speech train.scp --transcripts train.mlf -o accent.json\n" +
			"accentkit lexicon learn --method trees --aligned aligned.mlf --recognised phones.mlf -o accent.json",
		New: func() cli.Runner { return &learn{Evidence: newEvidence()} },
	}, {
		Path: "lexicon expand", Summary: "Add an accent's variants to a lexicon.",
		Details: "Every entry stays, in order. A variant keeps its entry's output symbol, final sp, case and stress. " +
			"Give the decoder the probabilities at about the scale of its language model: HVite's -r, or Kaldi's lexiconp.txt.",
		Example: "accentkit lexicon expand --accent accent.json dict -o accented.dict\n" +
			"accentkit lexicon expand --accent accent.json lexicon.txt --to kaldi-lexiconp -o lexiconp.txt",
		New: func() cli.Runner { return &expand{Files: newRewriteFlags()} },
	}, {
		Path: "lexicon simplify", Summary: "Add the variants that learners of many languages make; it needs no speech.",
		Details: "In each variant one consonant at the end of a syllable is dropped, loses its voice, or is followed by a schwa. " +
			"Every entry stays. With --model, variants that have no model are left out.",
		Example: "accentkit lexicon simplify dict -o simpler.dict",
		New:     func() cli.Runner { return &simplify{Files: newRewriteFlags()} },
	}, {
		Path: "lexicon explain", Summary: "Print an accent's rules, or why words get their variants.",
		Example: "accentkit lexicon explain --accent accent.json\naccentkit lexicon explain --accent accent.json --lexicon dict THREE",
		New:     func() cli.Runner { return &explain{} },
	}, {
		Path: "lexicon evaluate", Summary: "Count a lexicon's variants and collisions, and how much of what was said it covers.",
		Details: evidenceHelp + " Without any of these, coverage is left out.",
		Example: "accentkit lexicon evaluate accented.dict --aligned aligned.mlf --recognised phones.mlf",
		New:     func() cli.Runner { return &evaluate{Evidence: newEvidence()} },
	}, {
		Path: "speakers", Summary: "Place speakers by their pronunciation, and make a lexicon for a new one.",
		Details: "Without --space it builds a space of the speakers and clusters them. With --space it places new speakers, " +
			"names the nearest group, and can write each one's lexicon.\n\n" + evidenceHelp,
		Example: "accentkit speakers --aligned aligned.mlf --recognised phones.mlf --speakers utt2spk -o space.json --plot space.svg\n" +
			"accentkit speakers --space space.json --lexicon dict --aligned new.mlf --recognised new-phones.mlf -o new.dict",
		New: func() cli.Runner { return &speakers{Evidence: newEvidence()} },
	}}
}
