package pronounce

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// Explanation says why a variant was proposed, and what became of it.
type Explanation struct {
	Word      string   `json:"word"`
	Canonical []string `json:"canonical"`
	Phones    []string `json:"phones"`
	// Probability is the accent's, before it is scaled for the lexicon.
	Probability float64 `json:"probability"`
	Rules       []Rule  `json:"rules"`
	// A variant that is neither Kept nor collides fell to the cap or the budget.
	Kept         bool   `json:"kept"`
	CollidesWith string `json:"collides_with,omitempty"`
}

// Explain expands a lexicon as [Expand] does, and accounts for the variants of
// the given words, in their order and likeliest first.
func Explain(lex *lexicon.Lexicon, words []string, opts ExpandOptions, accents ...*Accent) ([]Explanation, error) {
	x := &expander{ExpandOptions: opts, lex: lex, traced: map[string][]Explanation{}}
	for _, word := range words {
		if !slices.ContainsFunc(lex.Entries, func(p lexicon.Pronunciation) bool { return p.Word == word }) {
			return nil, fmt.Errorf("the word %q is not in the lexicon", word)
		}
		x.traced[word] = nil
	}
	if err := x.run(accents); err != nil {
		return nil, err
	}
	var all []Explanation
	for _, word := range words {
		slices.SortStableFunc(x.traced[word], func(a, b Explanation) int { return cmp.Compare(b.Probability, a.Probability) })
		all = append(all, x.traced[word]...)
		delete(x.traced, word)
	}
	return all, nil
}

func (x *expander) trace(p *predictor, e entry, edits []Edit, probability float64, v variant) {
	word := x.lex.Entries[v.source].Word
	if _, wanted := x.traced[word]; !wanted {
		return
	}
	why := Explanation{Word: word, Canonical: e.fields, Phones: v.phones(), Probability: probability}
	if slices.ContainsFunc(x.traced[word], func(o Explanation) bool { return slices.Equal(o.Phones, why.Phones) }) {
		return
	}
	for at, edit := range edits {
		same := unchanged(e.phones, at)
		if edit.Phone != same.Phone {
			why.Rules = append(why.Rules, p.reason(e, at, change{to: edit.Phone}))
		}
		if edit.Inserted != "" {
			why.Rules = append(why.Rules, p.reason(e, at, change{to: edit.Inserted, inserted: true}))
		}
	}
	x.traced[word] = append(x.traced[word], why)
}

// recordOutcome records what became of a variant whose word is being explained.
func (x *expander) recordOutcome(v *variant, record func(*Explanation)) {
	list := x.traced[x.lex.Entries[v.source].Word]
	for i := range list {
		if slices.Equal(list[i].Phones, v.phones()) {
			record(&list[i])
		}
	}
}
