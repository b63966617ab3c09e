package decode

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
)

// forest makes models for the contexts that a set's list lacks, from its trees.
type forest struct {
	trees     map[string][]*hmm.Tree
	templates map[string]*hmm.Model // for each phone, a model to take the rest from
	states    map[string]*hmm.State
	models    map[string]*hmm.Model
	questions map[*hmm.Question]*question
	// byStates holds one model for each phone and choice of states.
	byStates map[string]*hmm.Model
	byName   map[string]*hmm.Model
}

// question is a [hmm.Question] with its usual patterns, "a-*" and "*+a", in sets.
type question struct {
	left, right map[string]bool
	others      []string
}

func newForest(set *hmm.Set) *forest {
	f := &forest{
		trees: map[string][]*hmm.Tree{}, templates: map[string]*hmm.Model{}, states: map[string]*hmm.State{},
		models: map[string]*hmm.Model{}, questions: map[*hmm.Question]*question{},
		byStates: map[string]*hmm.Model{}, byName: map[string]*hmm.Model{},
	}
	for _, tree := range set.Trees.Trees {
		f.trees[tree.Phone] = append(f.trees[tree.Phone], tree)
	}
	for _, state := range set.States() {
		f.states[state.Name] = state
	}
	for _, m := range slices.Backward(set.Models) {
		phone := hmm.Centre(m.Name)
		f.templates[phone], f.models[m.Name], f.byStates[statesKey(phone, m.States)] = m, m, m
	}
	return f
}

func statesKey(phone string, states []*hmm.State) string {
	key := []byte(phone)
	for _, s := range states {
		key = fmt.Appendf(key, " %p", s)
	}
	return string(key)
}

func (f *forest) model(name string) *hmm.Model {
	m, ok := f.byName[name]
	if !ok {
		m = f.grow(name)
		f.byName[name] = m
	}
	return m
}

func (f *forest) grow(name string) *hmm.Model {
	phone := hmm.Centre(name)
	template := f.templates[phone]
	if template == nil || len(f.trees[phone]) == 0 {
		return nil
	}
	states := slices.Clone(template.States)
	for _, tree := range f.trees[phone] {
		leaf := f.leaf(tree.Root, name)
		if tree.State == 0 {
			return f.models[leaf]
		}
		if tree.State < 2 || tree.State-2 >= len(states) || f.states[leaf] == nil {
			return nil
		}
		states[tree.State-2] = f.states[leaf]
	}
	key := statesKey(phone, states)
	if f.byStates[key] == nil {
		// A name without context does not depend on which context came first.
		f.byStates[key] = &hmm.Model{Name: phone, States: states, Transitions: template.Transitions}
	}
	return f.byStates[key]
}

func (f *forest) leaf(node *hmm.Node, name string) string {
	left, _, right := hmm.SplitContext(name)
	for node.Question != nil {
		q := f.question(node.Question)
		yes := q.left[left] || q.right[right] || slices.ContainsFunc(q.others, func(pattern string) bool {
			ok, _ := path.Match(pattern, name)
			return ok
		})
		if yes {
			node = node.Yes
		} else {
			node = node.No
		}
	}
	return node.Leaf
}

func (f *forest) question(from *hmm.Question) *question {
	if q := f.questions[from]; q != nil {
		return q
	}
	q := &question{left: map[string]bool{}, right: map[string]bool{}}
	for _, pattern := range from.Patterns {
		if phone, ok := strings.CutSuffix(pattern, "-*"); ok && !strings.ContainsAny(phone, "*?") {
			q.left[phone] = true
		} else if phone, ok := strings.CutPrefix(pattern, "*+"); ok && !strings.ContainsAny(phone, "*?") {
			q.right[phone] = true
		} else {
			q.others = append(q.others, pattern)
		}
	}
	f.questions[from] = q
	return q
}
