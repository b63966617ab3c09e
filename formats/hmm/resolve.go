package hmm

import (
	"fmt"
	"sync"
)

// Resolver finds the model for a phone in any context. It is safe for
// concurrent use, and does not see later changes to its set.
type Resolver struct {
	set        *Set
	index      map[string]*Model
	states     map[string]*State
	prototypes map[string]*Model // by centre phone

	mu    sync.Mutex
	built map[string]*Model
}

// NewResolver returns a resolver over the set's models, list and trees.
func (s *Set) NewResolver() *Resolver {
	r := &Resolver{set: s, index: s.Index(), states: map[string]*State{}, prototypes: map[string]*Model{}, built: map[string]*Model{}}
	for _, m := range s.Unused {
		if st, ok := m.Object.(*State); ok {
			r.states[st.Name] = st
		}
	}
	for _, m := range s.Models {
		r.offer(m.Name, m)
		for _, st := range m.States {
			r.states[st.Name] = st
		}
	}
	if s.List != nil {
		for _, e := range s.List.Entries {
			r.offer(e.Logical, r.index[e.Logical])
		}
	}
	return r
}

func (r *Resolver) offer(name string, m *Model) {
	if phone := Centre(name); r.prototypes[phone] == nil {
		r.prototypes[phone] = m
	}
}

// Model returns the model of that name in the set or its list, or else builds
// one from the trees, with the transitions of another model of the same phone.
func (r *Resolver) Model(name string) (*Model, error) {
	if m := r.index[name]; m != nil {
		return m, nil
	}
	if o, ok := r.set.Origin.(ContextTree); ok {
		if physical, ok := o.Physical(name); ok && r.index[physical] != nil {
			return r.index[physical], nil
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if m := r.built[name]; m != nil {
		return m, nil
	}
	m, err := r.build(name)
	r.built[name] = m
	return m, err
}

func (r *Resolver) build(name string) (*Model, error) {
	phone := Centre(name)
	if tree := r.set.Trees.Find(phone, 0); tree != nil {
		leaf := tree.Descend(name).Leaf
		if m := r.index[leaf]; m != nil {
			return m, nil
		}
		return nil, fmt.Errorf("the tree %v gives %q the model %q, which the set lacks", tree, name, leaf)
	}
	prototype := r.prototypes[phone]
	if prototype == nil {
		return nil, fmt.Errorf("there is no model %q, nor any other for the phone %q", name, phone)
	}
	m := &Model{Name: name, Transitions: prototype.Transitions, Duration: prototype.Duration}
	for i := range prototype.States {
		tree := r.set.Trees.Find(phone, i+2)
		if tree == nil {
			return nil, fmt.Errorf("there is no model %q, and no tree for state %d of %q to build it from", name, i+2, phone)
		}
		leaf := tree.Descend(name).Leaf
		if r.states[leaf] == nil {
			return nil, fmt.Errorf("the tree %v gives %q the state %q, which the set lacks", tree, name, leaf)
		}
		m.States = append(m.States, r.states[leaf])
	}
	return m, nil
}

// InContext returns the model for a phone between two others, either of which
// may be empty. If neither the list nor the trees have it, contexts are dropped
// until one fits, so a set of monophones answers too.
func (r *Resolver) InContext(left, phone, right string) (*Model, error) {
	m, err := r.Model(JoinContext(left, phone, right))
	if err == nil {
		return m, nil
	}
	for _, name := range []string{JoinContext(left, phone, ""), JoinContext("", phone, right), phone} {
		if m := r.index[name]; m != nil {
			return m, nil
		}
	}
	return nil, err
}
