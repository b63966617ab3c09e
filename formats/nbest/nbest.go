// Package nbest holds n-best lists, the same for HTK and Kaldi, and converts
// them to and from lattices and transcripts.
package nbest

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
)

// DataKind is the kind of data of a [List].
const DataKind formats.Kind = "nbest"

// List is the hypotheses for one utterance, best first. Scores and scales mean
// what they do in a [lattice.Lattice].
type List struct {
	Name       string
	Hypotheses []Hypothesis

	AcousticScale, LanguageScale, PronunciationScale, WordPenalty float64

	// Merged marks a list whose acoustic scores already include the scaled
	// language scores and the penalty, as those of an MLF do.
	Merged bool
	// LooseTimes, KaldiText and Folded are as in [lattice.Lattice].
	LooseTimes, KaldiText, Folded bool
}

// New returns an empty list whose scales are 1.
func New(name string) *List {
	return &List{Name: name, AcousticScale: 1, LanguageScale: 1, PronunciationScale: 1}
}

// Hypothesis is one reading of an utterance. Its scores are the sums of those
// of its words.
type Hypothesis struct {
	Words []Word
}

// Word is a word of a hypothesis. One without a name holds scores or frames
// that belong to no word.
type Word struct {
	Name       string
	Variant    int     // the pronunciation, from 1; 0 when unknown
	Start, End float64 // in seconds; negative when unknown

	Acoustic, Language, Pronunciation float64
	Segments                          []lattice.Segment
	Transitions                       []int32 // Kaldi's transition-ids
}

// DataKind implements [formats.Item].
func (*List) DataKind() formats.Kind { return DataKind }

// Key implements [formats.Keyed].
func (l *List) Key() string { return l.Name }

// Names returns the words of the hypothesis.
func (h Hypothesis) Names() []string {
	names := make([]string, 0, len(h.Words))
	for i := range h.Words {
		if name := h.Words[i].Name; name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Totals returns the unscaled scores of the hypothesis.
func (h Hypothesis) Totals() (acoustic, language, pronunciation float64) {
	for i := range h.Words {
		w := &h.Words[i]
		acoustic, language, pronunciation = acoustic+w.Acoustic, language+w.Language, pronunciation+w.Pronunciation
	}
	return acoustic, language, pronunciation
}

// Transitions returns Kaldi's transition-ids for the whole hypothesis.
func (h Hypothesis) Transitions() []int32 {
	var ids []int32
	for i := range h.Words {
		ids = append(ids, h.Words[i].Transitions...)
	}
	return ids
}

// WordScore returns the scaled score of a word, with the penalty.
func (l *List) WordScore(w *Word) float64 {
	score := l.AcousticScale*w.Acoustic + l.LanguageScale*w.Language + l.PronunciationScale*w.Pronunciation
	if w.Name != "" {
		score += l.WordPenalty
	}
	return score
}

// Score returns the scaled score of a hypothesis.
func (l *List) Score(h Hypothesis) float64 {
	score := 0.0
	for i := range h.Words {
		score += l.WordScore(&h.Words[i])
	}
	return score
}

// FromLattice lists the n best word sequences of a lattice; see
// [lattice.Lattice.BestPaths].
func FromLattice(l *lattice.Lattice, n int, silent func(word string) bool) (*List, error) {
	l, err := l.Flatten()
	if err != nil {
		return nil, err
	}
	paths, err := l.BestPaths(n, silent)
	if err != nil {
		return nil, err
	}
	return FromPaths(l, paths), nil
}

// FromPaths lists the given paths of a lattice.
func FromPaths(l *lattice.Lattice, paths []lattice.Path) *List {
	list := &List{
		Name: l.Name, Hypotheses: make([]Hypothesis, len(paths)), LooseTimes: l.LooseTimes, KaldiText: l.KaldiText, Folded: l.Folded,
		AcousticScale: l.AcousticScale, LanguageScale: l.LanguageScale,
		PronunciationScale: l.PronunciationScale, WordPenalty: l.WordPenalty,
	}
	for rank, p := range paths {
		words := make([]Word, 0, len(p.Arcs))
		for _, i := range p.Arcs {
			a := &l.Arcs[i]
			w := Word{
				Start: l.Nodes[a.From].Time, End: l.Nodes[a.To].Time, Segments: a.Segments, Transitions: a.Transitions,
				Acoustic: a.Acoustic, Language: a.Language, Pronunciation: a.Pronunciation,
			}
			w.Name, w.Variant = l.WordOf(a)
			words = append(words, w)
		}
		list.Hypotheses[rank].Words = words
	}
	return list
}
