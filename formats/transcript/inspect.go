package transcript

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (u *Utterance) Summarise(s *formats.Summary) {
	if u.Search != nil {
		s.Add("search_paths", 1)
		return
	}
	s.Add("utterances", 1)
	s.Add("alternatives", float64(len(u.Alternatives)))
	labels := u.Labels()
	s.Add("labels", float64(len(labels)))
	s.Note("levels", fmt.Sprint(Depth(labels)))
	if n := len(labels); n > 0 && labels[n-1].End != NoTime {
		s.Add("seconds", labels[n-1].End.Seconds())
	}
	for _, segment := range u.Segments {
		s.Add("segments", 1)
		s.Note("speakers", segment.Speaker)
	}
	for _, t := range u.Tiers {
		s.Note("tiers", t.Name)
	}
}

// Compare implements [formats.Comparer].
func (u *Utterance) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Utterance)
	switch {
	case !ok:
		c.Differ("a transcript against %s data", other.DataKind())
	case (u.Search == nil) != (o.Search == nil) || u.Search != nil && *u.Search != *o.Search:
		c.Differ("the search paths differ")
	case len(u.Alternatives) != len(o.Alternatives):
		c.Differ("%d alternatives against %d", len(u.Alternatives), len(o.Alternatives))
	default:
		before := len(c.Differences)
		for i := range u.Alternatives {
			where := ""
			if len(u.Alternatives) > 1 {
				where = fmt.Sprintf("alternative %d, ", i+1)
			}
			compareLabels(where, u.Alternatives[i], o.Alternatives[i], c)
		}
		if !slices.EqualFunc(u.Choices, o.Choices, func(a, b Choice) bool {
			return a.From == b.From && a.To == b.To && slices.EqualFunc(a.Others, b.Others, func(x, y []Label) bool { return slices.Equal(Names(x), Names(y)) })
		}) {
			c.Differ("the alternative wordings differ")
		}
		if u.Segments != nil && o.Segments != nil && !slices.EqualFunc(u.Segments, o.Segments, func(a, b Segment) bool {
			return a.Speaker == b.Speaker && a.Subsets == b.Subsets && a.Ignored == b.Ignored && len(a.Labels) == len(b.Labels) &&
				c.Close(a.Start.Seconds(), b.Start.Seconds()) && c.Close(a.End.Seconds(), b.End.Seconds())
		}) {
			c.Differ("the segments differ")
		}
		if len(c.Differences) == before && u.Tiers != nil && o.Tiers != nil && !slices.EqualFunc(u.Tiers, o.Tiers, func(a, b Tier) bool {
			return a.Name == b.Name && a.Points == b.Points && slices.EqualFunc(a.Marks, b.Marks, func(m, n Mark) bool {
				return m.Text == n.Text && c.Close(m.Start, n.Start) && c.Close(m.End, n.End)
			})
		}) {
			c.Differ("the tiers differ")
		}
	}
}

func compareLabels(where string, a, b []Label, c *formats.Comparison) {
	sameTime := func(s, t Time) bool { return s == t || s != NoTime && t != NoTime && c.Close(s.Seconds(), t.Seconds()) }
	for i := range min(len(a), len(b)) {
		x, y := &a[i], &b[i]
		same := x.Name == y.Name && sameTime(x.Start, y.Start) && sameTime(x.End, y.End) && c.Close(x.Score, y.Score)
		for level := range max(len(x.Aux), len(y.Aux)) {
			p, q := x.aux(level), y.aux(level)
			same = same && p.Name == q.Name && c.Close(p.Score, q.Score)
		}
		if !same {
			c.Differ("%slabel %d: %s against %s", where, i+1, x.describe(), y.describe())
			return
		}
	}
	if len(a) != len(b) {
		c.Differ("%s%d labels against %d", where, len(a), len(b))
	}
}

func (l *Label) aux(level int) Aux {
	if level < len(l.Aux) {
		return l.Aux[level]
	}
	return Aux{}
}

func (l *Label) describe() string {
	s := fmt.Sprintf("%q", l.Name)
	if l.Start != NoTime {
		s += fmt.Sprintf(" from %g s", l.Start.Seconds())
	}
	if l.End != NoTime {
		s += fmt.Sprintf(" to %g s", l.End.Seconds())
	}
	for _, level := range append([]Aux{{Score: l.Score, HasScore: l.HasScore}}, l.Aux...) {
		if level.Name != "" {
			s += fmt.Sprintf(" in %q", level.Name)
		}
		if level.HasScore {
			s += fmt.Sprintf(" scoring %g", level.Score)
		}
	}
	return s
}

// Check implements [formats.Checker].
func (u *Utterance) Check(report func(formats.Problem)) {
	problem := func(line int, severity formats.Severity, code, remedy, format string, args ...any) {
		report(formats.Problem{Position: formats.Position{Line: line, Column: min(line, 1)}, Severity: severity,
			Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
	}
	if u.Search == nil && len(u.Labels()) == 0 {
		problem(u.Line, formats.Warning, "empty-utterance", "transcribe it or leave it out of training", "%q has no labels", u.Name)
	}
	for _, labels := range u.Alternatives {
		for i, l := range labels {
			switch {
			case l.End != NoTime && l.End < l.Start:
				problem(l.Line, formats.Fault, "times", "correct the times", "%s ends before it starts", l.describe())
			case i > 0 && l.Start != NoTime && l.Start+Second/50 < labels[i-1].End:
				problem(l.Line, formats.Warning, "overlap", "correct the times or the order", "%s starts before %s ends", l.describe(), labels[i-1].describe())
			}
		}
	}
}
