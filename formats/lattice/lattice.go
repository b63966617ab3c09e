// Package lattice holds word lattices and word networks, the same for HTK and Kaldi.
package lattice

import "github.com/accentkit/accentkit/formats"

// DataKind is the kind of data of a [Lattice].
const DataKind formats.Kind = "lattice"

// Lattice is a graph of words with one start and one end. A recognition network
// may have cycles; a recogniser's output has none.
//
// Scores are natural logarithms, higher is better, and unscaled. A path scores
// AcousticScale×acoustic + LanguageScale×language + PronunciationScale×
// pronunciation + WordPenalty for each word.
type Lattice struct {
	Name       string // the utterance
	Nodes      []Node
	Arcs       []Arc
	Start, End int // indexes of Nodes

	AcousticScale, LanguageScale, PronunciationScale, WordPenalty float64
}

// New returns an empty lattice whose scales are 1.
func New(name string) *Lattice {
	return &Lattice{Name: name, AcousticScale: 1, LanguageScale: 1, PronunciationScale: 1}
}

// Node is a point in time. A word on a node ends there, and belongs to each
// arc that enters it.
type Node struct {
	Time    float64 // in seconds; negative when unknown
	Word    string  // empty for none (HTK's !NULL)
	Variant int     // the pronunciation, from 1; 0 when unknown
}

// Arc joins two nodes.
type Arc struct {
	From, To int
	Word     string // empty for none, or when words are on nodes
	Variant  int

	Acoustic, Language, Pronunciation float64
	Segments                          []Segment
}

// Segment is one model or state in the alignment of an arc.
type Segment struct {
	Name     string
	Duration float64 // in seconds
	Score    float64
}

// DataKind implements [formats.Item].
func (*Lattice) DataKind() formats.Kind { return DataKind }

// Key implements [formats.Keyed].
func (l *Lattice) Key() string { return l.Name }

// WordOf returns the word and variant of an arc, wherever they are stored.
func (l *Lattice) WordOf(a *Arc) (word string, variant int) {
	if a.Word != "" {
		return a.Word, a.Variant
	}
	return l.Nodes[a.To].Word, l.Nodes[a.To].Variant
}
