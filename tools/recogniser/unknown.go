package recogniser

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// CountUnknown warns of the words of the transcripts that are aligned as the word for unknown
// ones. If most are, the transcripts and the lexicon do not belong together, which is an error.
func (r *Recogniser) CountUnknown(corpus *speech.Corpus, compiler *decode.Compiler) error {
	if r.system.Words.Unknown == "" {
		return nil
	}
	var examples []string
	unknown, total := 0, 0
	for u, err := range corpus.All() {
		if err != nil {
			return err
		}
		words, _ := u.Words() // whoever aligns it reports a missing transcript
		total += len(words)
		for _, word := range words {
			if compiler.StandIn(word) == "" {
				continue
			}
			if unknown++; len(examples) < 5 && !slices.Contains(examples, word) {
				examples = append(examples, word)
			}
		}
	}
	found := fmt.Sprintf("%d of the transcripts' %d words are not in this lexicon, such as %q", unknown, total, examples)
	most := total / 2
	if r.system.Aligner { // its users often start with a small dictionary, to see what it lacks
		most = total * 9 / 10
	}
	if at := (formats.Position{File: r.files.Lexicon}); unknown > most {
		return at.Errorf("%s; `accentkit check` on both says why", found)
	} else if unknown > 0 {
		r.opts.Files.Warnf(at, "unknown-words", "%s; they are aligned as %s", found, r.system.Words.Unknown)
	}
	return nil
}
