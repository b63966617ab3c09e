package phonetics

import (
	"iter"
	"slices"
	"strings"
)

// Syllable marks off part of a pronunciation: the onset is phones[Start:Nucleus],
// the nucleus phones[Nucleus:Coda] and the coda phones[Coda:End]. In a word
// without a vowel everything is onset.
type Syllable struct {
	Start, Nucleus, Coda, End int
}

// IsSyllableMark reports whether a field of a pronunciation divides syllables.
func IsSyllableMark(field string) bool { return field == "." || field == "-" }

// Syllabifier divides pronunciations by the maximal onset principle: of the
// consonants between two nuclei, the second syllable takes the longest legal onset.
type Syllabifier struct {
	syllabic func(string) bool
	onsets   map[string]bool
}

// NewSyllabifier returns a syllabifier with the given legal onsets, each being
// phones joined by spaces. The function tells the phones that form a nucleus.
func NewSyllabifier(syllabic func(phone string) bool, onsets []string) *Syllabifier {
	s := &Syllabifier{syllabic, make(map[string]bool, len(onsets))}
	for _, onset := range onsets {
		s.onsets[onset] = true
	}
	return s
}

// Onsets returns the consonant clusters that begin the pronunciations, sorted.
// One that begins less than one word in 5,000 is taken for foreign and left out.
func Onsets(syllabic func(phone string) bool, pronunciations iter.Seq[[]string]) []string {
	counts, words := map[string]int{}, 0
	for phones := range pronunciations {
		words++
		if at := slices.IndexFunc(phones, syllabic); at > 0 {
			counts[strings.Join(phones[:at], " ")]++
		}
	}
	var onsets []string
	for onset, n := range counts {
		if n*5000 >= words {
			onsets = append(onsets, onset)
		}
	}
	slices.Sort(onsets)
	return onsets
}

// Divide returns the syllables of a pronunciation, which cover it in order.
func (s *Syllabifier) Divide(phones []string) []Syllable {
	var syllables []Syllable
	for i, phone := range phones {
		if !s.syllabic(phone) {
			continue
		}
		start := 0
		if n := len(syllables); n > 0 {
			start = syllables[n-1].Coda
			for start < i && !s.onsets[strings.Join(phones[start:i], " ")] {
				start++
			}
			syllables[n-1].End = start
		}
		syllables = append(syllables, Syllable{start, i, i + 1, len(phones)})
	}
	if n := len(phones); n > 0 && syllables == nil {
		return []Syllable{{0, n, n, n}}
	}
	return syllables
}
