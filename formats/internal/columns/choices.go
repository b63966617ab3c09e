package columns

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Marks are the words with which a NIST format opens, divides and closes a
// choice of wordings.
type Marks struct{ Open, Or, Close string }

// Nothing stands for an empty wording.
const Nothing = "@"

// Has reports whether a word is one of the marks.
func (m Marks) Has(word string) bool { return word == m.Open || word == m.Or || word == m.Close }

// maxWordings bounds what the choices within one choice multiply out to.
const maxWordings = 4096

// Fold stores labels in an utterance, taking the first wording of each choice
// and keeping the others aside. On an error it returns the label at fault.
func (m Marks) Fold(u *transcript.Utterance, labels []transcript.Label) (*transcript.Label, error) {
	var kept []transcript.Label
	for len(labels) > 0 {
		if labels[0].Name != m.Open {
			kept, labels = append(kept, labels[0]), labels[1:]
			continue
		}
		wordings, rest, err := m.choice(labels[1:], 1)
		if err != nil {
			return &labels[0], err
		}
		u.Choices = append(u.Choices, transcript.Choice{From: len(kept), To: len(kept) + len(wordings[0]), Others: wordings[1:]})
		kept, labels = append(kept, wordings[0]...), rest
	}
	u.Alternatives = [][]transcript.Label{kept}
	return nil, nil
}

// choice reads up to the closing mark, and writes out the choices within.
func (m Marks) choice(labels []transcript.Label, depth int) (wordings [][]transcript.Label, rest []transcript.Label, err error) {
	open := [][]transcript.Label{nil}
	for len(labels) > 0 {
		l := labels[0]
		switch labels = labels[1:]; l.Name {
		case m.Close:
			return append(wordings, open...), labels, nil
		case m.Or:
			wordings, open = append(wordings, open...), [][]transcript.Label{nil}
		case m.Open:
			if depth == formats.MaxNesting {
				return nil, nil, errors.New("the choices are nested too deeply")
			}
			var inner, longer [][]transcript.Label
			if inner, labels, err = m.choice(labels, depth+1); err != nil {
				return nil, nil, err
			} else if len(wordings)+len(open)*len(inner) > maxWordings {
				return nil, nil, fmt.Errorf("the choices within this one make more than %d wordings", maxWordings)
			}
			for _, start := range open {
				for _, end := range inner {
					longer = append(longer, slices.Concat(start, end))
				}
			}
			open = longer
		case Nothing:
		default:
			for i := range open {
				open[i] = append(open[i], l)
			}
		}
	}
	return nil, nil, errors.New("this " + m.Open + " has no " + m.Close)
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
