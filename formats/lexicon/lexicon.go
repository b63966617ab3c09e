// Package lexicon holds pronunciation dictionaries, the same for HTK and Kaldi.
package lexicon

import "github.com/accentkit/accentkit/formats"

// DataKind is the kind of data of a [Lexicon].
const DataKind formats.Kind = "lexicon"

// Lexicon is a list of pronunciations in file order. A word may have several.
type Lexicon struct {
	Entries []Pronunciation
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
