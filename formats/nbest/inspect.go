package nbest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (l *List) Summarise(s *formats.Summary) {
	s.Add("utterances", 1)
	s.Add("hypotheses", float64(len(l.Hypotheses)))
	for _, h := range l.Hypotheses {
		s.Add("words", float64(len(h.Names())))
	}
}

// Check implements [formats.Checker].
func (l *List) Check(report func(formats.Problem)) {
	if len(l.Hypotheses) == 0 {
		report(formats.Problem{Severity: formats.Warning, Code: "empty-nbest", Message: l.Name + ": the list is empty", Remedy: "decode it again with a wider beam"})
	}
	ranks := map[string]int{}
	for i, h := range l.Hypotheses {
		text := strings.Join(h.Names(), " ")
		if first, repeated := ranks[text]; repeated {
			report(formats.Problem{
				Severity: formats.Warning, Code: "repeated-hypothesis", Remedy: "make the list from a determinised lattice",
				Message: fmt.Sprintf("%s: hypotheses %d and %d have the same words", l.Name, first+1, i+1),
			})
			return
		}
		ranks[text] = i
	}
}

// Compare implements [formats.Comparer]: words, their times, total scores and
// transition-ids, rank by rank.
func (l *List) Compare(other formats.Item, c *formats.Comparison) {
	m, ok := other.(*List)
	if !ok {
		c.Differ("an n-best list against %s data", other.DataKind())
		return
	}
	if len(l.Hypotheses) != len(m.Hypotheses) {
		c.Differ("%d hypotheses against %d", len(l.Hypotheses), len(m.Hypotheses))
	}
	for i := range min(len(l.Hypotheses), len(m.Hypotheses)) {
		a, b := l.Hypotheses[i], m.Hypotheses[i]
		what := fmt.Sprintf("hypothesis %d", i+1)
		if !slices.Equal(a.Names(), b.Names()) {
			c.Differ("%s: %q against %q", what, strings.Join(a.Names(), " "), strings.Join(b.Names(), " "))
			continue
		}
		c.Floats(what+", scores", a.scores(), b.scores())
		c.Floats(what+", times", a.times(), b.times())
		if !slices.Equal(a.Transitions(), b.Transitions()) {
			c.Differ("%s: the transition-ids differ", what)
		}
	}
}

func (h Hypothesis) scores() []float32 {
	acoustic, language, pronunciation := h.Totals()
	return []float32{float32(acoustic), float32(language), float32(pronunciation)}
}

func (h Hypothesis) times() (times []float32) {
	for i := range h.Words {
		if w := &h.Words[i]; w.Name != "" {
			times = append(times, float32(w.Start), float32(w.End))
		}
	}
	return times
}
