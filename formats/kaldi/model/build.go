package model

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

// builder makes a new topology, transition model and tree for a set.
type builder struct {
	acoustic
	tree      *tree
	phones    *symbols.Table
	newPhones bool // they differ from the origin's

	models *inventory
	pdfs   map[*hmm.State]int32
	rows   map[tuple][]float64 // the probabilities of each tuple's arcs
}

func build(out *formats.Output, set *hmm.Set, o *origin) (*builder, error) {
	v, err := newInventory(out, set, o)
	if err != nil {
		return nil, err
	}
	b := &builder{
		acoustic: acoustic{dim: set.Dim(), transitions: newTransitions(&topology{shapeOf: map[int32]int{}})},
		tree:     &tree{width: 1}, models: v, pdfs: map[*hmm.State]int32{}, rows: map[tuple][]float64{},
	}
	phones, err := b.numberPhones()
	if err != nil {
		return nil, err
	}
	if len(v.dependent) > 0 {
		b.tree.width, b.tree.centre = 3, 1
	}
	b.tree.root = &node{kind: tableNode, key: b.tree.centre, children: make([]*node, phones[len(phones)-1].id+1)}
	for _, p := range phones {
		if v.wordInternal && v.dependent[p.centre] && p.position == "" {
			out.Dropped("the ends of words, where these contexts stop: Kaldi sees them only with position-dependent phones (a_B, a_E) in --phone-table")
		}
		if b.tree.root.children[p.id], err = b.addPhone(p, newGrid(v, p, phones)); err != nil {
			return nil, err
		}
	}
	b.renumber()
	b.transitions.logProbs = []float32{0}
	for _, u := range slices.SortedFunc(maps.Keys(b.rows), func(x, y tuple) int {
		return cmp.Or(cmp.Compare(x.phone, y.phone), cmp.Compare(x.state, y.state), cmp.Compare(x.pdf, y.pdf))
	}) {
		b.transitions.add(u)
		for _, p := range b.rows[u] {
			b.transitions.logProbs = append(b.transitions.logProbs, logProbability(p))
		}
	}
	return b, nil
}

// renumber puts the states that were once Kaldi's pdfs in their old order, so
// that a model which has been through HTK's tools gets its old ids again.
func (b *builder) renumber() {
	old := func(st *hmm.State) int {
		if n, err := strconv.Atoi(strings.TrimPrefix(st.Name, "pdf")); err == nil && st.Name == stateName(int32(n)) {
			return n
		}
		return math.MaxInt
	}
	states := slices.SortedFunc(maps.Keys(b.pdfs), func(x, y *hmm.State) int {
		return cmp.Or(cmp.Compare(old(x), old(y)), cmp.Compare(b.pdfs[x], b.pdfs[y]))
	})
	to, gmms, rows := make([]int32, len(states)), make([]*gmm, len(states)), map[tuple][]float64{}
	for pdf, st := range states {
		to[b.pdfs[st]], gmms[pdf] = int32(pdf), b.gmms[b.pdfs[st]]
	}
	for u, row := range b.rows {
		rows[tuple{u.phone, u.state, to[u.pdf], to[u.pdf]}] = row
	}
	b.tree.root.walk(func(n *node) {
		if n.kind == leafNode {
			n.pdf = to[n.pdf]
		}
	})
	for pdf, st := range states {
		b.pdfs[st] = int32(pdf)
	}
	b.gmms, b.rows = gmms, rows
}

func (b *builder) numberPhones() ([]phone, error) {
	v := b.models
	var err error
	if v.origin == nil { // else the setting has named the phones that were read
		if b.phones, err = symbols.FromSetting(v.out.Options, "phones"); err != nil {
			return nil, err
		}
	}
	if b.phones == nil {
		for _, name := range v.centres {
			if !isPhone(1, name) || name == symbols.Epsilon || len(strings.Fields(name)) != 1 {
				return nil, fmt.Errorf("%q cannot be a phone in Kaldi, which keeps <eps> and # for itself and allows no blanks; rename it", name)
			}
		}
		b.phones, b.newPhones = v.ownPhones()
	}
	phones, missing, unused := v.match(b.phones)
	switch {
	case len(missing) > 0:
		return nil, fmt.Errorf("--phone-table has phones with no model: %.200s; take them out of the dictionary directory, or add models for them", strings.Join(missing, " "))
	case len(phones) == 0 || phones[len(phones)-1].id > maxPhone:
		return nil, fmt.Errorf("expected phones with numbers from 1 to %d", maxPhone)
	case len(unused) > 0:
		v.out.Dropped(fmt.Sprintf("the models of phones that --phone-table lacks: %.200s", strings.Join(unused, " ")))
	}
	return phones, nil
}

// addPhone adds a phone's topology, pdfs and transitions, and returns its tree.
func (b *builder) addPhone(p phone, g *grid) (*node, error) {
	models := g.distinct()
	s, kept, err := shapeOf(b.models.out, models)
	if err != nil {
		return nil, err
	}
	topo := b.transitions.topology
	at := slices.IndexFunc(topo.shapes, func(other shape) bool { return s.equal(other, &formats.Comparison{}) })
	if at < 0 {
		at, topo.shapes = len(topo.shapes), append(topo.shapes, s)
	}
	topo.shapeOf[p.id] = at
	byClass := &node{kind: tableNode, key: classKey}
	for state, st := range s {
		if st.class == silent {
			continue
		}
		n := kept[state] - 1
		for _, m := range models {
			pdf, err := b.pdf(m.States[n])
			if err != nil {
				return nil, fmt.Errorf("model %q, state %d: %w", m.Name, n+2, err)
			}
			u, row := tuple{p.id, int32(state), pdf, pdf}, probabilities(m, st, kept[state], kept)
			if old, ok := b.rows[u]; !ok {
				b.rows[u] = row
			} else if !nearly(old, row) {
				b.models.out.Dropped("the differences in transitions between models of one phone that share a state: the first model's serve")
			}
		}
		var guide *hmm.Node
		if roots := b.models.trees[p.centre]; n < len(roots) {
			guide = roots[n]
		}
		byClass.children = append(byClass.children, g.grow(guide, func(m *hmm.Model) int32 { return b.pdfs[m.States[n]] }))
	}
	return byClass, nil
}

func (b *builder) pdf(st *hmm.State) (int32, error) {
	if pdf, ok := b.pdfs[st]; ok {
		return pdf, nil
	}
	g, err := newGMM(st)
	b.pdfs[st], b.gmms = int32(len(b.gmms)), append(b.gmms, g)
	return b.pdfs[st], err
}

func nearly(a, b []float64) bool {
	return slices.EqualFunc(a, b, (&formats.Comparison{Tolerance: 1e-4}).Close)
}

// probabilities returns those of a state's arcs in one model, scaled to sum to 1.
func probabilities(m *hmm.Model, st shapeState, row int, kept []int) []float64 {
	values, sum := make([]float64, len(st.arcs)), 0.0
	for k, a := range st.arcs {
		values[k] = max(float64(m.Transitions.At(row, kept[a.to])), leastProbability)
		sum += values[k]
	}
	for k := range values {
		values[k] /= sum
	}
	return values
}

// shapeOf returns a topology with every arc of a phone's models, and the row
// of their matrices for each of its states. The entry is a state of its own
// only where it branches; states that cannot be reached are left out.
func shapeOf(out *formats.Output, models []*hmm.Model) (s shape, kept []int, err error) {
	first := models[0]
	exit := first.Transitions.Size - 1
	for _, m := range models {
		if len(m.States) != len(first.States) || len(m.States) > maxStates-2 {
			return nil, nil, fmt.Errorf("%q has %d states and %q has %d; in Kaldi all models of a phone have the same number, below %d", first.Name, len(first.States), m.Name, len(m.States), maxStates-1)
		}
		if m.IsTee() {
			out.Dropped(fmt.Sprintf("the skip of the tee model %q: take it out of the pronunciations and make it the optional silence", hmm.Centre(m.Name)))
		}
	}
	hasArc := func(i, j int) bool {
		return j > 0 && i < exit && (i > 0 || j < exit) && slices.ContainsFunc(models, func(m *hmm.Model) bool { return m.Transitions.At(i, j) > 0 })
	}
	kept, entries := []int{0}, 0
	for at := 0; at < len(kept); at++ {
		for j := range exit + 1 {
			if hasArc(kept[at], j) && !slices.Contains(kept, j) {
				kept = append(kept, j)
			}
		}
		if at == 0 {
			entries = len(kept) - 1
		}
	}
	if !slices.Contains(kept, exit) {
		return nil, nil, fmt.Errorf("model %q: no path leads through an emitting state to the exit", first.Name)
	}
	if entries == 1 {
		kept = kept[1:]
	}
	slices.Sort(kept[1:])
	class := int32(0)
	for _, i := range kept {
		st := shapeState{class: silent, loopClass: silent}
		if i > 0 && i < exit {
			st.class, st.loopClass = class, class
			class++
		}
		for to, j := range kept {
			if hasArc(i, j) {
				st.arcs = append(st.arcs, arc{to: int32(to)})
			}
		}
		if i < exit && !slices.ContainsFunc(st.arcs, func(a arc) bool { return kept[a.to] != i }) {
			return nil, nil, fmt.Errorf("model %q: no transition leaves state %d", first.Name, i+1)
		}
		row := probabilities(first, st, i, kept)
		for k, p := range row {
			st.arcs[k].probability = float32(p)
		}
		if i == 0 && slices.ContainsFunc(models, func(m *hmm.Model) bool { return !nearly(row, probabilities(m, st, i, kept)) }) {
			out.Dropped("the differences in entry probabilities between models of one phone: the first model's serve")
		}
		s = append(s, st)
	}
	return s, kept, nil
}
