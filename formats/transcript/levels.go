package transcript

import (
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Span is a higher-level label with the lowest-level labels that it covers: a
// word with its phones.
type Span struct {
	Label
	Parts []Label // a slice of the original labels
}

// Depth returns the number of levels in a label sequence; it is at least 1.
func Depth(labels []Label) int {
	depth := 1
	for i := range labels {
		for j, aux := range labels[i].Aux {
			if aux.Name != "" {
				depth = max(depth, j+2)
			}
		}
	}
	return depth
}

// Spans groups labels under a level, where 0 is the labels themselves and 1 is
// their first auxiliary label. A span has its own score if it has one, and else
// the sum of its parts'. Labels before the level's first label are left out.
func Spans(labels []Label, level int) []Span {
	var spans []Span
	for i := range labels {
		if level == 0 {
			own := labels[i]
			own.Aux = nil
			spans = append(spans, Span{own, labels[i : i+1 : i+1]})
			continue
		}
		if !labels[i].starts(level) {
			continue
		}
		end := i + 1
		for end < len(labels) && !labels[end].starts(level) {
			end++
		}
		aux := labels[i].Aux[level-1]
		span := Span{Label{Name: aux.Name, Start: labels[i].Start, End: labels[end-1].End,
			Score: aux.Score, HasScore: aux.HasScore, Line: labels[i].Line}, labels[i:end:end]}
		for _, part := range span.Parts {
			if !aux.HasScore && part.HasScore {
				span.Score, span.HasScore = span.Score+part.Score, true
			}
		}
		spans = append(spans, span)
	}
	return spans
}

func (l *Label) starts(level int) bool { return level <= len(l.Aux) && l.Aux[level-1].Name != "" }

// Level returns one level of a label sequence, numbered as for [Spans].
func Level(labels []Label, level int) []Label {
	if level == 0 {
		flat := append([]Label{}, labels...)
		for i := range flat {
			flat[i].Aux = nil
		}
		return flat
	}
	spans := Spans(labels, level)
	flat := make([]Label, len(spans))
	for i := range spans {
		flat[i] = spans[i].Label
	}
	return flat
}

// Words returns the highest level of the first alternative: for a phone
// alignment, each word with its phones. With one level, each label is its own span.
// The free text of a tier is split into its words.
func (u *Utterance) Words() []Span {
	labels, depth := u.Labels(), Depth(u.Labels())
	if depth == 1 && len(u.Tiers) > 0 {
		labels = Split(labels)
	}
	return Spans(labels, depth-1)
}

// Split returns one level of labels with a label for each word of any that holds
// several. The times between those words are unknown.
func Split(labels []Label) []Label {
	split := make([]Label, 0, len(labels))
	for _, l := range labels {
		if !strings.ContainsAny(l.Name, " \t") {
			split = append(split, l)
			continue
		}
		words := formats.Fields(l.Name)
		for i, word := range words {
			part := Label{Name: word, Start: NoTime, End: NoTime, Line: l.Line}
			if i == 0 {
				part.Start, part.Score, part.HasScore = l.Start, l.Score, l.HasScore
			}
			if i == len(words)-1 {
				part.End = l.End
			}
			split = append(split, part)
		}
	}
	return split
}

// Clone returns a copy whose labels can be changed freely.
func (u *Utterance) Clone() *Utterance {
	c := *u
	c.Tiers, c.Choices, c.Segments = nil, nil, nil
	c.Alternatives = slices.Clone(u.Alternatives)
	for i, labels := range c.Alternatives {
		labels = slices.Clone(labels)
		for j := range labels {
			labels[j].Aux = slices.Clone(labels[j].Aux)
		}
		c.Alternatives[i] = labels
	}
	return &c
}
