package hmm

import (
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
)

const (
	// MinWeight is the weight at or below which HTK ignores a component (MINMIX).
	MinWeight = 1e-5
	// sumTolerance allows for weights typed with few digits; HTK allows 0.01 too.
	sumTolerance = 0.01
)

type checker func(formats.Problem)

func (report checker) fault(code, remedy, format string, args ...any) {
	report(formats.Problem{Severity: formats.Fault, Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func (report checker) warn(code, remedy, format string, args ...any) {
	report(formats.Problem{Severity: formats.Warning, Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// Check implements [formats.Checker].
func (s *Set) Check(report func(formats.Problem)) {
	c := checker(report)
	if err := s.Validate(); err != nil {
		c.fault("model-shape", "", "%v", err)
		return
	}
	if len(s.Models) > 0 && s.FeatureKind == feature.Anon {
		c.warn("no-options", "load it after the file with the ~o options", "the models have no parameter kind")
	}
	seen := map[Object]bool{}
	first := func(o Object) bool {
		defer func() { seen[o] = true }()
		return !seen[o]
	}
	for _, m := range s.Models {
		if first(m.Transitions) {
			c.transitions(describe(MacroOf(m.Transitions), "model %q", m.Name), m.Transitions)
		}
		for i, st := range m.States {
			if !first(st) {
				continue
			}
			where := describe(MacroOf(st), "model %q, state %d", m.Name, i+2)
			for _, mix := range st.Streams {
				c.mixture(where, mix)
				for k, component := range mix.Components {
					if g := component.Gaussian; g != nil && first(g) {
						c.gaussian(where, k+1, g)
					}
				}
			}
		}
	}
	for i, floor := range s.VarianceFloors {
		if i < len(s.StreamWidths) && len(floor.Values) != s.StreamWidths[i] {
			c.fault("floor-size", "make the floor again with HCompV -f", "the variance floor of stream %d has size %d, expected %d", i+1, len(floor.Values), s.StreamWidths[i])
		}
	}
}

// describe prefers a macro's name to the place where it was met.
func describe(m Macro, format string, args ...any) string {
	if m.Name().Name != "" {
		return m.Name().String()
	}
	return fmt.Sprintf(format, args...)
}

func (report checker) transitions(where string, t *Transitions) {
	exit := t.Size - 1
	for i := range exit {
		sum := 0.0
		for _, p := range t.Row(i) {
			sum += float64(p)
		}
		if math.Abs(sum-1) > sumTolerance {
			report.fault("transition-sum", "divide the row by its sum", "%s: the transitions from state %d sum to %.4g, expected 1", where, i+1, sum)
		}
	}
	reached := []int{0}
	for i := 0; i < len(reached); i++ {
		for j, p := range t.Row(reached[i]) {
			if p > 0 && !slices.Contains(reached, j) {
				reached = append(reached, j)
			}
		}
	}
	if !slices.Contains(reached, exit) {
		report.fault("no-exit", "add a transition to the last state", "%s: no path leads from the first state to the last", where)
	} else if len(reached) < t.Size {
		report.warn("unreachable-state", "", "%s: %d of the states cannot be reached", where, t.Size-len(reached))
	}
}

func (report checker) mixture(where string, mix Mixture) {
	sum := 0.0
	for _, w := range mix.Weights() {
		sum += w
	}
	if math.Abs(sum-1) > sumTolerance {
		report.fault("weight-sum", "divide the weights by their sum", "%s: the mixture weights sum to %.4g, expected 1", where, sum)
	}
}

func (report checker) gaussian(where string, number int, g *Gaussian) {
	fresh := *g
	switch {
	case g.Variance != nil && slices.Contains(g.Variance.Values, 0):
		report.fault("zero-variance", "apply a floor with HHEd's FV or FA", "%s, component %d: a variance is zero", where, number)
	case !fresh.UpdateGConst():
		report.fault("covariance", "estimate it from more data", "%s, component %d: the covariance is not positive definite", where, number)
	case math.Abs(float64(fresh.GConst-g.GConst)) > 0.01:
		report.warn("stale-gconst", "HHEd with an empty script recomputes it",
			"%s, component %d: <GCONST> is %g, but the covariance gives %g", where, number, g.GConst, fresh.GConst)
	}
}

// Check implements [formats.Checker].
func (a *Adaptation) Check(report func(formats.Problem)) {
	objects, _ := Walk(a.Macros)
	for _, m := range objects {
		t, ok := m.Object.(*Transform)
		if !ok || t.External {
			continue
		}
		for i, l := range t.Linear {
			if !slices.Contains(t.Assignment, i+1) {
				checker(report).warn("unused-transform", "", "%v: no class uses transform %d", m.Name(), i+1)
			}
			if l.InputSize() != l.Size {
				checker(report).fault("transform-shape", "", "%v: transform %d takes %d values but gives %d", m.Name(), i+1, l.InputSize(), l.Size)
			}
		}
	}
}

// Check implements [formats.Checker].
func (l *List) Check(report func(formats.Problem)) {
	entries := map[string]ListEntry{}
	for _, e := range l.Entries {
		if first, ok := entries[e.Logical]; ok {
			report(formats.Problem{
				Position: formats.Position{Line: e.Line}, Severity: formats.Fault, Code: "duplicate-model",
				Message: fmt.Sprintf("%q is already on line %d", e.Logical, first.Line), Remedy: "remove one, since HTK refuses the list",
			})
			continue
		}
		entries[e.Logical] = e
	}
}

// Check implements [formats.Checker].
func (t *Trees) Check(report func(formats.Problem)) {
	for _, tree := range t.Trees {
		if t.Find(tree.Phone, tree.State) != tree {
			checker(report).warn("duplicate-tree", "only the first is used", "there are two trees for %v", tree)
		}
	}
}

// Check implements [formats.Checker].
func (s *Statistics) Check(report func(formats.Problem)) {
	for _, m := range s.Models {
		if m.Examples == 0 {
			report(formats.Problem{
				Position: formats.Position{Line: m.Line}, Severity: formats.Warning, Code: "untrained-model",
				Message: fmt.Sprintf("the model %q saw no training data", m.Name),
			})
		}
	}
}
