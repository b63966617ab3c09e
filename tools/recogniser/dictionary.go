package recogniser

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/internal/typed"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

func (r *Recogniser) readLexicon() (*lexicon.Lexicon, error) {
	if r.files.Lexicon == "" {
		return nil, option.Errorf("recogniser.Files.Lexicon is missing")
	}
	opts := r.opts.Files
	if r.files.HMMList != "" {
		opts = opts.With("hmmlist", r.files.HMMList)
	}
	lex, err := formats.Load[*lexicon.Lexicon](r.files.Lexicon, opts)
	if err != nil {
		return nil, err
	}
	return r.fitted(lex)
}

// spelling returns what finds the lexicon's words in a typed transcript.
func (r *Recogniser) spelling() func([]transcript.Label) []transcript.Label {
	speller := sync.OnceValue(func() *typed.Speller {
		lex, _ := r.lexicon() // whoever needs the lexicon reports a failure
		return typed.New(cmp.Or(lex, &lexicon.Lexicon{}), r.system.Words.Unknown)
	})
	return func(labels []transcript.Label) []transcript.Label { return speller().Spell(labels) }
}

// saveOriginal keeps the dictionary beside a lexicon that was made from it.
func (r *Recogniser) saveOriginal(saved string) error {
	lex, err := r.original()
	earlier := driver.OriginalLexicon(r.files.Lexicon)
	if _, statErr := os.Stat(earlier); statErr == nil { // what was opened is itself adapted
		lex, err = formats.Load[*lexicon.Lexicon](earlier, r.opts.Files)
	}
	if err != nil {
		return err
	}
	return formats.Save(driver.OriginalLexicon(saved), "mfa-dict", &lexicon.Lexicon{Entries: lex.Entries}, r.opts.Files)
}

// fitted returns the lexicon as the toolkit would use it. An aligner's dictionary serves
// many models, so the pronunciations that this one cannot say are left out.
func (r *Recogniser) fitted(lex *lexicon.Lexicon) (*lexicon.Lexicon, error) {
	if r.system.Aligner {
		known := map[string]bool{}
		for _, phone := range r.Models.Phones() {
			base, _ := lexicon.CutPosition(phone)
			known[phone], known[base] = true, true
		}
		at, all := formats.Position{File: r.files.Lexicon}, len(lex.Entries)
		lacking := slices.DeleteFunc(lex.Phones(), func(phone string) bool { return known[phone] })
		lex.Entries = slices.DeleteFunc(lex.Entries, func(p lexicon.Pronunciation) bool {
			return slices.ContainsFunc(p.Phones, func(phone string) bool { return !known[phone] })
		})
		found := fmt.Sprintf("%d of %d pronunciations have phones that the model lacks, such as %q", all-len(lex.Entries), all, lacking[:min(len(lacking), 10)])
		if 2*len(lex.Entries) < all {
			return nil, at.Errorf("%s; is this the model's dictionary?", found)
		} else if len(lacking) > 0 {
			r.opts.Files.Warnf(at, "unknown-phone", "%s; they are left out", found)
		}
	}
	if r.system.Complete != nil {
		r.system.Complete(lex)
	}
	return lex, nil
}
