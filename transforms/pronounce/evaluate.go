package pronounce

import (
	"cmp"
	"iter"
	"maps"
	"slices"
)

// Evaluation describes a lexicon. Words that are only silence are left out, and
// pronunciations are compared without stress, position marks or silence.
type Evaluation struct {
	Words          int `json:"words"`
	Pronunciations int `json:"pronunciations"`
	// PerWord is the mean number of pronunciations of a word, and MostPerWord the largest.
	PerWord     float64 `json:"per_word"`
	MostPerWord int     `json:"most_per_word"`
	// Collisions lists the pronunciations that several words share, the most shared first.
	Collisions     []Homophones `json:"collisions"`
	CollidingWords int          `json:"colliding_words"`
}

// Homophones are words that share a pronunciation.
type Homophones struct {
	Phones string   `json:"phones"`
	Words  []string `json:"words"`
}

// Coverage says how much of what was said a lexicon has.
type Coverage struct {
	// Spoken counts words said, and Covered those said as the lexicon has them.
	Spoken  int `json:"spoken"`
	Covered int `json:"covered"`
	// Forms and FormsCovered count each way of saying a word once.
	Forms        int `json:"forms"`
	FormsCovered int `json:"forms_covered"`
	// Missing counts the spoken words that the lexicon lacks altogether.
	Missing int `json:"missing"`
}

// Evaluate describes the language's lexicon.
func (l *Language) Evaluate() Evaluation {
	ev := Evaluation{Collisions: []Homophones{}}
	users := map[string][]string{}
	for _, word := range slices.Sorted(maps.Keys(l.words)) {
		n := 0
		for _, e := range l.words[word] {
			if said := join(e.phones); said != "" {
				if n++; len(users[said]) == 0 || users[said][len(users[said])-1] != word {
					users[said] = append(users[said], word)
				}
			}
		}
		ev.Words, ev.Pronunciations, ev.MostPerWord = ev.Words+min(n, 1), ev.Pronunciations+n, max(ev.MostPerWord, n)
	}
	ev.PerWord = float64(ev.Pronunciations) / float64(max(ev.Words, 1))
	colliding := map[string]bool{}
	for said, words := range users {
		if len(words) > 1 {
			ev.Collisions = append(ev.Collisions, Homophones{said, words})
			for _, word := range words {
				colliding[word] = true
			}
		}
	}
	ev.CollidingWords = len(colliding)
	slices.SortFunc(ev.Collisions, func(a, b Homophones) int {
		return cmp.Or(cmp.Compare(len(b.Words), len(a.Words)), cmp.Compare(a.Phones, b.Phones))
	})
	return ev
}

// Cover measures how much of what was said the language's lexicon has.
func (l *Language) Cover(spoken iter.Seq2[Spoken, error]) (c Coverage, err error) {
	seen := map[[2]string]bool{}
	for s, err := range spoken {
		if err != nil {
			return c, err
		}
		for _, o := range s.Observations {
			said := l.entry(o.Surface()).phones
			form := [2]string{o.Word, join(said)}
			has := int(indicator(slices.ContainsFunc(l.words[o.Word], func(e entry) bool { return slices.Equal(e.phones, said) })))
			if !seen[form] {
				seen[form], c.Forms, c.FormsCovered = true, c.Forms+1, c.FormsCovered+has
			}
			c.Spoken, c.Covered, c.Missing = c.Spoken+1, c.Covered+has, c.Missing+int(indicator(l.words[o.Word] == nil))
		}
	}
	return c, nil
}
