package hmm

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// String gives the kind in words.
func (k CovarianceKind) String() string {
	if names := [...]string{"diagonal", "inverse diagonal", "full", "Cholesky", "transformed"}; int(k) < len(names) {
		return names[k]
	}
	return "kind " + strconv.Itoa(int(k))
}

// Summarise implements [formats.Summariser].
func (s *Set) Summarise(sum *formats.Summary) {
	if s.ID != "" {
		sum.Note("id", s.ID)
	}
	sum.Note("feature_kind", s.FeatureKind.String())
	sum.Add("dimension", float64(s.Dim()))
	sum.Add("streams", float64(len(s.StreamWidths)))
	sum.Add("models", float64(len(s.Models)))
	names := make([]string, len(s.Models))
	for i, m := range s.Models {
		names[i] = m.Name
	}
	if s.List != nil {
		sum.Add("logical_models", float64(len(s.List.Entries)))
	}
	summariseNames(sum, names)
	states, most := s.States(), 0
	for _, st := range states {
		for _, mix := range st.Streams {
			most = max(most, len(mix.Components))
			if mix.Pool != "" {
				sum.Note("tied_mixtures", mix.Pool)
			}
		}
	}
	sum.Add("states", float64(len(states)))
	gaussians := s.Gaussians()
	sum.Add("gaussians", float64(len(gaussians)))
	sum.Add("most_components", float64(most))
	for _, g := range gaussians {
		sum.Note("covariance", g.Covariance.String())
	}
	summariseMacros(sum, s.Macros())
	if s.Trees != nil {
		s.Trees.Summarise(sum)
	}
}

func summariseNames(sum *formats.Summary, names []string) {
	phones, width := map[string]bool{}, 0
	for _, name := range names {
		left, centre, right := SplitContext(name)
		phones[centre] = true
		width = max(width, min(len(left), 1)+min(len(right), 1))
	}
	sum.Add("phones", float64(len(phones)))
	if len(names) > 0 {
		sum.Note("context", [...]string{"monophone", "biphone", "triphone"}[width])
	}
}

func summariseMacros(sum *formats.Summary, macros []Macro) {
	for _, m := range macros {
		switch o := m.Object.(type) {
		case *State:
			sum.Add("named_states", 1)
		case *Transitions:
			sum.Add("named_transitions", 1)
		case *Transform:
			if !o.External {
				sum.Note("transform_kind", string(o.Kind))
				sum.Add("transforms", float64(len(o.Linear)))
			}
		case *BaseClasses:
			sum.Add("base_classes", float64(len(o.Classes)))
		case *RegressionTree:
			sum.Add("regression_nodes", float64(len(o.Nodes)))
		case *InputTransform:
			sum.Note("input_transform", o.Name)
		}
	}
}

// Summarise implements [formats.Summariser].
func (a *Adaptation) Summarise(sum *formats.Summary) {
	for _, m := range a.Macros {
		sum.Note("macros", m.Name().String())
	}
	summariseMacros(sum, a.Macros)
	objects, _ := Walk(a.Macros)
	for _, m := range objects {
		if m.External() {
			sum.Note("refers_to", m.Name().String())
		} else if l, ok := m.Object.(*Linear); ok {
			sum.Note("dimension", fmt.Sprint(l.Size))
		}
	}
}

// Summarise implements [formats.Summariser].
func (l *List) Summarise(sum *formats.Summary) {
	physical, names := map[string]bool{}, make([]string, len(l.Entries))
	for i, e := range l.Entries {
		physical[e.Physical], names[i] = true, e.Logical
	}
	sum.Add("logical_models", float64(len(names)))
	sum.Add("physical_models", float64(len(physical)))
	summariseNames(sum, names)
}

// Summarise implements [formats.Summariser].
func (t *Trees) Summarise(sum *formats.Summary) {
	leaves := map[string]bool{}
	for _, tree := range t.Trees {
		for _, n := range tree.Nodes() {
			if n.Question == nil {
				leaves[n.Leaf] = true
			}
		}
	}
	sum.Add("questions", float64(len(t.Questions)))
	sum.Add("trees", float64(len(t.Trees)))
	sum.Add("leaves", float64(len(leaves)))
}

// Summarise implements [formats.Summariser].
func (s *Statistics) Summarise(sum *formats.Summary) {
	sum.Add("models", float64(len(s.Models)))
	for _, m := range s.Models {
		sum.Add("states", float64(len(m.Occupancy)))
		sum.Add("examples", float64(m.Examples))
	}
}

func joined(patterns []string) string { return "{" + strings.Join(patterns, ",") + "}" }
