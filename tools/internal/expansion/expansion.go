// Package expansion joins the variants of several methods in one lexicon, for adapt and lexicon expand alike.
package expansion

import (
	"cmp"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// Join adds another lexicon's entries. One that is in both keeps its higher probability.
func Join(lex, other *lexicon.Lexicon) {
	at, rank := map[string]int{}, map[string]int{}
	for i, p := range slices.Backward(lex.Entries) {
		at[p.Identity()], rank[p.Word] = i, i
	}
	for _, p := range other.Entries {
		if i, both := at[p.Identity()]; both {
			lex.Entries[i].Probability = max(lex.Entries[i].Weight(), p.Weight())
		} else {
			lex.Entries = append(lex.Entries, p)
		}
	}
	slices.SortStableFunc(lex.Entries, func(a, b lexicon.Pronunciation) int { return cmp.Compare(rank[a.Word], rank[b.Word]) })
}

// AsTuned returns the lexicon that an accent's tuned settings make of an original, given that with the learnt variants.
func AsTuned(original, learnt *lexicon.Lexicon, accent *pronounce.Accent, usable func([]string) bool) (*lexicon.Lexicon, error) {
	if accent.Tuned.PerWord == 0 {
		learnt = original
	}
	if accent.Tuned.Simplify == 0 {
		return learnt, nil
	}
	table, _ := phonetics.Detect(pronounce.PhoneNames(original))
	if table == nil {
		var err error
		if table, err = phonetics.NewTable("the accent's", accent.Phones); err != nil {
			return nil, err
		}
	}
	simpler, err := bilingual.Simplify(original, table, bilingual.SimplifyOptions{Probability: accent.Tuned.Simplify, Usable: usable})
	if err == nil && learnt != original {
		Join(simpler, learnt)
	}
	return simpler, err
}
