package modeledit

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// alias is a name that must stay defined, whether or not a model uses it: a
// second name of an object, or the leaf of a tree.
type alias struct {
	name   string
	object hmm.Macro
}

// claim names an object that is now in the set, unless another has that name.
// As in HHEd, an object that has a name already keeps both, and its users go by
// the one that sorts last, or once a tree has been grown by the newer.
func (e *Editor) claim(m hmm.Macro, name string) error {
	if e.taken == nil {
		e.taken = map[hmm.MacroName]bool{}
		for _, other := range e.set.Macros() {
			e.taken[other.Name()] = true
		}
	}
	old := m.Name().Name
	m.Rename(name)
	if e.taken[m.Name()] && slices.ContainsFunc(e.set.Macros(), func(other hmm.Macro) bool { return other != m && other.Name() == m.Name() }) {
		return fmt.Errorf("%v is already in use; choose another name", m.Name())
	}
	e.taken[m.Name()] = true
	if old == "" || old == name || m.Type == hmm.ModelMacro {
		return nil
	}
	if !e.grown && hmm.CompareAsHTK(old, name) > 0 {
		m.Rename(old)
	}
	e.aliases = append(e.aliases, alias{old, m}, alias{name, m})
	return nil
}

// keepLeaves notes the states that trees lead to, so that a later AU finds them.
func (e *Editor) keepLeaves(trees []*hmm.Tree) {
	states := map[string]*hmm.State{}
	for _, s := range e.set.States() {
		states[s.Name] = s
	}
	for _, tree := range trees {
		for _, n := range tree.Nodes() {
			if s := states[n.Leaf]; n.Question == nil && s != nil {
				e.aliases = append(e.aliases, alias{n.Leaf, hmm.MacroOf(s)})
			}
		}
	}
}

// defineAliases adds a copy to the set's unused macros for each alias that it lacks.
func (e *Editor) defineAliases() {
	e.forgetCopies()
	if len(e.aliases) == 0 {
		return
	}
	defined := map[hmm.MacroName]bool{}
	for _, m := range e.set.Macros() {
		defined[m.Name()] = true
	}
	for _, a := range slices.Backward(e.aliases) {
		if name := (hmm.MacroName{Type: a.object.Type, Name: a.name}); !defined[name] {
			copied := copyOf(a.object)
			copied.Rename(a.name)
			e.set.Unused, e.originals[copied.Object] = append(e.set.Unused, copied), a.object.Object
			// The copy's parts may be macros that nothing else uses any more.
			parts, _ := hmm.Walk([]hmm.Macro{copied})
			for _, part := range parts {
				defined[part.Name()] = true
			}
		}
	}
}

// forgetCopies undoes defineAliases, since further edits would not reach its copies.
func (e *Editor) forgetCopies() {
	e.set.Unused = slices.DeleteFunc(e.set.Unused, func(m hmm.Macro) bool { return e.originals[m.Object] != nil })
	e.originals = map[hmm.Object]hmm.Object{}
}
