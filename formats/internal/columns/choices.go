package columns

import (
	"errors"

	"github.com/accentkit/accentkit/formats/transcript"
)

// Marks are the words with which a NIST format opens, divides and closes a
// choice of wordings.
type Marks struct{ Open, Or, Close string }

// Nothing stands for an empty wording.
const Nothing = "@"

// Has reports whether a word is one of the marks.
func (m Marks) Has(word string) bool { return word == m.Open || word == m.Or || word == m.Close }

// Fold stores labels in an utterance, taking the first wording of each choice
// and keeping the others aside. On an error it returns the label at fault.
func (m Marks) Fold(u *transcript.Utterance, labels []transcript.Label) (*transcript.Label, error) {
	var kept []transcript.Label
	var open *transcript.Label
	var c transcript.Choice
	for i, l := range labels {
		switch {
		case l.Name == m.Open && open != nil:
			return &labels[i], errors.New("a choice within a choice is not supported; write its wordings out")
		case l.Name == m.Open:
			open, c = &labels[i], transcript.Choice{From: len(kept)}
		case open == nil:
			kept = append(kept, l)
		case l.Name == m.Or:
			c.Others = append(c.Others, nil)
		case l.Name == m.Close:
			c.To, open = len(kept), nil
			u.Choices = append(u.Choices, c)
		case l.Name == Nothing:
		case len(c.Others) > 0:
			c.Others[len(c.Others)-1] = append(c.Others[len(c.Others)-1], l)
		default:
			kept = append(kept, l)
		}
	}
	if open != nil {
		return open, errors.New("this " + m.Open + " has no " + m.Close)
	}
	u.Alternatives = [][]transcript.Label{kept}
	return nil, nil
}

// Unfold undoes [Marks.Fold]. The marks become labels without times.
func (m Marks) Unfold(labels []transcript.Label, choices []transcript.Choice) []transcript.Label {
	var all []transcript.Label
	add := func(mark string, wording ...transcript.Label) {
		all = append(all, transcript.Label{Name: mark, Start: transcript.NoTime, End: transcript.NoTime})
		if all = append(all, wording...); len(wording) == 0 && mark != m.Close {
			all = append(all, transcript.Label{Name: Nothing, Start: transcript.NoTime, End: transcript.NoTime})
		}
	}
	done := 0
	for _, c := range choices {
		if c.From < done || c.To < c.From || c.To > len(labels) {
			break
		}
		all = append(all, labels[done:c.From]...)
		add(m.Open, labels[c.From:c.To]...)
		for _, wording := range c.Others {
			add(m.Or, wording...)
		}
		add(m.Close)
		done = c.To
	}
	return append(all, labels[done:]...)
}
