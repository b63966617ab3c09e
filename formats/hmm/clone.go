package hmm

import "slices"

// Clone returns a deep copy with the same sharing, names and order. Origin,
// Sources and the adaptation objects, which nothing edits in place, are shared.
func (s *Set) Clone() *Set {
	c := NewCopier(func(Macro) bool { return false })
	t := *s
	t.StreamWidths = slices.Clone(s.StreamWidths)
	t.Models = slices.Clone(s.Models)
	for i, m := range t.Models {
		t.Models[i] = c.Model(m)
	}
	t.VarianceFloors = slices.Clone(s.VarianceFloors)
	for i, v := range t.VarianceFloors {
		t.VarianceFloors[i] = c.vector(VarianceMacro, v)
	}
	t.Unused = slices.Clone(s.Unused)
	for i, m := range t.Unused {
		t.Unused[i].Object = c.Object(m)
	}
	if s.List != nil {
		t.List = &List{Entries: slices.Clone(s.List.Entries)}
	}
	t.Trees = s.Trees.Clone()
	return &t
}

// Copier makes deep copies. An object that it meets twice is copied once, so
// the copies share among themselves whatever the originals did.
type Copier struct {
	share  func(Macro) bool
	copies map[Object]Object
}

// NewCopier returns a copier that does not copy the objects for which share
// is true, but refers to them.
func NewCopier(share func(Macro) bool) *Copier {
	return &Copier{share, map[Object]Object{}}
}

func copyOnce[T any, P interface {
	*T
	Object
}](c *Copier, t MacroType, o P, deepen func(P)) P {
	if o == nil || c.share(Macro{t, o}) {
		return o
	}
	if done, ok := c.copies[o].(P); ok {
		return done
	}
	copied := *o
	c.copies[o] = P(&copied)
	deepen(&copied)
	return &copied
}

// Model copies a model.
func (c *Copier) Model(m *Model) *Model {
	return copyOnce(c, ModelMacro, m, func(m *Model) {
		m.States = slices.Clone(m.States)
		for i, s := range m.States {
			m.States[i] = c.State(s)
		}
		m.Transitions = c.Transitions(m.Transitions)
		m.Duration = c.vector(DurationMacro, m.Duration)
	})
}

// State copies a state.
func (c *Copier) State(s *State) *State {
	return copyOnce(c, StateMacro, s, func(s *State) {
		s.Streams = slices.Clone(s.Streams)
		for i := range s.Streams {
			mix := &s.Streams[i]
			mix.Discrete, mix.Components = slices.Clone(mix.Discrete), slices.Clone(mix.Components)
			for k := range mix.Components {
				mix.Components[k].Gaussian = c.Gaussian(mix.Components[k].Gaussian)
			}
		}
		s.StreamWeights = c.vector(WeightsMacro, s.StreamWeights)
		s.Duration = c.vector(DurationMacro, s.Duration)
	})
}

// Gaussian copies a Gaussian.
func (c *Copier) Gaussian(g *Gaussian) *Gaussian {
	return copyOnce(c, GaussianMacro, g, func(g *Gaussian) {
		g.Mean, g.Variance = c.vector(MeanMacro, g.Mean), c.vector(VarianceMacro, g.Variance)
		g.Matrix = c.matrix(g.CovarianceMacro().Type, g.Matrix)
	})
}

// Transitions copies a transition matrix.
func (c *Copier) Transitions(t *Transitions) *Transitions {
	return copyOnce(c, TransitionsMacro, t, func(t *Transitions) { t.Values = slices.Clone(t.Values) })
}

func (c *Copier) vector(t MacroType, v *Vector) *Vector {
	return copyOnce(c, t, v, func(v *Vector) { v.Values = slices.Clone(v.Values) })
}

func (c *Copier) matrix(t MacroType, m *Matrix) *Matrix {
	return copyOnce(c, t, m, func(m *Matrix) { m.Values = slices.Clone(m.Values) })
}

// Object copies any part of a model. Adaptation objects are returned as they are.
func (c *Copier) Object(m Macro) Object {
	switch o := m.Object.(type) {
	case *Model:
		return c.Model(o)
	case *State:
		return c.State(o)
	case *Gaussian:
		return c.Gaussian(o)
	case *Transitions:
		return c.Transitions(o)
	case *Vector:
		return c.vector(m.Type, o)
	case *Matrix:
		return c.matrix(m.Type, o)
	}
	return m.Object
}

// Clone returns a deep copy; that of nil is nil.
func (t *Trees) Clone() *Trees {
	if t == nil {
		return nil
	}
	questions := map[*Question]*Question{nil: nil}
	question := func(q *Question) *Question {
		if _, ok := questions[q]; !ok {
			questions[q] = &Question{q.Name, slices.Clone(q.Patterns)}
		}
		return questions[q]
	}
	var node func(*Node) *Node
	node = func(n *Node) *Node {
		if n == nil {
			return nil
		}
		c := *n
		c.Question, c.No, c.Yes = question(n.Question), node(n.No), node(n.Yes)
		return &c
	}
	c := &Trees{}
	for _, q := range t.Questions {
		c.Questions = append(c.Questions, question(q))
	}
	for _, tree := range t.Trees {
		copied := *tree
		copied.Root = node(tree.Root)
		c.Trees = append(c.Trees, &copied)
	}
	return c
}
