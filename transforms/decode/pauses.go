package decode

import (
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// withPauses returns a lexicon in which each pronunciation ends in each of the
// pauses in turn, in place of one that it has. A pause alone stays as it is.
// numbers says which of its word's pronunciations, from 1, each entry came from.
func withPauses(lex *lexicon.Lexicon, pauses []string) (_ *lexicon.Lexicon, numbers map[*lexicon.Pronunciation]int) {
	if len(pauses) == 0 {
		return lex, nil
	}
	// The capacity keeps the entries in place, as numbers needs.
	entries := make([]lexicon.Pronunciation, 0, len(lex.Entries)*len(pauses))
	numbers, counts := map[*lexicon.Pronunciation]int{}, map[string]int{}
	seen := map[string]*lexicon.Pronunciation{}
	for _, p := range lex.Entries {
		counts[p.Word]++
		stem := p.Phones
		if n := len(stem); n > 0 && slices.Contains(pauses, stem[n-1]) {
			stem = stem[:n-1]
		}
		for _, pause := range pauses {
			if len(stem) > 0 {
				p.Phones = append(slices.Clip(stem), pause)
			}
			k := p.Identity()
			if twin := seen[k]; twin == nil || twin.Weight() < p.Weight() {
				entries = append(entries, p)
				seen[k] = &entries[len(entries)-1]
				numbers[seen[k]] = counts[p.Word]
			}
		}
	}
	return &lexicon.Lexicon{Entries: entries, Inventory: lex.Inventory}, numbers
}
