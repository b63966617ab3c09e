package hmm

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// pairUp calls both for the entries that two lists have under one key, and
// records those that only one has. Order matters only among entries of one key.
func pairUp[T any](c *formats.Comparison, a, b []T, key func(T) string, both func(key string, a, b T)) {
	unpaired := make(map[string][]T, len(b))
	for _, y := range b {
		unpaired[key(y)] = append(unpaired[key(y)], y)
	}
	for _, x := range a {
		if k := key(x); len(unpaired[k]) > 0 {
			both(k, x, unpaired[k][0])
			unpaired[k] = unpaired[k][1:]
		} else {
			c.Differ("%s is only in the first", k)
		}
	}
	for _, y := range b {
		if k := key(y); len(unpaired[k]) > 0 {
			c.Differ("%s is only in the second", k)
			delete(unpaired, k)
		}
	}
}

// same records a difference between two plain values.
func same[T any](c *formats.Comparison, where, what string, a, b T) bool {
	x, y := fmt.Sprint(a), fmt.Sprint(b)
	if x != y {
		c.Differ("%s%s: %.200s against %.200s", where, what, x, y)
	}
	return x == y
}

// Compare implements [formats.Comparer]. Sets differ in their numbers, in what
// they tie, and in the names of macros that both have named.
func (s *Set) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Set)
	if !ok {
		c.Differ("the second is not a model set")
		return
	}
	same(c, "", "ID", s.ID, o.ID)
	same(c, "", "feature kind", s.FeatureKind, o.FeatureKind)
	same(c, "", "stream widths", s.StreamWidths, o.StreamWidths)
	same(c, "", "kind of duration", s.Duration, o.Duration)
	same(c, "", "nuisance dimensions", s.Nuisance, o.Nuisance)
	compareMacros(c, s.Roots(), o.Roots())
	if s.List != nil && o.List != nil {
		s.List.Compare(o.List, c)
	}
	if s.Trees != nil && o.Trees != nil {
		s.Trees.Compare(o.Trees, c)
	}
}

// Compare implements [formats.Comparer].
func (a *Adaptation) Compare(other formats.Item, c *formats.Comparison) {
	if o, ok := other.(*Adaptation); ok {
		compareMacros(c, a.Macros, o.Macros)
	} else {
		c.Differ("the second is not a transform file")
	}
}

type comparer struct {
	*formats.Comparison
	forward, back map[Macro]Macro
}

func compareMacros(c *formats.Comparison, a, b []Macro) {
	k := comparer{c, map[Macro]Macro{}, map[Macro]Macro{}}
	pairUp(c, a, b, func(m Macro) string { return m.Name().String() }, k.macros)
}

func (c comparer) macros(where string, a, b Macro) {
	partner, met := c.forward[a]
	if _, otherMet := c.back[b]; met || otherMet {
		if partner != b {
			c.Differ("%s: tied differently", where)
		}
		return
	}
	c.forward[a], c.back[b] = b, a
	if x, y := a.Name(), b.Name(); x.Type != y.Type || x.Name != y.Name && x.Name != "" && y.Name != "" {
		if c.Differ("%s: %v against %v", where, x, y); x.Type != y.Type {
			return
		}
	}
	if a.External() || b.External() || !c.values(where, a.Object, b.Object) {
		return
	}
	var first, second []Macro
	a.Parts(func(m Macro) { first = append(first, m) })
	b.Parts(func(m Macro) { second = append(second, m) })
	// Stream weights were compared by value, since absent ones mean 1.
	isWeights := func(m Macro) bool { return m.Type == WeightsMacro }
	first, second = slices.DeleteFunc(first, isWeights), slices.DeleteFunc(second, isWeights)
	if len(first) != len(second) {
		c.Differ("%s: %d parts against %d", where, len(first), len(second))
		return
	}
	counts := map[MacroType]int{StateMacro: 1}
	for i, m := range first {
		counts[m.Type]++
		c.macros(where+", "+partName(m.Type, counts[m.Type]), m, second[i])
	}
}

func partName(t MacroType, n int) string {
	switch t {
	case StateMacro:
		return fmt.Sprint("state ", n)
	case GaussianMacro:
		return fmt.Sprint("Gaussian ", n)
	case LinearMacro:
		return fmt.Sprint("transform ", n)
	case MatrixMacro:
		return fmt.Sprint("matrix ", n)
	case TransitionsMacro:
		return "transitions"
	case MeanMacro:
		return "mean"
	case VarianceMacro:
		return "variance"
	case BiasMacro:
		return "bias"
	default:
		return "~" + string(rune(t))
	}
}

// values compares what two objects of one type hold apart from their parts, and
// reports whether those can be paired.
func (c comparer) values(where string, first, second Object) bool {
	switch a := first.(type) {
	case *Model:
		return same(c.Comparison, where, ", emitting states", len(a.States), len(twin(a, second).States))
	case *State:
		return c.states(where, a, twin(a, second))
	case *Transitions:
		c.Floats(where, a.Values, twin(a, second).Values)
	case *Vector:
		c.Floats(where, a.Values, twin(a, second).Values)
	case *Matrix:
		c.Floats(where, a.Values, twin(a, second).Values)
	case *Linear:
		c.Floats(where+", log determinant", []float32{a.LogDet}, []float32{twin(a, second).LogDet})
	case *Transform:
		b := twin(a, second)
		same(c.Comparison, where, ", kind", a.Kind, b.Kind)
		same(c.Comparison, where, ", use of a tree", a.FromTree, b.FromTree)
		same(c.Comparison, where, ", transforms of the classes", a.Assignment, b.Assignment)
	case *BaseClasses:
		b := twin(a, second)
		same(c.Comparison, where, ", mask and parameters", a.Mask+" "+a.Parameters, b.Mask+" "+b.Parameters)
		same(c.Comparison, where, ", classes", a.Classes, b.Classes)
	case *RegressionTree:
		same(c.Comparison, where, ", nodes", a.Nodes, twin(a, second).Nodes)
	case *InputTransform:
		b := twin(a, second)
		same(c.Comparison, where, ", mask", a.Mask, b.Mask)
		same(c.Comparison, where, ", feature kind", a.FeatureKind, b.FeatureKind)
		same(c.Comparison, where, ", before qualifiers", a.BeforeQualifiers, b.BeforeQualifiers)
	}
	return true
}

// twin returns b as the type of a, which its macro type guarantees.
func twin[T Object](_ T, b Object) T {
	typed, _ := b.(T)
	return typed
}

func (c comparer) states(where string, a, b *State) bool {
	if !same(c.Comparison, where, ", streams", len(a.Streams), len(b.Streams)) {
		return false
	}
	streamWeights := func(s *State) []float32 {
		if s.StreamWeights == nil {
			return slices.Repeat([]float32{1}, len(s.Streams))
		}
		return s.StreamWeights.Values
	}
	weights := func(mix Mixture) (w []float32) {
		for _, k := range mix.Components {
			if k.Gaussian != nil {
				w = append(w, k.Weight)
			}
		}
		for _, d := range mix.Discrete {
			w = append(w, float32(d))
		}
		return w
	}
	c.Floats(where+", stream weights", streamWeights(a), streamWeights(b))
	pairable := true
	for i := range a.Streams {
		x, y := weights(a.Streams[i]), weights(b.Streams[i])
		c.Floats(where+", mixture weights", x, y)
		pairable = pairable && len(x) == len(y)
	}
	return pairable
}

// Compare implements [formats.Comparer].
func (l *List) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*List)
	if !ok {
		c.Differ("the second is not a list of models")
		return
	}
	pairUp(c, l.Entries, o.Entries, func(e ListEntry) string { return "model " + e.Logical }, func(key string, a, b ListEntry) {
		same(c, key, ", physical model", a.Physical, b.Physical)
	})
}

// Compare implements [formats.Comparer].
func (t *Trees) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Trees)
	if !ok {
		c.Differ("the second is not a tree file")
		return
	}
	pairUp(c, t.Questions, o.Questions, func(q *Question) string { return "question " + q.Name }, func(key string, a, b *Question) {
		same(c, key, "", joined(slices.Sorted(slices.Values(a.Patterns))), joined(slices.Sorted(slices.Values(b.Patterns))))
	})
	label := func(n *Node) string {
		if n.Question == nil {
			return "the leaf " + n.Leaf
		}
		return "the question " + n.Question.Name
	}
	pairUp(c, t.Trees, o.Trees, func(t *Tree) string { return "tree " + t.String() }, func(key string, a, b *Tree) {
		second := b.Nodes()
		for i, n := range a.Nodes() {
			if !same(c, key, "", label(n), label(second[i])) {
				return
			}
		}
	})
}

// Compare implements [formats.Comparer].
func (s *Statistics) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Statistics)
	if !ok {
		c.Differ("the second is not a statistics file")
		return
	}
	pairUp(c, s.Models, o.Models, func(m ModelStatistics) string { return "model " + m.Name }, func(key string, a, b ModelStatistics) {
		same(c, key, ", examples", a.Examples, b.Examples)
		if !slices.EqualFunc(a.Occupancy, b.Occupancy, c.Close) {
			c.Differ("%s, occupancy: %v against %v", key, a.Occupancy, b.Occupancy)
		}
	})
}
