package modeledit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
)

// adopt replaces the models by those of a list. find gives each physical model.
func (e *Editor) adopt(list *hmm.List, find func(hmm.ListEntry) (*hmm.Model, error)) error {
	if len(list.Entries) == 0 {
		return errors.New("the list names no models")
	}
	physical, index := map[string]*hmm.Model{}, map[string]*hmm.Model{}
	var names []string
	for _, entry := range list.Entries {
		if physical[entry.Physical] == nil {
			m, err := find(entry)
			if err != nil {
				return fmt.Errorf("line %d of the list: %w", entry.Line, err)
			}
			physical[entry.Physical] = m
		}
		names, index[entry.Logical] = append(names, entry.Logical), physical[entry.Physical]
	}
	e.setModels(names, index)
	return nil
}

// Clone replaces the models by those of a list, each a copy of the model of its
// name or else of its centre phone. Macros stay shared (CL).
func (e *Editor) Clone(list *hmm.List) error {
	return e.adopt(list, func(entry hmm.ListEntry) (*hmm.Model, error) {
		original := e.models[entry.Physical]
		if original == nil {
			original = e.models[hmm.Centre(entry.Physical)]
		}
		if original == nil {
			return nil, fmt.Errorf("there is no model %q to clone for %q", hmm.Centre(entry.Physical), entry.Physical)
		}
		m := copyAs(original)
		m.Name = entry.Physical
		return m, nil
	})
}

// AddUnseen replaces the models by those of a list, and builds from the trees
// those that do not exist yet (AU).
func (e *Editor) AddUnseen(list *hmm.List) error {
	if e.set.Trees == nil || len(e.set.Trees.Trees) == 0 {
		return errors.New("there are no trees; put TB or LT first")
	}
	e.defineAliases()
	defer e.forgetCopies()
	listed := e.set.Models
	e.set.Models = slices.Concat(e.leafModels, listed) // an earlier AU may have dropped them
	resolver := e.set.NewResolver()
	e.set.Models = listed
	return e.adopt(list, func(entry hmm.ListEntry) (*hmm.Model, error) {
		m, err := resolver.Model(entry.Physical)
		switch {
		case err != nil:
			return nil, err
		case m.Name != entry.Physical: // the list wants a model of its own for what was only a logical name
			m = &hmm.Model{Name: entry.Physical, States: m.States, Transitions: m.Transitions, Duration: m.Duration}
			e.twins = append(e.twins, m)
		case e.models[m.Name] == nil && m.Transitions.Name == "":
			m.Transitions = copyAs(m.Transitions)
		}
		for i, s := range m.States {
			if original, ok := e.originals[s].(*hmm.State); ok {
				m.States[i] = original
			}
		}
		return m, nil
	})
}

// Compact makes one physical model of those that share all their parameters,
// and returns the new list (CO).
func (e *Editor) Compact() *hmm.List {
	first, stands := map[string]*hmm.Model{}, map[*hmm.Model]*hmm.Model{}
	ids := identities{map[*hmm.State]int{}, map[string]int{}}
	for _, m := range e.set.Models {
		key := ids.of(m)
		if first[key] == nil {
			first[key] = m
		}
		stands[m] = first[key]
	}
	// Among equals in HTK's order, a name that is tied now moves to the front.
	var moved, kept []string
	for _, name := range e.names {
		if m := e.models[name]; stands[m] != m {
			moved, e.models[name] = append(moved, name), stands[m]
		} else {
			kept = append(kept, name)
		}
	}
	slices.Reverse(moved)
	e.setModels(append(moved, kept...), e.models)
	return e.set.List
}

// identities tells which models are made of the very same Gaussians and transitions.
type identities struct {
	ofState   map[*hmm.State]int
	ofContent map[string]int
}

func (ids identities) of(m *hmm.Model) string {
	key := fmt.Appendf(nil, "%p %p", m.Transitions, m.Duration)
	for _, s := range m.States {
		if ids.ofState[s] == 0 {
			content := contentOf(s)
			ids.ofContent[content] = cmp.Or(ids.ofContent[content], len(ids.ofContent)+1)
			ids.ofState[s] = ids.ofContent[content]
		}
		key = strconv.AppendInt(append(key, ' '), int64(ids.ofState[s]), 10)
	}
	return string(key)
}

func contentOf(s *hmm.State) string {
	var key strings.Builder
	fmt.Fprintf(&key, "%v %p", s.StreamWeights, s.Duration)
	for _, mix := range s.Streams {
		fmt.Fprint(&key, mix.Discrete)
		for _, c := range mix.Components {
			if g := c.Gaussian; g != nil {
				fmt.Fprintf(&key, " %g %p %p %p", c.Weight, g.Mean, g.Variance, g.Matrix)
			}
		}
	}
	return key.String()
}

// DropAliases leaves only the physical models, under their own names (-z).
func (e *Editor) DropAliases() {
	e.set.List = nil
	e.Replace(e.set)
}

// Duplicate adds a copy of all the models for each suffix, which follows the
// centre phone in their names. Macros whose letters are in types are copied
// too, with the suffix; the others are shared (DP).
func (e *Editor) Duplicate(types string, suffixes []string) error {
	names, index := slices.Clone(e.names), e.set.Index()
	shared := map[hmm.Macro]bool{}
	for _, m := range e.set.Macros() {
		shared[m] = true
	}
	for _, suffix := range suffixes {
		rename := func(name string) string {
			left, centre, right := hmm.SplitContext(name)
			return hmm.JoinContext(left, centre+suffix, right)
		}
		isCopied := func(m hmm.Macro) bool { return strings.ContainsRune(types+"h", rune(m.Type)) }
		c := hmm.NewCopier(func(m hmm.Macro) bool { return m.Name().Name != "" && !isCopied(m) })
		var roots []hmm.Macro
		for _, name := range e.names {
			if index[rename(name)] != nil {
				return fmt.Errorf("the model %q exists already", rename(name))
			}
			names, index[rename(name)] = append(names, rename(name)), c.Model(e.models[name])
			roots = append(roots, hmm.MacroOf(index[rename(name)]))
		}
		objects, _ := hmm.Walk(roots)
		for _, m := range objects {
			switch name := m.Name().Name; {
			case m.Type == hmm.ModelMacro:
				m.Rename(rename(name))
			case name != "" && !shared[m]:
				m.Rename(name + suffix)
			}
		}
	}
	e.setModels(names, index)
	e.taken = nil
	seen := map[hmm.MacroName]bool{}
	for _, m := range e.set.Macros() {
		if seen[m.Name()] {
			return fmt.Errorf("%v is already in use; choose another suffix", m.Name())
		}
		seen[m.Name()] = true
	}
	return nil
}
