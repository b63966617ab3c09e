package reconstruct

import (
	"errors"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// Extension is a recogniser with an extended phone set.
type Extension struct {
	Set     *hmm.Set
	Lexicon *lexicon.Lexicon
	// Units are the phones that were added.
	Units []string
}

// Extend adds a phone for each confusion whose verdict is [InLexicon]: a clone of
// the surface phone's model, re-estimated on the unit's frames. A word gets one
// variant for each place where a unit may stand, with the unit's rate as its
// probability. A unit has one model in all contexts, and is its canonical phone
// as a context of others; the list gains the word-internal triphones that this needs.
func Extend(set *hmm.Set, lex *lexicon.Lexicon, speech Speech, confusions []Confusion) (*Extension, error) {
	if err := supported(set); err != nil {
		return nil, err
	}
	if set.Origin != nil {
		return nil, errors.New("the phones of a Kaldi model cannot be extended without a new language directory and tree")
	}
	e := &Extension{Set: set.Clone(), Lexicon: lex.Clone()}
	if e.Set.List == nil {
		e.Set.List = &hmm.List{}
		for _, m := range set.Models {
			e.Set.List.Entries = append(e.Set.List.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
		}
	}
	index := set.Index()
	units := slices.DeleteFunc(slices.Clone(confusions), func(c Confusion) bool { return c.Verdict != InLexicon || index[c.Unit()] != nil })
	if err := e.addModels(set, speech, units); err != nil {
		return nil, err
	}
	if len(units) > 0 {
		e.addVariants(units, index)
	}
	return e, nil
}

func (e *Extension) addModels(set *hmm.Set, speech Speech, units []Confusion) error {
	clones, samples := map[Pair]*hmm.Model{}, map[Pair][]sample{}
	for _, unit := range units {
		m, err := bilingual.PhoneModel(set, unit.Surface)
		if err != nil {
			return err
		}
		clones[unit.Pair], samples[unit.Pair] = m, make([]sample, len(m.States))
	}
	err := eachFrame(speech, set.Dim(), func(f frame) {
		if s := samples[f.Pair]; s != nil {
			s[min(f.state, len(s)-1)].add(f.values)
		}
	})
	if err != nil {
		return err
	}
	floor := varianceFloor(set)
	for _, unit := range units {
		from := clones[unit.Pair]
		m := &hmm.Model{Name: unit.Unit(), Transitions: &hmm.Transitions{Size: from.Transitions.Size, Values: slices.Clone(from.Transitions.Values)}}
		for i, state := range from.States {
			s := &samples[unit.Pair][i]
			start, err := mixture.Reduce(state.Streams[0].Components, max(len(s.frames)/framesEach, 1))
			if err != nil {
				return err
			}
			m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{{Components: s.fit(start, floor)}}})
		}
		e.Set.Models, e.Units = append(e.Set.Models, m), append(e.Units, m.Name)
		e.Set.List.Entries = append(e.Set.List.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
	}
	return nil
}

func (e *Extension) addVariants(units []Confusion, index map[string]*hmm.Model) {
	inContext := map[string]bool{} // the phones that have triphones
	for name := range index {
		inContext[hmm.Centre(name)] = inContext[hmm.Centre(name)] || hmm.Centre(name) != name
	}
	listed := map[string]bool{}
	entries := e.Lexicon.Entries
	e.Lexicon.Entries = nil
	for _, entry := range entries {
		entry.Probability = entry.Weight()
		e.Lexicon.Entries = append(e.Lexicon.Entries, entry)
		for _, unit := range units {
			for at, phone := range entry.Phones {
				if phone != unit.Canonical {
					continue
				}
				variant := entry
				variant.Phones, variant.Probability = slices.Clone(entry.Phones), entry.Probability*float64(unit.Count)/float64(unit.Total)
				variant.Phones[at] = unit.Unit()
				e.Lexicon.Entries = append(e.Lexicon.Entries, variant)
				for i := max(at-1, 0); i <= at+1 && i < len(entry.Phones); i++ {
					logical, physical := triphone(variant.Phones, entry.Phones, i, inContext), unit.Unit()
					if original := index[triphone(entry.Phones, entry.Phones, i, inContext)]; i != at && original != nil {
						physical = original.Name
					} else if i != at {
						continue
					}
					if index[logical] == nil && logical != unit.Unit() && !listed[logical] {
						listed[logical], e.Set.List.Entries = true, append(e.Set.List.Entries, hmm.ListEntry{Logical: logical, Physical: physical})
					}
				}
			}
		}
	}
}

// triphone names phone i within its word. canonical says which phones take contexts.
func triphone(phones, canonical []string, i int, inContext map[string]bool) string {
	neighbour := func(j int) string {
		if j < 0 || j >= len(phones) || !inContext[canonical[j]] || !inContext[canonical[i]] {
			return ""
		}
		return phones[j]
	}
	return hmm.JoinContext(neighbour(i-1), phones[i], neighbour(i+1))
}
