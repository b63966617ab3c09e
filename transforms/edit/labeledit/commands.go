package labeledit

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/transcript"
)

func (e *Editor) apply(labels []label, from, to int) ([]label, error) {
	switch c := e.commands[from]; c.Name {
	case "CH":
		names := namesOf(labels)
		for _, change := range e.commands[from:to] {
			for i := range labels {
				if e.matches(names, i, change.Args[1:]) {
					labels[i].Name = change.Args[0]
				}
			}
		}
	case "FI":
		names := namesOf(labels)
		for i := range labels {
			if e.matches(names, i, c.Args) {
				e.found[from]++
			}
		}
	case "DE":
		labels = slices.DeleteFunc(labels, func(l label) bool { return e.among(l.Name, c.Args) })
	case "RE":
		for i, l := range labels {
			if e.among(l.Name, c.Args[1:]) {
				labels[i].Name = c.Args[0]
			}
		}
	case "ME":
		labels = merge(labels, c.Args[0], c.Args[1:])
	case "EX":
		return e.expand(labels)
	case "FG":
		labels = fillGaps(labels, c.Args[0], e.options.Gap)
	case "IS":
		start, end := labels[0].Start, labels[len(labels)-1].End
		labels = append(slices.Insert(labels, 0, fresh(c.Args[0], start, start)), fresh(c.Args[1], end, end))
	case "SO":
		slices.SortStableFunc(labels, func(a, b label) int {
			return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.End, b.End))
		})
	case "LC", "RC", "TC":
		e.addContexts(labels, c)
	}
	return labels, nil
}

func fresh(name string, start, end transcript.Time) label {
	return label{Label: transcript.Label{Name: name, Start: start, End: end}}
}

func namesOf(labels []label) []string {
	names := make([]string, len(labels))
	for i := range labels {
		names[i] = labels[i].Name
	}
	return names
}

// among reports whether a name is in a set. After IT only centres count.
func (e *Editor) among(name string, set []string) bool {
	if !e.centres {
		return slices.Contains(set, name)
	}
	return slices.ContainsFunc(set, func(member string) bool { return transcript.Centre(member) == transcript.Centre(name) })
}

// matches reports whether label i fits a left context, a name and a right context.
func (e *Editor) matches(names []string, i int, pattern []string) bool {
	within := func(context string, at int) bool {
		name := e.edge
		if at >= 0 && at < len(names) {
			name = names[at]
		}
		return context == "*" || e.among(name, e.contexts[context])
	}
	return e.among(names[i], pattern[1:2]) && within(pattern[0], i-1) && within(pattern[2], i+1)
}

func merge(labels []label, name string, sequence []string) []label {
	merged := labels[:0]
	for i := 0; i < len(labels); i++ {
		l, end := labels[i], i+len(sequence)
		if end > i && end <= len(labels) && slices.EqualFunc(labels[i:end], sequence, func(l label, s string) bool { return l.Name == s }) {
			l.Name, l.End, i = name, labels[end-1].End, end-1
		}
		merged = append(merged, l)
	}
	return merged
}

// expand divides each label's time equally among its parts. The first keeps the
// score and the higher levels.
func (e *Editor) expand(labels []label) ([]label, error) {
	expanded := make([]label, 0, 5*len(labels)+2)
	for _, l := range labels {
		var parts []string
		if e.words == nil {
			if parts = strings.FieldsFunc(l.Name, func(c rune) bool { return c == '_' }); len(parts) == 0 {
				parts = []string{l.Name}
			}
		} else if known := e.words[l.Name]; len(known) > 0 && len(known[0].Phones) > 0 {
			parts = known[0].Phones
		} else {
			return nil, &UnknownWordError{l.Label}
		}
		step := float64(l.End-l.Start) / float64(len(parts))
		for i, name := range parts {
			part := l
			if i > 0 {
				part = fresh(name, transcript.NoTime, transcript.NoTime)
			}
			if part.Name = name; l.Start != transcript.NoTime && l.End != transcript.NoTime {
				part.Start = transcript.Time(math.RoundToEven(float64(l.Start) + float64(i)*step))
				part.End = transcript.Time(math.RoundToEven(float64(l.Start) + float64(i+1)*step))
			}
			expanded = append(expanded, part)
		}
	}
	return expanded, nil
}

func fillGaps(labels []label, name string, gap transcript.Time) []label {
	var filled []label
	for i, l := range labels {
		if i > 0 && labels[i-1].End != transcript.NoTime && l.Start-labels[i-1].End > gap {
			filled = append(filled, fresh(name, labels[i-1].End, l.Start))
		}
		filled = append(filled, l)
	}
	return filled
}

// addContexts does LC, RC and TC. Without an argument they leave the first and
// the last label alone.
func (e *Editor) addContexts(labels []label, c edits.Command) {
	var before, after string
	if len(c.Args) > 0 {
		before, after = c.Args[0], c.Args[len(c.Args)-1]
	}
	names := namesOf(labels)
	context := func(i, step int, outside string) string {
		// Only the very first and last labels take the arguments, and a lone one is the first.
		if (i == 0 && step < 0 || i > 0 && i+step == len(names)) && !slices.Contains(e.boundaries, outside) {
			return outside
		}
		for i += step; i >= 0 && i < len(names); i += step {
			if slices.Contains(e.skipped, names[i]) {
				continue
			}
			if slices.Contains(e.boundaries, names[i]) {
				return ""
			}
			return names[i]
		}
		return ""
	}
	for i, name := range names {
		if slices.Contains(e.boundaries, name) || len(c.Args) == 0 && (i == 0 || i == len(names)-1) {
			continue
		}
		if left := context(i, -1, before); left != "" && c.Name != "RC" {
			name = left + "-" + name
		}
		if right := context(i, 1, after); right != "" && c.Name != "LC" {
			name += "+" + right
		}
		labels[i].Name = name
	}
}
