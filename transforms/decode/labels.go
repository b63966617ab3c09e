package decode

import (
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
)

// LabelStyle says how a path is spelt as labels. The zero value gives the output
// symbols of the words, with times and scores. The letters are those of HVite.
type LabelStyle struct {
	// Phones (-m) and States (-f) make those the lowest level, with the words
	// above them. The search must have had that [Detail].
	Phones, States bool

	NoScores  bool // -o S
	NoTimes   bool // -o T
	NoWords   bool // -o W
	NoModels  bool // -o M: drop the phones that stand between states and words
	NoContext bool // -o X
	Normalise bool // -o N: divide scores by durations
	Centres   bool // -o C: give times as the centres of frames
	// LexiconPhones names phones as the lexicon does, not by their physical models.
	LexiconPhones bool
	// SingleDurations adds up the durations within a word in single precision, as
	// HVite does, which makes some times 100 ns early or late.
	SingleDurations bool
}

// Utterance spells the best path, or all the alternatives if there are any.
func (r *Result) Utterance(style LabelStyle) *transcript.Utterance {
	u := &transcript.Utterance{Name: r.Name}
	paths := r.Alternatives
	if len(paths) == 0 {
		paths = []Path{r.Path}
	}
	for _, p := range paths {
		u.Alternatives = append(u.Alternatives, speller{style, r.Period}.labels(p))
	}
	return u
}

// SpellSegments names the segments of the lattice's arcs in another style: phones,
// states, or each phone followed by its states.
func (r *Result) SpellSegments(style LabelStyle) {
	segment := func(name string, frames int, score float64) lattice.Segment {
		return lattice.Segment{Name: name, Duration: float64(int64(frames)*r.Period) / 1e7, Score: score}
	}
	for i := range r.arcWords {
		var segments []lattice.Segment
		for _, phone := range style.phones(&r.arcWords[i]) {
			p := &phone
			if style.Phones {
				segments = append(segments, segment(style.phoneName(p), p.End-p.Start, p.Score))
			}
			for _, stay := range p.States[:len(p.States)*count(style.States)] {
				segments = append(segments, segment(style.stateName(p, stay), stay.End-stay.Start, stay.Score))
			}
		}
		r.Lattice.Arcs[i].Segments = segments
	}
}

type speller struct {
	LabelStyle
	period int64
}

func (s speller) labels(p Path) []transcript.Label {
	labels := []transcript.Label{}
	graded := false
	for i := range p.Words {
		graded = graded || p.Words[i].Grammar != 0
	}
	for i := range p.Words {
		w := &p.Words[i]
		if !s.Phones && !s.States {
			if symbol := w.Pronunciation.Symbol(); symbol != "" {
				if s.NoContext {
					symbol = hmm.Centre(symbol)
				}
				labels = append(labels, s.label(symbol, w.Start, w.End, w.Score))
			}
			continue
		}
		first := len(labels)
		for _, phone := range s.phones(w) {
			labels = s.appendPhone(labels, &phone)
		}
		if s.SingleDurations && !s.NoTimes && !s.Centres {
			addUpDurations(labels[first:])
		}
		if first < len(labels) && !s.NoWords {
			word := transcript.Aux{Name: w.Pronunciation.Word}
			if graded && !s.NoScores {
				word.Score, word.HasScore = w.Grammar, true
			}
			labels[first].Aux = append(labels[first].Aux, word)
		}
	}
	return labels
}

// phones returns those of a word, with states scored as HVite does. The last has the
// pronunciation's score too, and where no models are shown, the scores of entering
// and skipping one go to the state before.
func (s LabelStyle) phones(w *Word) []Phone {
	if !s.States {
		return w.Phones
	}
	phones := slices.Clone(w.Phones)
	var last *Stay
	for i := range phones {
		p := &phones[i]
		rest := p.Score
		for _, stay := range p.States {
			rest -= stay.Score
		}
		if s.Phones {
			last = nil
		} else if last != nil {
			last.Score += rest
		}
		if p.States = slices.Clone(p.States); len(p.States) > 0 {
			last = &p.States[len(p.States)-1]
		}
	}
	if last != nil {
		last.Score += w.Score - w.Acoustic - w.Grammar
	}
	return phones
}

func addUpDurations(labels []transcript.Label) {
	var drift float64
	for i := range labels {
		l := &labels[i]
		exact := float64(l.End - l.Start)
		l.Start += transcript.Time(math.Round(drift))
		drift += float64(float32(exact/1e7))*1e7 - exact
		l.End += transcript.Time(math.Round(drift))
	}
}

func (s speller) appendPhone(labels []transcript.Label, p *Phone) []transcript.Label {
	name := s.phoneName(p)
	whole := s.label(name, p.Start, p.End, p.Score)
	if !s.States {
		return append(labels, whole)
	}
	for i, stay := range p.States {
		l := s.label(s.stateName(p, stay), stay.Start, stay.End, stay.Score)
		if i == 0 && s.Phones && !s.NoModels {
			l.Aux = []transcript.Aux{{Name: name, Score: whole.Score, HasScore: whole.HasScore}}
		}
		labels = append(labels, l)
	}
	return labels
}

// phoneName returns the label of a phone.
func (s LabelStyle) phoneName(p *Phone) string {
	switch {
	case s.LexiconPhones:
		return p.Name
	case s.NoContext:
		return hmm.Centre(p.Model.Name)
	}
	return p.Model.Name
}

// stateName returns the label of a state: "s2" beneath a phone, or else "aa[2]".
func (s LabelStyle) stateName(p *Phone, stay Stay) string {
	if s.Phones {
		return fmt.Sprintf("s%d", stay.State+2)
	}
	return fmt.Sprintf("%s[%d]", s.phoneName(p), stay.State+2)
}

func (s speller) label(name string, start, end int, score float64) transcript.Label {
	l := transcript.Label{Name: name, Start: transcript.NoTime, End: transcript.NoTime}
	if !s.NoTimes {
		inset := s.period / 2 * int64(count(s.Centres))
		l.Start, l.End = transcript.Time(int64(start)*s.period+inset), transcript.Time(int64(end)*s.period-inset)
	}
	if s.Normalise {
		score = score / float64(max(end-start, 1)) * float64(count(end > start))
	}
	if !s.NoScores {
		l.Score, l.HasScore = float64(float32(score)), true
	}
	return l
}
