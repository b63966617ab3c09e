package lattice

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (l *Lattice) Summarise(s *formats.Summary) {
	s.Add("lattices", 1)
	s.Add("nodes", float64(len(l.Nodes)))
	s.Add("arcs", float64(len(l.Arcs)))
	if len(l.SubLattices) > 0 {
		s.Add("sub_lattices", float64(len(l.SubLattices)))
	}
	if len(l.Nodes) > 0 && l.Nodes[l.End].Time > 0 {
		s.Add("seconds", l.Nodes[l.End].Time)
	}
	if _, err := l.TopologicalOrder(); err != nil {
		s.Add("with_cycles", 1)
	}
	scores := l.Scores()
	for i, name := range []string{"acoustic", "language", "pronunciation"} {
		if scores&(1<<i) != 0 {
			s.Note("scores", name)
		}
	}
	if scores != 0 {
		s.Note("acoustic_scale", strconv.FormatFloat(l.AcousticScale, 'g', -1, 32))
		s.Note("lm_scale", strconv.FormatFloat(l.LanguageScale, 'g', -1, 32))
		s.Note("word_penalty", strconv.FormatFloat(l.WordPenalty, 'g', -1, 32))
	}
}

// Check implements [formats.Checker]. It finds dead ends, arcs that go back in
// time, and cycles: any in a recogniser's output, wordless ones in a network.
func (l *Lattice) Check(report func(formats.Problem)) {
	problem := func(severity formats.Severity, code, remedy, format string, args ...any) {
		report(formats.Problem{
			Position: l.Origin, Severity: severity, Code: code, Remedy: remedy,
			Message: l.Name + ": " + fmt.Sprintf(format, args...),
		})
	}
	if len(l.Nodes) == 0 {
		problem(formats.Warning, "empty-lattice", "decode it again with a wider beam", "the lattice is empty")
		return
	}
	for _, sub := range l.SubLattices {
		sub.Check(report)
	}
	fromStart, toEnd := l.reach()
	if !fromStart[l.End] {
		problem(formats.Fault, "no-path", "add the missing links, or decode it again", "no path leads from the start, node %d, to the end", l.Start)
	} else {
		if n := slices.Index(toEnd, false); n >= 0 {
			problem(formats.Fault, "dead-end", "link it onward or remove it", "%s is a dead end: no path leads from it to the end%s", l.describe(n), others(toEnd))
		}
		if n := slices.Index(fromStart, false); n >= 0 {
			problem(formats.Fault, "unreachable", "link to it or remove it", "%s cannot be reached from the start%s", l.describe(n), others(fromStart))
		}
	}
	if l.Scores()&AcousticScores != 0 || l.Nodes[l.End].Time > 0 {
		if n := l.onCycle(func(*Arc) bool { return true }); n >= 0 {
			problem(formats.Fault, "cycle", "remove a link of the cycle; no best path exists", "%s lies on a cycle, which a recogniser's output cannot have", l.describe(n))
		}
	} else if n := l.onCycle(l.wordless); n >= 0 {
		problem(formats.Fault, "cycle", "put a word on the cycle or remove one of its links", "%s lies on a cycle with no word, which a recogniser could follow for ever", l.describe(n))
	}
	for i := range l.Arcs {
		if from, to := l.Nodes[l.Arcs[i].From].Time, l.Nodes[l.Arcs[i].To].Time; to >= 0 && to < from {
			problem(formats.Fault, "time-order", "correct the times of its nodes", "link %d goes back in time, from %g s to %g s", i, from, to)
			break
		}
	}
}

func (l *Lattice) wordless(a *Arc) bool {
	word, _ := l.WordOf(a)
	return word == "" && l.Nodes[a.To].SubLattice == ""
}

func (l *Lattice) describe(node int) string {
	if word := l.Nodes[node].Word; word != "" {
		return fmt.Sprintf("node %d (%s)", node, word)
	}
	return fmt.Sprintf("node %d", node)
}

func others(sound []bool) string {
	n := -1
	for _, ok := range sound {
		if !ok {
			n++
		}
	}
	if n == 0 {
		return ""
	}
	return fmt.Sprintf(" (and %d more)", n)
}

// onCycle returns a node on a cycle of the chosen arcs, or -1.
func (l *Lattice) onCycle(chosen func(*Arc) bool) int {
	part := Lattice{Nodes: l.Nodes, Arcs: slices.DeleteFunc(slices.Clone(l.Arcs), func(a Arc) bool { return !chosen(&a) })}
	free := make([]bool, len(l.Nodes))
	for _, n := range part.sorted(part.Leaving()) {
		free[n] = true
	}
	node := slices.Index(free, false)
	if node < 0 {
		return -1
	}
	// Each node that remains has a predecessor that remains, so going back must come round.
	before := make([]int, len(l.Nodes))
	for i := range part.Arcs {
		if a := &part.Arcs[i]; !free[a.From] {
			before[a.To] = a.From
		}
	}
	for range l.Nodes {
		node = before[node]
	}
	return node
}

// Compare implements [formats.Comparer]. Nodes are matched by number. The order
// of arcs, and whether words stand on nodes or on arcs, do not matter.
func (l *Lattice) Compare(other formats.Item, c *formats.Comparison) {
	m, ok := other.(*Lattice)
	if !ok {
		c.Differ("a lattice against %s data", other.DataKind())
		return
	}
	numbers(c, "scales and word penalty",
		[]float64{l.AcousticScale, l.LanguageScale, l.PronunciationScale, l.WordPenalty},
		[]float64{m.AcousticScale, m.LanguageScale, m.PronunciationScale, m.WordPenalty})
	if !sameFields(l.Fields, m.Fields) {
		c.Differ("header fields: %v against %v", l.Fields, m.Fields)
	}
	if len(l.Nodes) != len(m.Nodes) || len(l.Arcs) != len(m.Arcs) || len(l.SubLattices) != len(m.SubLattices) {
		c.Differ("%d nodes, %d arcs and %d sub-lattices against %d, %d and %d",
			len(l.Nodes), len(l.Arcs), len(l.SubLattices), len(m.Nodes), len(m.Arcs), len(m.SubLattices))
		return
	}
	if len(l.Nodes) == 0 {
		return
	}
	if l.Start != m.Start || l.End != m.End || l.Nodes[l.Start].Word != m.Nodes[m.Start].Word {
		c.Differ("from %s to node %d against from %s to node %d", l.describe(l.Start), l.End, m.describe(m.Start), m.End)
	}
	for i, sub := range l.SubLattices {
		sub.Compare(m.SubLattices[i], c)
	}
	for i := range l.Nodes {
		if a, b := &l.Nodes[i], &m.Nodes[i]; !c.Close(a.Time, b.Time) {
			c.Differ("node %d: time %g against %g", i, a.Time, b.Time)
		} else if a.SubLattice != b.SubLattice || !sameFields(a.Fields, b.Fields) {
			c.Differ("node %d: %s%v against %s%v", i, a.SubLattice, a.Fields, b.SubLattice, b.Fields)
		}
	}
	theirs := m.sortedArcs()
	for i, a := range l.sortedArcs() {
		if !a.compare(&theirs[i], c) {
			return // later arcs would be out of step
		}
	}
}

func sameFields(a, b []Field) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(f Field) bool { return !slices.Contains(b, f) })
}

func numbers(c *formats.Comparison, what string, a, b []float64) {
	if !slices.EqualFunc(a, b, func(x, y float64) bool { return same(c, x, y) }) {
		c.Differ("%s: %.7g against %.7g", what, a, b)
	}
}

// same allows for single precision, in which both toolkits keep scores.
func same(c *formats.Comparison, x, y float64) bool { return float32(x) == float32(y) || c.Close(x, y) }

// sortedArcs returns the arcs with their words on them, in a standard order.
func (l *Lattice) sortedArcs() []Arc {
	arcs := slices.Clone(l.Arcs)
	for i := range arcs {
		arcs[i].Word, arcs[i].Variant = l.WordOf(&arcs[i])
	}
	slices.SortStableFunc(arcs, func(a, b Arc) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Word, b.Word),
			cmp.Compare(a.Variant, b.Variant), cmp.Compare(a.Acoustic, b.Acoustic), cmp.Compare(a.Language, b.Language))
	})
	return arcs
}

// compare reports whether the two are the same arc, whatever their scores.
func (a *Arc) compare(b *Arc, c *formats.Comparison) bool {
	what := fmt.Sprintf("arc %d to %d %q", a.From, a.To, a.Word)
	if a.From != b.From || a.To != b.To || a.Word != b.Word {
		c.Differ("%s against arc %d to %d %q", what, b.From, b.To, b.Word)
		return false
	}
	numbers(c, what+", acoustic, language and pronunciation scores",
		[]float64{a.Acoustic, a.Language, a.Pronunciation}, []float64{b.Acoustic, b.Language, b.Pronunciation})
	switch {
	case max(a.Variant, 1) != max(b.Variant, 1):
		c.Differ("%s: variant %d against %d", what, a.Variant, b.Variant)
	case !slices.Equal(a.Transitions, b.Transitions):
		c.Differ("%s: the transition-ids differ", what)
	case !slices.EqualFunc(a.Segments, b.Segments, func(x, y Segment) bool {
		return x.Name == y.Name && same(c, x.Duration, y.Duration) && same(c, x.Score, y.Score)
	}):
		c.Differ("%s: alignment %v against %v", what, a.Segments, b.Segments)
	case !sameFields(a.Fields, b.Fields):
		c.Differ("%s: fields %v against %v", what, a.Fields, b.Fields)
	}
	return true
}
