// Package rescore reorders a recogniser's hypotheses by how well their
// pronunciations explain the phones recognised from the same speech.
//
// It has two scorers. One is a discrete HMM for each word (Gruhn, Markov and
// Nakamura, "Discrete HMMs for statistical pronunciation modeling"). The other is
// a channel that confuses, deletes and inserts phones in context (Tan and
// Besacier, "Improving pronunciation modeling for non-native speech
// recognition"). A hypothesis scores the best division of the recognised phones
// among its words and the pauses between them.
//
// [Learn] makes a [Rescorer], [Rescorer.Tune] sets its weights, and
// [Rescorer.Lattice] and [Rescorer.List] apply it.
package rescore

import (
	"fmt"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// Rescorer scores hypotheses. But for Tune and AddWords, its methods may be
// called concurrently.
type Rescorer struct {
	// Model is what to save. Its weights may be changed between calls; its counts may not.
	Model *rescorer.Model

	phones  map[string]int
	words   map[string]*word
	channel *channel
}

// word is an entry of the model, with tables that are made when first needed.
type word struct {
	rescorer.Word
	once               sync.Once
	variants           [][]unit
	trained, canonical *wordHMM
}

// New prepares a model for use.
func New(m *rescorer.Model) (*Rescorer, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	r := &Rescorer{Model: m, phones: map[string]int{}, words: make(map[string]*word, len(m.Words)), channel: newChannel(m)}
	for i, p := range m.Phones {
		r.phones[string(p)] = i
	}
	for _, w := range m.Words {
		r.words[string(w.Name)] = &word{Word: w}
	}
	return r, nil
}

// basePhone strips a context and a position mark. It returns "" for a silence.
func basePhone(name string) string {
	name, _ = lexicon.CutPosition(hmm.Centre(name))
	if phonetics.IsSilence(name) || nbest.IsSentenceMark(name) || name == "<eps>" {
		return ""
	}
	return name
}

// AddWords adds the words of a lexicon that the rescorer lacks. They are scored
// by what was learnt about their phones.
func (r *Rescorer) AddWords(lex *lexicon.Lexicon) error {
	words, err := entries(lex, r.phones)
	for _, w := range words {
		if r.words[string(w.Name)] == nil {
			r.words[string(w.Name)], r.Model.Words = &word{Word: w}, append(r.Model.Words, w)
		}
	}
	return err
}

// entries lists a lexicon's words, and then those of its output symbols that
// are not words, since n-best lists hold these.
func entries(lex *lexicon.Lexicon, phones map[string]int) ([]rescorer.Word, error) {
	var words []rescorer.Word
	places, index := map[string]int{}, lex.Index()
	for i := range lex.Entries {
		p := &lex.Entries[i]
		var spoken []int
		for _, name := range p.Phones {
			if base := basePhone(name); base != "" {
				id, ok := phones[base]
				if spoken = append(spoken, id); !ok {
					return nil, fmt.Errorf("%q has the phone %q, which the rescorer was not learnt with; learn it again with this lexicon", p.Word, base)
				}
			}
		}
		if len(spoken) > rescorer.MaxLength {
			return nil, fmt.Errorf("%q has %d phones, expected at most %d", p.Word, len(spoken), rescorer.MaxLength)
		}
		names := []string{p.Word}
		if symbol := p.Symbol(); symbol != "" && index[symbol] == nil {
			names = append(names, symbol)
		}
		for _, name := range names {
			if _, ok := places[name]; !ok {
				places[name], words = len(words), append(words, rescorer.Word{Name: rescorer.Name(name), Hidden: p.Symbol() == ""})
			}
			w := &words[places[name]]
			if len(spoken) > 0 && !slices.ContainsFunc(w.Pronunciations, func(q []int) bool { return slices.Equal(q, spoken) }) {
				w.Pronunciations = append(w.Pronunciations, spoken)
			}
		}
	}
	return words, nil
}

// Silent reports whether a word has no phones to be heard, as <s> has none.
func (r *Rescorer) Silent(name string) bool {
	if w := r.words[name]; w != nil {
		return len(w.Pronunciations) == 0
	}
	return name == "" || nbest.IsSentenceMark(name) || name == "!SIL" || name == "<sil>"
}

// Hidden reports whether a recogniser leaves a word out of its transcripts.
func (r *Rescorer) Hidden(name string) bool {
	w := r.words[name]
	return w != nil && w.Hidden || nbest.IsSentenceMark(name)
}

// KnowsWord reports whether a word has a pronunciation or is silent. Any other
// word explains all phones equally badly.
func (r *Rescorer) KnowsWord(name string) bool { return r.words[name] != nil || r.Silent(name) }

// KnowsPhone reports whether a recognised label is a known phone or a silence.
// Other labels are passed over.
func (r *Rescorer) KnowsPhone(name string) bool {
	_, ok := r.phones[basePhone(name)]
	return ok || basePhone(name) == ""
}

// word returns a word with its tables, or nil if it is unknown.
func (r *Rescorer) word(name string) *word {
	w := r.words[name]
	if w != nil {
		w.once.Do(func() {
			for _, p := range w.Pronunciations {
				w.variants = append(w.variants, r.channel.units(p))
			}
			w.canonical, w.trained = r.wordHMMs(w)
		})
	}
	return w
}
