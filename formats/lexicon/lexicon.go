// Package lexicon holds pronunciation dictionaries, the same for HTK and Kaldi.
package lexicon

import (
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of a [Lexicon].
const DataKind formats.Kind = "lexicon"

// Lexicon is a list of pronunciations in file order. A word may have several.
type Lexicon struct {
	Entries []Pronunciation
	// Inventory describes the phones, if the lexicon came with such a description.
	Inventory *Inventory
}

// Inventory is what a Kaldi dictionary directory says besides pronunciations.
type Inventory struct {
	// Silence and Speech list the phones; those in one row are variants of one
	// base phone, such as its stressed forms.
	Silence, Speech [][]string
	// OptionalSilence may stand between any two words.
	OptionalSilence string
	// Questions are further sets of phones for building decision trees.
	Questions [][]string
	// SentenceSilence holds the rows of silprob.txt.
	SentenceSilence [][]string
}

// Silence says how likely a pause is around a pronunciation.
type Silence struct {
	After float64 // the probability of a pause after the word
	// Before and NotBefore correct the probability of a pause, and of none, before it.
	Before, NotBefore float64
}

// Pronunciation is one way to say a word.
type Pronunciation struct {
	Word   string
	Phones []string
	// Output is what a recogniser prints for the word, if HasOutput. It may be
	// empty, as in HTK's "<s> [] sil".
	Output    string
	HasOutput bool
	// Probability is 0 when the file gives none.
	Probability float64
	Line        int // in the file that was read, or 0
	// Silence is nil when the file gives no pause probabilities.
	Silence *Silence
	// Disambiguation is Kaldi's final symbol, such as "#1", or empty.
	Disambiguation string
}

// DataKind implements [formats.Item].
func (*Lexicon) DataKind() formats.Kind { return DataKind }

// Index maps each word to its pronunciations, in order.
func (l *Lexicon) Index() map[string][]*Pronunciation {
	index := make(map[string][]*Pronunciation, len(l.Entries))
	for i := range l.Entries {
		p := &l.Entries[i]
		index[p.Word] = append(index[p.Word], p)
	}
	return index
}

// Symbol returns what a recogniser prints for the pronunciation.
func (p *Pronunciation) Symbol() string {
	if p.HasOutput {
		return p.Output
	}
	return p.Word
}

// Weight returns the probability, which is 1 when the file gives none.
func (p *Pronunciation) Weight() float64 {
	if p.Probability == 0 {
		return 1
	}
	return p.Probability
}

// Phones returns the distinct phones, sorted.
func (l *Lexicon) Phones() []string {
	seen := map[string]bool{}
	for i := range l.Entries {
		for _, phone := range l.Entries[i].Phones {
			seen[phone] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

// Sort orders the entries by the bytes of their words, as HTK and Kaldi do.
// A word's pronunciations keep their order.
func (l *Lexicon) Sort() {
	slices.SortStableFunc(l.Entries, func(a, b Pronunciation) int { return strings.Compare(a.Word, b.Word) })
}
