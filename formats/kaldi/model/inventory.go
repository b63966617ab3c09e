package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/casefold"
)

// inventory finds a set's model for any phone in any context.
type inventory struct {
	out      *formats.Output
	origin   *origin // nil unless the set came from Kaldi
	index    map[string]*hmm.Model
	centres  []string                // in order of first use
	variants map[string][]*hmm.Model // the physical models of each centre
	// dependent and neighbour mark the phones that have contexts, and that are contexts.
	dependent, neighbour map[string]bool
	open                 [2]bool // some context-dependent name lacks this side
	wordInternal         bool
	silence              string // the context that stands for a pause, or ""
	trees                map[string][]*hmm.Node
	states               map[string]*hmm.State
	unlisted             map[string]*hmm.Model
}

func newInventory(out *formats.Output, set *hmm.Set, o *origin) (*inventory, error) {
	v := &inventory{
		out: out, origin: o, index: set.Index(), variants: map[string][]*hmm.Model{},
		dependent: map[string]bool{}, neighbour: map[string]bool{},
		trees: map[string][]*hmm.Node{}, states: map[string]*hmm.State{}, unlisted: map[string]*hmm.Model{},
	}
	type use struct {
		centre string
		model  *hmm.Model
	}
	seen := map[use]bool{}
	note := func(name string) {
		left, centre, right := hmm.SplitContext(name)
		if o != nil && o.ids[name] > 0 {
			left, centre, right = "", name, ""
		}
		m := v.index[name]
		if m == nil {
			return
		}
		if v.variants[centre] == nil {
			v.centres = append(v.centres, centre)
		}
		if !seen[use{centre, m}] {
			seen[use{centre, m}], v.variants[centre] = true, append(v.variants[centre], m)
		}
		if left != "" || right != "" {
			v.dependent[centre], v.neighbour[left], v.neighbour[right] = true, true, true
			v.open = [2]bool{v.open[0] || left == "", v.open[1] || right == ""}
		}
	}
	for _, m := range set.Models {
		note(m.Name)
	}
	if set.List != nil {
		for _, e := range set.List.Entries {
			note(e.Logical)
		}
	} else if len(v.dependent) > 0 && o == nil {
		out.Options.Warnf(formats.Position{File: out.Name}, "no-list", "the triphones came without their tied list; name it with --hmmlist")
	}
	for _, m := range set.Unused { // a leaf that no listed triphone reaches
		if st, ok := m.Object.(*hmm.State); ok {
			v.states[st.Name] = st
		}
	}
	for _, st := range set.States() {
		v.states[st.Name] = st
	}
	if set.Trees != nil {
		for _, t := range set.Trees.Trees {
			if n := t.State - 1; n > 0 && n < maxStates {
				roots := v.trees[t.Phone]
				roots = append(roots, make([]*hmm.Node, max(0, n-len(roots)))...)
				roots[n-1], v.trees[t.Phone] = t.Root, roots
			}
		}
	}
	return v, v.settleSpan()
}

// settleSpan decides whether contexts stop at the ends of words. They do if some
// names lack a side and silence is never a context.
func (v *inventory) settleSpan() error {
	for _, name := range v.centres {
		if v.neighbour[name] && (strings.EqualFold(name, "sil") || !v.dependent[name] && v.silence == "") {
			v.silence = name
		}
	}
	switch span := v.out.Options.Settings["contexts"]; span {
	case "":
		v.wordInternal = v.origin == nil && v.silence == "" && (v.open[0] || v.open[1]) && slices.ContainsFunc(v.centres, v.contextFree)
	case "word-internal":
		v.wordInternal = len(v.dependent) > 0
	case "cross-word":
	default:
		return fmt.Errorf("--contexts: found %q, expected word-internal or cross-word", span)
	}
	return nil
}

func (v *inventory) contextFree(phone string) bool {
	return v.origin == nil && !v.dependent[phone] && !v.neighbour[phone]
}

// phone is one of Kaldi's phones, and the set's centre phone that models it.
type phone struct {
	id       int32
	centre   string
	position string // such as "_B", if the phone takes the models of its base
}

// ownPhones numbers the set's phones: as its origin does, or else in order.
func (v *inventory) ownPhones() (t *symbols.Table, changed bool) {
	t = symbols.New()
	if o := v.origin; o != nil {
		phones := o.transitions.topology.phones()
		kept := slices.DeleteFunc(slices.Clone(phones), func(p int32) bool { return v.variants[o.names[p]] == nil })
		changed = len(kept) != len(phones) || len(kept) != len(v.centres)
		if !changed && o.phones != nil {
			return o.phones, false
		}
		for _, p := range kept {
			_ = t.Set(o.names[p], int(p)) // they come from one table
		}
	}
	for _, name := range v.centres {
		if !v.wordInternal || !v.dependent[name] {
			t.Add(name)
		}
		if v.wordInternal {
			for _, position := range []string{"_B", "_E", "_I", "_S"} {
				t.Add(name + position)
			}
		}
	}
	t.Add("#0") // prepare_lang.sh numbers its disambiguation symbols from here
	return t, changed
}

// match finds the centre phone for each phone of a table.
func (v *inventory) match(t *symbols.Table) (phones []phone, missing, unused []string) {
	find := func(name string) int {
		if at := slices.Index(v.centres, name); at >= 0 {
			return at
		}
		return slices.IndexFunc(v.centres, func(c string) bool { return casefold.Equal(c, name) })
	}
	unused = slices.Clone(v.centres)
	for id, name := range t.All() {
		if !isPhone(id, name) {
			continue
		}
		base, position := name, ""
		if find(name) < 0 {
			base, position = lexicon.CutPosition(name)
		}
		at := find(base)
		if at < 0 {
			if !slices.Contains(missing, base) {
				missing = append(missing, base)
			}
			continue
		}
		phones = append(phones, phone{int32(id), v.centres[at], position})
		unused = slices.DeleteFunc(unused, func(c string) bool { return c == v.centres[at] })
	}
	slices.SortFunc(phones, func(a, b phone) int { return int(a.id - b.id) })
	return phones, missing, unused
}

// context returns the name by which p's models know a neighbour on one side.
// The neighbour with id 0 is the edge of the utterance.
func (v *inventory) context(p, neighbour phone, side int) string {
	wordEdge := p.position != "" && (side == 0 && startsWord(p.position) || side == 1 && endsWord(p.position))
	switch {
	case !v.dependent[p.centre], v.wordInternal && (wordEdge || v.contextFree(neighbour.centre)):
		return ""
	case neighbour.id == 0 && (v.open[side] || v.origin != nil):
		return ""
	case neighbour.id == 0:
		return v.silence
	case v.contextFree(neighbour.centre):
		v.out.Dropped(fmt.Sprintf("the contexts that reach across %q: in Kaldi its neighbours see a pause", neighbour.centre))
		return v.silence
	}
	return neighbour.centre
}

func (v *inventory) model(left, centre, right string) *hmm.Model {
	name := hmm.JoinContext(left, centre, right)
	if m := v.index[name]; m != nil {
		return m
	}
	if v.origin != nil {
		if physical, _ := v.origin.Physical(name); v.index[physical] != nil {
			return v.index[physical]
		}
	}
	if m := v.fromTrees(name, centre); m != nil {
		return m
	}
	v.out.Dropped("the difference between listed and unlisted triphones: an unlisted one takes a similar model of its phone; name the trees with --tree to do better")
	for _, near := range []string{hmm.JoinContext(left, centre, ""), hmm.JoinContext("", centre, right), centre} {
		if m := v.index[near]; m != nil {
			return m
		}
	}
	return v.variants[centre][0]
}

// fromTrees makes a model of the states that the trees pick. If the models have
// other states too, as parallel ones do, it takes the one that has most of them.
func (v *inventory) fromTrees(name, centre string) *hmm.Model {
	var states []*hmm.State
	key := centre
	for _, n := range v.trees[centre] {
		for n != nil && n.Question != nil {
			if n.Question.Matches(name) {
				n = n.Yes
			} else {
				n = n.No
			}
		}
		if n == nil || v.states[n.Leaf] == nil {
			return nil
		}
		states, key = append(states, v.states[n.Leaf]), key+" "+n.Leaf
	}
	if m := v.unlisted[key]; m != nil || states == nil {
		return m
	}
	shared := func(m *hmm.Model) int {
		return len(slices.DeleteFunc(slices.Clone(states), func(st *hmm.State) bool { return !slices.Contains(m.States, st) }))
	}
	m := slices.MaxFunc(v.variants[centre], func(a, b *hmm.Model) int { return shared(a) - shared(b) })
	if len(m.States) == len(states) {
		m = &hmm.Model{Name: name, States: states, Transitions: m.Transitions}
	}
	v.unlisted[key] = m
	return m
}
