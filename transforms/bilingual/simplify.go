package bilingual

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// SimplifyOptions control [Simplify].
type SimplifyOptions struct {
	// Probability is that of each variant, relative to the entry that it comes from.
	Probability float64
	// Usable, if set, says whether the recogniser has models for a pronunciation.
	Usable func(phones []string) bool
}

// Simplify returns the lexicon with the variants by which learners of many first
// languages ease the end of a syllable: a consonant there is dropped, loses its
// voice, or is followed by a schwa. A variant has one such change. It needs no
// speech, and is not in Witt and Young's paper.
func Simplify(lex *lexicon.Lexicon, table *phonetics.Table, opts SimplifyOptions) (*lexicon.Lexicon, error) {
	if !(opts.Probability > 0 && opts.Probability <= 1) {
		return nil, fmt.Errorf("the probability is %g; it must lie above 0 and be at most 1", opts.Probability)
	}
	s, err := newSimplifier(lex, table)
	if err != nil {
		return nil, err
	}
	result, known := lex.Clone(), map[string]bool{}
	identity := func(word string, phones []string) string { return word + "\x00" + strings.Join(phones, " ") }
	for _, entry := range lex.Entries {
		known[identity(entry.Word, entry.Phones)] = true
	}
	originals := result.Entries
	result.Entries = nil
	for _, entry := range originals {
		entry.Probability = entry.Weight()
		result.Entries = append(result.Entries, entry)
		for _, phones := range s.variants(entry.Phones) {
			if id := identity(entry.Word, phones); !known[id] && (opts.Usable == nil || opts.Usable(phones)) {
				variant := entry
				variant.Phones, variant.Probability, variant.Disambiguation, variant.Line = phones, entry.Probability*opts.Probability, "", 0
				known[id], result.Entries = true, append(result.Entries, variant)
			}
		}
	}
	if slices.ContainsFunc(lex.Entries, func(p lexicon.Pronunciation) bool { return p.Disambiguation != "" }) {
		result.Disambiguate()
	}
	return result, nil
}

type simplifier struct {
	features  map[string][]string // of each phone, without its position mark
	voiceless map[string]string
	schwa     string
}

func newSimplifier(lex *lexicon.Lexicon, table *phonetics.Table) (*simplifier, error) {
	s := &simplifier{features: map[string][]string{}, voiceless: map[string]string{}}
	var names []string
	for _, name := range lex.Phones() {
		name = withoutPosition(name)
		if phone, ok := table.Lookup(name); ok && s.features[name] == nil {
			s.features[name], names = phone.Features(), append(names, name)
		}
	}
	schwa, err := phonetics.Parse("ə")
	if err != nil {
		return nil, err
	}
	if nearest := table.Nearest(schwa, names); len(nearest) > 0 {
		s.schwa = nearest[0].Name
	}
	for _, name := range names {
		if phone, _ := table.Lookup(name); s.is(name, "obstruent") && s.is(name, "voiced") {
			others := slices.DeleteFunc(slices.Clone(names), func(other string) bool { return !s.is(other, "voiceless") })
			if nearest := table.Nearest(phone, others); len(nearest) > 0 && nearest[0].Distance <= phonetics.ChartStep {
				s.voiceless[name] = nearest[0].Name
			}
		}
	}
	return s, nil
}

func (s *simplifier) is(phone, feature string) bool {
	return slices.Contains(s.features[phone], feature)
}

// mostChanged is the longest pronunciation that gets variants; each is a copy of it.
const mostChanged = 50

func (s *simplifier) variants(entry []string) (variants [][]string) {
	end := len(entry)
	for end > 0 && phonetics.IsSilence(entry[end-1]) {
		end--
	}
	if end == 0 || end > mostChanged {
		return nil
	}
	phones, marked := make([]string, end), withoutPosition(entry[0]) != entry[0]
	for i := range phones {
		phones[i] = withoutPosition(entry[i])
	}
	replace := func(i int, with ...string) {
		changed := slices.Concat(phones[:i], with, phones[i+1:])
		if marked {
			changed = lexicon.Positioned(changed)
		}
		variants = append(variants, append(changed, entry[end:]...))
	}
	afterVowel := false
	for i, phone := range phones {
		afterVowel = afterVowel || s.is(phone, "vowel")
		if !afterVowel || !s.is(phone, "consonant") || s.is(phone, "nasal") || i+1 < end && s.is(phones[i+1], "vowel") {
			continue
		}
		if end > 2 {
			replace(i)
		}
		if s.is(phone, "obstruent") && s.schwa != "" {
			replace(i, phone, s.schwa)
		}
		if other, ok := s.voiceless[phone]; ok {
			replace(i, other)
		}
	}
	return variants
}
