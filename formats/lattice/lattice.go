// Package lattice holds word lattices and word networks, the same for HTK and Kaldi.
package lattice

import (
	"slices"

	"github.com/accentkit/accentkit/formats"
)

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

	// Stated lists the scores that a file gives even if they are all zero.
	Stated Scores
	// Source is the recording as the file names it, such as "plp/a1.plp".
	Source string
	// Fields holds the rest of an SLF header, such as lmname and vocab.
	Fields []Field
	// SubLattices are the networks that nodes may stand for, each before its
	// first use. See [Lattice.Flatten].
	SubLattices []*Lattice
	// FromKaldi marks a lattice that was read from one of Kaldi's files, which hold
	// no scales. KaldiText says that it was text.
	FromKaldi, KaldiText bool
	// Folded marks a Kaldi lattice that was made from one of HTK's, whose word
	// penalty is therefore part of its language scores.
	Folded bool
	// FrameArcs marks Kaldi's plain form, in which no arc spans more than a frame.
	FrameArcs bool
	// LooseTimes marks times that count frames along arcs whose words need not
	// begin and end with them, as in a Kaldi lattice that was not word-aligned.
	LooseTimes bool
	Origin     formats.Position // where the lattice was read, if it was
}

// LooseTimesNote says what is dropped when loose times are written as times.
const LooseTimesNote = "exact word ends: times come from frame counts, so word ends may be inexact; --transition-model and --phones place them"

// Scores is a set of the kinds of score on an arc.
type Scores uint8

// The kinds of score.
const (
	AcousticScores Scores = 1 << iota
	LanguageScores
	PronunciationScores
)

// Field is a named value that is kept but not interpreted.
type Field struct{ Name, Value string }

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
	// SubLattice names the member of SubLattices that takes this node's place.
	SubLattice string
	Fields     []Field
}

// Arc joins two nodes.
type Arc struct {
	From, To int
	Word     string // empty for none, or when words are on nodes
	Variant  int

	Acoustic, Language, Pronunciation float64
	Segments                          []Segment
	// Transitions holds Kaldi's transition-ids, one for each frame.
	Transitions []int32
	// Final marks an arc into the end node that stands for the final weight of
	// a Kaldi state.
	Final  bool
	Fields []Field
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

// Score returns the scaled score of an arc, with the word penalty if it has a word.
func (l *Lattice) Score(a *Arc) float64 {
	score := l.AcousticScale*a.Acoustic + l.LanguageScale*a.Language + l.PronunciationScale*a.Pronunciation
	if a.Word != "" || l.Nodes[a.To].Word != "" {
		score += l.WordPenalty
	}
	return score
}

// Scores returns the kinds of score that are stated, or not zero on some arc.
func (l *Lattice) Scores() Scores {
	s := l.Stated
	for i := range l.Arcs {
		a := &l.Arcs[i]
		if a.Acoustic != 0 {
			s |= AcousticScores
		}
		if a.Language != 0 {
			s |= LanguageScores
		}
		if a.Pronunciation != 0 {
			s |= PronunciationScores
		}
	}
	return s
}

// Clone returns a copy with its own Nodes and Arcs. What they refer to is shared.
func (l *Lattice) Clone() *Lattice {
	c := *l
	c.Nodes, c.Arcs = slices.Clone(l.Nodes), slices.Clone(l.Arcs)
	return &c
}
