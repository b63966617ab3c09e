package decode

import (
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Result is what a search found. Its times are frames: Start is the first, and
// End the one after the last.
type Result struct {
	Name   string // of the utterance
	Frames int
	Period int64 // of a frame, in units of 100 ns
	Path         // the best
	// Alternatives are the n best paths, from the best, if they were asked for.
	Alternatives []Path
	// Lattice is nil unless it was asked for. Its arcs have a segment for each
	// phone if the search had that detail.
	Lattice *lattice.Lattice
	// Partial marks a path that did not reach the end of the graph.
	Partial bool
	// Beam is the beam that succeeded, and Active the mean number of states that
	// the search worked on in a frame.
	Beam, Active float64
	// Scored is the mean number of different states whose scores it needed in a block of frames.
	Scored float64

	// arcWords holds the word of each arc; those into the end have no Pronunciation.
	arcWords []Word
}

// Path is a sequence of words with its total score.
type Path struct {
	Words []Word
	Score float64
}

// Word is one word of a path.
type Word struct {
	// Pronunciation is the lexicon's entry; Variant counts a word's entries from 1.
	Pronunciation *lexicon.Pronunciation
	Variant       int
	// Node is the word's place in the transcript or its node in the network.
	Node int
	// Optional marks a silence that [Options.Silence] allowed.
	Optional   bool
	Start, End int
	// Acoustic and Language are unscaled. Score is the word's share of the
	// path's, and Grammar the part of it from the language score and the penalty.
	Acoustic, Language, Grammar, Score float64
	Phones                             []Phone
}

// Phone is one model of a word. A tee model may last no frames.
type Phone struct {
	Name       string // as in the lexicon
	Model      *hmm.Model
	Start, End int
	Score      float64
	States     []Stay
}

// Stay is a run of frames in one state.
type Stay struct {
	State      int // an index of the model's States
	Start, End int
	Score      float64
}

// Symbols returns what a recogniser prints for the path: its words' output
// symbols, without the empty ones.
func (p Path) Symbols() []string {
	var symbols []string
	for i := range p.Words {
		if s := p.Words[i].Pronunciation.Symbol(); s != "" {
			symbols = append(symbols, s)
		}
	}
	return symbols
}

func (d *Decoder) result(last token, partial bool) (*Result, error) {
	s := &d.search
	r := &Result{
		Name: d.name, Frames: s.frame, Period: d.period, Partial: partial,
		Beam: s.settings.Beam, Active: float64(s.activeOverTime) / float64(s.frame),
		Scored: float64(s.scoredOverTime) / float64((s.frame+BlockFrames-1)/BlockFrames),
	}
	r.Score = float64(last.score) + s.offset
	for at := last.record; at != 0; at = s.history.records[at].previous {
		r.Words = append(r.Words, d.bestWord(at))
	}
	slices.Reverse(r.Words)
	if s.settings.Predecessors == 0 {
		return r, nil
	}
	d.lattices.build(r, last.record)
	if s.settings.NBest <= 1 {
		return r, nil
	}
	return r, d.listAlternatives(r)
}

// bestWord describes the word of a record, as it followed its best predecessor.
func (d *Decoder) bestWord(at int32) Word {
	s := &d.search
	to := &s.history.records[at]
	from := &s.history.records[to.previous]
	language := d.language.between(from.word, to.word)
	return d.word(from, to, language, to.score-from.score)
}

// word describes the word between two records, given its share of a path's score.
func (d *Decoder) word(from, to *record, language, score float64) Word {
	s := &d.search
	e := &s.graph.variants[to.variant]
	w := Word{
		Pronunciation: e.pron, Variant: e.number, Node: int(s.graph.net.nodes[to.word].source), Optional: e.optional,
		Start: int(from.frame), End: int(to.frame), Language: language, Grammar: s.settings.Scale * language, Score: score,
	}
	if !e.optional {
		w.Grammar += s.settings.Penalty
	}
	other := w.Grammar + s.settings.PronunciationScale*e.logProb
	w.Acoustic = score - other
	if s.settings.Detail > WordTimes {
		_, left := s.graph.sides(from.ending)
		d.aligner.units = s.graph.unitsOf(d.aligner.units[:0], e, 0, left, to.right)
		w.Phones, w.Acoustic = d.aligner.align(s, e.pron.Phones, w.Start, w.End)
		w.Score = w.Acoustic + other
	}
	return w
}

// Silent returns a test for the words of the lattice that print nothing, such as
// <s>. They do not tell the alternatives apart.
func (r *Result) Silent() func(word string) bool {
	silent := map[string]bool{}
	for i := range r.arcWords {
		if p := r.arcWords[i].Pronunciation; p != nil && p.Symbol() == "" {
			silent[p.Word] = true
		}
	}
	return func(word string) bool { return silent[word] }
}

// listAlternatives takes the n best paths from the lattice.
func (d *Decoder) listAlternatives(r *Result) error {
	paths, err := r.Lattice.BestPaths(d.search.settings.NBest, r.Silent())
	for _, p := range paths {
		path := Path{Score: p.Score}
		for _, arc := range p.Arcs {
			if w := r.arcWords[arc]; w.Pronunciation != nil {
				path.Words = append(path.Words, w)
			}
		}
		r.Alternatives = append(r.Alternatives, path)
	}
	return err
}
