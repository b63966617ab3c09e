// Package pronounce learns how a group of speakers pronounces, and rewrites
// lexicons for them.
//
// Learning has three steps. A [Language] turns transcriptions, or with a
// [Listener] speech, into [Observation]s. [Counts] sums them, in any order and
// across shards. [Language.Tables] or [Language.Trees] then estimates an [Accent],
// with which [Expand] adds variants to any lexicon. A [Space] places speakers by
// their habits.
//
// Parse tables follow Mertens, Thambiratnam and Seide, "Subword-based multi-span
// pronunciation adaptation for recognizing accented speech". Trees and latent
// analysis follow Tan and Besacier, "Improving pronunciation modeling for
// non-native speech recognition" (Interspeech 2008).
package pronounce

import (
	"errors"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// Language is what a lexicon shows of a language: its phones, its syllables and
// the canonical pronunciations of its words. It is safe for concurrent use.
type Language struct {
	*spelling
	onsets []string
	words  map[string][]entry
	breaks map[string][]int // of the pronunciations whose syllables are marked
}

// NewLanguage reads a lexicon whose phones the table describes. More phones, such
// as those of a model set, may be named that no word uses but a speaker might.
// With a nil table the language can only be evaluated.
func NewLanguage(lex *lexicon.Lexicon, table *phonetics.Table, more ...string) (*Language, error) {
	names := append(fieldNames(lex), more...)
	silent := table == nil
	if silent {
		table, _ = phonetics.NewTable("without sounds", nil)
	}
	bare := map[string]bool{}
	for _, name := range names {
		base, _, _ := table.Split(name)
		bare[base] = true
	}
	inv := newInventory(table, slices.Collect(maps.Keys(bare)), nil)
	if len(inv.names) == 0 && !silent {
		return nil, errors.New("the lexicon has no phone of the phone set " + table.Name())
	}
	l := &Language{spelling: newSpelling(inv, names), words: map[string][]entry{}, breaks: map[string][]int{}}
	var all [][]string
	for _, p := range lex.Entries {
		e := l.entry(p.Phones)
		l.words[p.Word] = append(l.words[p.Word], e)
		if len(e.phones) > 0 {
			all = append(all, e.phones)
		}
		if e.breaks != nil {
			l.breaks[join(e.phones)] = e.breaks
		}
	}
	l.onsets = phonetics.Onsets(inv.syllabic, slices.Values(all))
	inv.syllabifier = phonetics.NewSyllabifier(inv.syllabic, l.onsets)
	return l, nil
}

// canonical returns the entry for bare phones joined by spaces.
func (l *Language) canonical(phones string) entry {
	return entry{phones: split(phones), breaks: l.breaks[phones]}
}

// accent returns an accent without rules.
func (l *Language) accent(method Method, counts *Counts) *Accent {
	a := &Accent{
		Format: accentFormat, Version: formatVersion, Method: method, Observed: counts.total,
		Phones: map[string]string{}, Onsets: l.onsets, Heard: map[string][]string{},
	}
	for name, p := range l.sounds {
		a.Phones[name] = p.String()
	}
	for key, w := range counts.sorted() {
		if key.word != "" {
			a.Heard[key.word] = append(a.Heard[key.word], key.canonical)
		}
		// Speakers may use phones that no word of the lexicon has.
		for _, edits := range w.edits {
			for _, name := range surface(slices.Collect(maps.Keys(edits))) {
				if _, known := a.Phones[name]; known {
					continue
				}
				if p, ok := l.table.Lookup(name); ok && !p.IsSilence() {
					a.Phones[name] = p.String()
				}
			}
		}
	}
	return a
}
