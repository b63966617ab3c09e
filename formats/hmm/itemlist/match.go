package itemlist

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Item is a place in a model. The indices count from 0, and those below the
// list's kind are 0.
type Item struct {
	Name                     string // that matched, which may be a logical one
	Model                    *hmm.Model
	State, Stream, Component int
	Path                     int // which of the list's paths led here
}

// StateOf returns the state in which the item lies.
func (it Item) StateOf() *hmm.State { return it.Model.States[it.State] }

// Mixture returns the distribution in which the item lies.
func (it Item) Mixture() *hmm.Mixture { return &it.StateOf().Streams[it.Stream] }

// Gaussian returns the Gaussian in which the item lies.
func (it Item) Gaussian() *hmm.Gaussian { return it.Mixture().Components[it.Component].Gaussian }

// Matcher finds the items of lists among some named models.
type Matcher struct {
	names  []string
	models map[string]*hmm.Model
	once   sync.Once
	byWord map[string][]string
}

// NewMatcher returns a matcher over the models, which it visits in the order of names.
func NewMatcher(names []string, models map[string]*hmm.Model) *Matcher {
	return &Matcher{names: names, models: models}
}

// holding returns the names that have a word between their context marks.
// Recipes have three patterns for each phone and state, and tens of thousands
// of names, so these are filed once.
func (m *Matcher) holding(word string) []string {
	m.once.Do(func() {
		m.byWord = map[string][]string{}
		for _, name := range m.names {
			words := strings.FieldsFunc(name, isContextMark)
			slices.Sort(words)
			for _, w := range slices.Compact(words) {
				m.byWord[w] = append(m.byWord[w], name)
			}
		}
	})
	return m.byWord[word]
}

// ForSet returns a matcher over a set's physical and logical names.
func ForSet(set *hmm.Set) *Matcher {
	index := set.Index()
	return NewMatcher(slices.Sorted(maps.Keys(index)), index)
}

func isContextMark(r rune) bool { return r == '-' || r == '+' }

// Names returns the names that fit a pattern.
func (m *Matcher) Names(pattern string) []string {
	if !strings.ContainsAny(pattern, "*?") {
		if m.models[pattern] == nil {
			return nil
		}
		return []string{pattern}
	}
	candidates := m.names
	for word := range strings.FieldsFuncSeq(pattern, isContextMark) {
		if !strings.ContainsAny(word, "*?") {
			candidates = m.holding(word)
		}
	}
	var names []string
	for _, name := range candidates {
		if hmm.Match(pattern, name) {
			names = append(names, name)
		}
	}
	return names
}

// within returns the indices, from 0, of those among n things numbered from first that x holds.
func (x index) within(first, n int) []int {
	var in []int
	for i := range n {
		if slices.ContainsFunc(x, func(r [2]int) bool { return r[0] <= i+first && i+first <= r[1] }) {
			in = append(in, i)
		}
	}
	return in
}

// Match returns the list's items, in the order of its text. A shared object
// occurs once for each way to reach it.
func (m *Matcher) Match(l *List) []Item {
	var items []Item
	for i, p := range l.paths {
		for _, pattern := range p.patterns {
			for _, name := range m.Names(pattern) {
				items = p.descend(items, l.Kind, Item{Name: name, Model: m.models[name], Path: i})
			}
		}
	}
	return items
}

func (p path) descend(items []Item, kind Kind, it Item) []Item {
	if kind <= Transitions {
		return append(items, it)
	}
	for _, it.State = range p.states.within(2, len(it.Model.States)) {
		if kind < Mixture {
			items = append(items, it)
			continue
		}
		for _, it.Stream = range p.streams.within(1, len(it.StateOf().Streams)) {
			if kind == Mixture {
				items = append(items, it)
				continue
			}
			for _, it.Component = range p.components.within(1, len(it.Mixture().Components)) {
				if it.Gaussian() != nil {
					items = append(items, it)
				}
			}
		}
	}
	return items
}

// Members returns the Gaussians of each base class, each once. It fails if the
// classes were made for another set, or if a Gaussian lies in two.
func Members(set *hmm.Set, classes *hmm.BaseClasses) ([][]*hmm.Gaussian, error) {
	switch {
	case classes.External:
		return nil, fmt.Errorf("the base classes %q have not been loaded", classes.Name)
	case classes.Mask != "" && !hmm.Match(classes.Mask, set.ID):
		return nil, fmt.Errorf("the base classes %q are for models with an ID like %q, not %q", classes.Name, classes.Mask, set.ID)
	}
	m := ForSet(set)
	members := make([][]*hmm.Gaussian, len(classes.Classes))
	classOf := map[*hmm.Gaussian]int{}
	for i, text := range classes.Classes {
		l, err := Parse(text)
		if err == nil && l.Kind < Mixture {
			err = fmt.Errorf("found %v, expected components such as {*.state[2-4].mix[1-16]}", l.Kind)
		}
		if err != nil {
			return nil, fmt.Errorf("class %d of %q: %w", i+1, classes.Name, err)
		}
		for _, it := range m.Match(l) {
			components := it.Mixture().Components
			if l.Kind != Mixture {
				components = components[it.Component:][:1]
			}
			for _, c := range components {
				if other, ok := classOf[c.Gaussian]; ok && other != i {
					return nil, fmt.Errorf("classes %d and %d of %q share a Gaussian of the model %q", other+1, i+1, classes.Name, it.Name)
				} else if !ok && c.Gaussian != nil {
					classOf[c.Gaussian], members[i] = i, append(members[i], c.Gaussian)
				}
			}
		}
	}
	return members, nil
}
