package hmm

// MacroType is the letter after the tilde in HTK's files.
type MacroType byte

// The types of macro.
const (
	ModelMacro          MacroType = 'h' // *Model
	StateMacro          MacroType = 's' // *State
	GaussianMacro       MacroType = 'm' // *Gaussian
	TransitionsMacro    MacroType = 't' // *Transitions
	MeanMacro           MacroType = 'u' // *Vector
	VarianceMacro       MacroType = 'v' // *Vector
	WeightsMacro        MacroType = 'w' // *Vector
	DurationMacro       MacroType = 'd' // *Vector
	BiasMacro           MacroType = 'y' // *Vector
	InverseMacro        MacroType = 'i' // *Matrix
	CholeskyMacro       MacroType = 'c' // *Matrix
	MatrixMacro         MacroType = 'x' // *Matrix
	LinearMacro         MacroType = 'f' // *Linear
	TransformMacro      MacroType = 'a' // *Transform
	BaseClassesMacro    MacroType = 'b' // *BaseClasses
	RegressionTreeMacro MacroType = 'r' // *RegressionTree
	InputTransformMacro MacroType = 'j' // *InputTransform
)

// MacroName identifies a macro: each type has its own names.
type MacroName struct {
	Type MacroType
	Name string
}

// String gives the name as a file has it, such as `~s "silst"`.
func (n MacroName) String() string { return "~" + string(rune(n.Type)) + ` "` + n.Name + `"` }

// Object is a pointer to a part of a set that can be named and shared.
type Object interface {
	name() *string
}

func (m *Model) name() *string          { return &m.Name }
func (s *State) name() *string          { return &s.Name }
func (g *Gaussian) name() *string       { return &g.Name }
func (t *Transitions) name() *string    { return &t.Name }
func (v *Vector) name() *string         { return &v.Name }
func (m *Matrix) name() *string         { return &m.Name }
func (l *Linear) name() *string         { return &l.Name }
func (t *Transform) name() *string      { return &t.Name }
func (b *BaseClasses) name() *string    { return &b.Name }
func (t *RegressionTree) name() *string { return &t.Name }
func (t *InputTransform) name() *string { return &t.Name }

// Macro is an object in one of its roles. It may have no name yet.
type Macro struct {
	Type   MacroType
	Object Object
}

// MacroOf returns the macro for an object. A vector is taken for a mean and a
// matrix for a transform.
func MacroOf(o Object) Macro {
	t := MatrixMacro
	switch o.(type) {
	case *Model:
		t = ModelMacro
	case *State:
		t = StateMacro
	case *Gaussian:
		t = GaussianMacro
	case *Transitions:
		t = TransitionsMacro
	case *Vector:
		t = MeanMacro
	case *Linear:
		t = LinearMacro
	case *Transform:
		t = TransformMacro
	case *BaseClasses:
		t = BaseClassesMacro
	case *RegressionTree:
		t = RegressionTreeMacro
	case *InputTransform:
		t = InputTransformMacro
	}
	return Macro{t, o}
}

// Name returns the macro's type and its object's name.
func (m Macro) Name() MacroName { return MacroName{m.Type, *m.Object.name()} }

// Rename changes the name of the macro's object.
func (m Macro) Rename(name string) { *m.Object.name() = name }

// External reports whether the object only refers to another file.
func (m Macro) External() bool {
	switch o := m.Object.(type) {
	case *Transform:
		return o.External
	case *BaseClasses:
		return o.External
	case *InputTransform:
		return o.External
	}
	return false
}

// CovarianceMacro returns the Gaussian's variance vector or matrix.
func (g *Gaussian) CovarianceMacro() Macro {
	switch g.Covariance {
	case Full:
		return Macro{InverseMacro, g.Matrix}
	case Cholesky:
		return Macro{CholeskyMacro, g.Matrix}
	case Transformed:
		return Macro{MatrixMacro, g.Matrix}
	default:
		return Macro{VarianceMacro, g.Variance}
	}
}

func visit[T any, P interface {
	*T
	Object
}](f func(Macro), t MacroType, objects ...P) {
	for _, o := range objects {
		if o != nil {
			f(Macro{t, o})
		}
	}
}

// Parts calls f for each object that the macro's object refers to directly.
func (m Macro) Parts(f func(Macro)) {
	switch o := m.Object.(type) {
	case *Model:
		visit(f, StateMacro, o.States...)
		visit(f, TransitionsMacro, o.Transitions)
		visit(f, DurationMacro, o.Duration)
	case *State:
		visit(f, WeightsMacro, o.StreamWeights)
		for _, mix := range o.Streams {
			for _, c := range mix.Components {
				visit(f, GaussianMacro, c.Gaussian)
			}
		}
		visit(f, DurationMacro, o.Duration)
	case *Gaussian:
		visit(f, MeanMacro, o.Mean)
		if o.Covariance <= InverseDiagonal {
			visit(f, VarianceMacro, o.Variance)
		} else {
			visit(f, o.CovarianceMacro().Type, o.Matrix)
		}
	case *Linear:
		visit(f, BiasMacro, o.Bias)
		visit(f, MatrixMacro, o.Blocks...)
		visit(f, VarianceMacro, o.VarianceFloor)
	case *Transform:
		visit(f, BaseClassesMacro, o.BaseClasses)
		visit(f, TransformMacro, o.Parent)
		visit(f, LinearMacro, o.Linear...)
	case *RegressionTree:
		visit(f, BaseClassesMacro, o.BaseClasses)
	case *InputTransform:
		visit(f, LinearMacro, o.Linear)
	}
}

// Roots returns the objects that the set holds directly, its models last.
func (s *Set) Roots() []Macro {
	roots := make([]Macro, 0, len(s.Models)+len(s.Unused)+4)
	add := func(m Macro) { roots = append(roots, m) }
	visit(add, InputTransformMacro, s.InputTransform)
	visit(add, TransformMacro, s.ParentTransform)
	visit(add, VarianceMacro, s.VarianceFloors...)
	roots = append(roots, s.Unused...)
	visit(add, ModelMacro, s.Models...)
	return roots
}

// Walk returns every object that the roots lead to, once each and after its
// parts, and for those that are a part of others more than once, how many times.
func Walk(roots []Macro) (objects []Macro, shared map[Macro]int) {
	const perRoot = 6 // a tied triphone brings about so many objects of its own
	objects = make([]Macro, 0, perRoot*len(roots))
	uses := make([]int32, 0, cap(objects))
	// Keyed by the address of the name, which hashes far faster than a Macro.
	index := make(map[*string]int32, perRoot*len(roots))
	otherRoles := map[Macro]int32{} // of a vector or matrix that has several
	var part func(Macro)
	reach := func(m Macro) int32 {
		at, seen := index[m.Object.name()]
		first := !seen
		if seen && objects[at].Type != m.Type {
			at, seen = otherRoles[m]
		}
		if seen {
			return at
		}
		m.Parts(part)
		at, objects, uses = int32(len(objects)), append(objects, m), append(uses, 0)
		if first {
			index[m.Object.name()] = at
		} else {
			otherRoles[m] = at
		}
		return at
	}
	part = func(m Macro) {
		at := reach(m)
		uses[at]++
	}
	for _, m := range roots {
		reach(m)
	}
	shared = map[Macro]int{}
	for i, n := range uses {
		if n > 1 {
			shared[objects[i]] = int(n)
		}
	}
	return objects, shared
}

// Macros returns the set's named objects, each after its parts.
func (s *Set) Macros() []Macro {
	objects, _ := Walk(s.Roots())
	named := objects[:0]
	for _, m := range objects {
		if m.Name().Name != "" {
			named = append(named, m)
		}
	}
	return named
}

// Gaussians returns each distinct Gaussian of the models once, in order of first use.
func (s *Set) Gaussians() []*Gaussian {
	seen := make(map[*Gaussian]bool, 2*len(s.Models))
	seen[nil] = true
	var all []*Gaussian
	for _, st := range s.States() {
		for _, mix := range st.Streams {
			for _, c := range mix.Components {
				if !seen[c.Gaussian] {
					seen[c.Gaussian] = true
					all = append(all, c.Gaussian)
				}
			}
		}
	}
	return all
}
