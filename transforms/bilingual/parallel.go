package bilingual

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Parallel puts each mapped model beside its source model, between one entry
// and one exit state. weight is the probability of entering the source's branch.
// The target's states come first and keep their numbers.
func Parallel(target, source *hmm.Set, m Map, weight float64) (*hmm.Set, Report, error) {
	if err := checkWeight(weight); err != nil {
		return nil, Report{}, err
	}
	p, err := pair(target.Clone(), source, m)
	if err != nil {
		return nil, Report{}, err
	}
	if weight == 0 {
		return p.target, p.report, nil
	}
	b := brancher{importer: newImporter(p.target), states: map[*hmm.State]*hmm.State{}}
	dissolvePools(p.target)
	b.joinTransitions(p, weight)
	branches := map[string]*hmm.Model{}
	for _, model := range p.target.Models {
		if from := p.source[model]; from != nil {
			own := len(model.States)
			model.States = slices.Clip(model.States)
			for i := range from.States {
				model.States = append(model.States, b.state(from, i))
			}
			branches[hmm.Centre(model.Name)] = &hmm.Model{States: append(make([]*hmm.State, own), model.States[own:]...)}
		}
	}
	if b.err != nil {
		return nil, Report{}, b.err
	}
	extendTrees(p.target.Trees, branches)
	p.report.States = len(b.states)
	return p.target, p.report, nil
}

type brancher struct {
	*importer
	states map[*hmm.State]*hmm.State
}

// state returns the set's copy of a source state, which all branches share.
func (b *brancher) state(model *hmm.Model, i int) *hmm.State {
	from := model.States[i]
	if b.states[from] == nil {
		name := from.Name
		if name == "" {
			name = fmt.Sprintf("%s_%d", model.Name, i+2)
		}
		state := &hmm.State{Name: b.unique("source_" + name), StreamWeights: b.vector(from.StreamWeights), Duration: b.vector(from.Duration)}
		for _, stream := range from.Streams {
			state.Streams = append(state.Streams, hmm.Mixture{Components: b.components(stream.Components)})
		}
		b.states[from] = state
	}
	return b.states[from]
}

// joinTransitions gives one joined matrix to all models that had the same two.
// A shared matrix keeps its name unless some of its users need another.
func (b *brancher) joinTransitions(p *pairing, weight float64) {
	type key struct{ target, source *hmm.Transitions }
	keyOf := func(m *hmm.Model) key {
		if from := p.source[m]; from != nil {
			return key{m.Transitions, from.Transitions}
		}
		return key{target: m.Transitions}
	}
	variants := map[*hmm.Transitions]int{}
	seen := map[key]bool{}
	for _, m := range p.target.Models {
		if k := keyOf(m); !seen[k] {
			seen[k] = true
			variants[k.target]++
		}
	}
	joined := map[key]*hmm.Transitions{}
	for _, m := range p.target.Models {
		k := keyOf(m)
		if k.source == nil {
			continue
		}
		if joined[k] == nil {
			t := sideBySide(k.target, k.source, weight)
			if variants[k.target] == 1 {
				k.target.Size, k.target.Values = t.Size, t.Values
				t = k.target
			} else if k.target.Name != "" {
				t.Name = b.unique(k.target.Name + "_" + p.source[m].Name)
			}
			joined[k] = t
		}
		m.Transitions = joined[k]
	}
}

func sideBySide(target, source *hmm.Transitions, weight float64) *hmm.Transitions {
	size := target.Size + source.Size - 2
	t := &hmm.Transitions{Size: size, Values: make([]float32, size*size)}
	place := func(branch *hmm.Transitions, offset int, share float64) {
		last := branch.Size - 1
		// A source model's tee is dropped: the phone must not become optional.
		entry := share / max(1-float64(branch.At(0, last)), 1e-6)
		for j := 1; j < last; j++ {
			t.Row(0)[offset+j] = float32(entry * float64(branch.At(0, j)))
		}
		for i := 1; i < last; i++ {
			copy(t.Row(offset + i)[offset+1:], branch.Row(i)[1:last])
			t.Row(offset + i)[size-1] = branch.At(i, last)
		}
	}
	place(target, 0, 1-weight)
	place(source, target.Size-2, weight)
	return t
}

// extendTrees gives each added state a tree of one leaf, so that the trees
// still build whole models for unseen contexts.
func extendTrees(trees *hmm.Trees, branches map[string]*hmm.Model) {
	if trees == nil {
		return
	}
	for _, tree := range slices.Clone(trees.Trees) {
		branch := branches[tree.Phone]
		if branch == nil || tree.State == 0 {
			continue
		}
		delete(branches, tree.Phone)
		for i, state := range branch.States {
			if state != nil {
				trees.Trees = append(trees.Trees, &hmm.Tree{Phone: tree.Phone, State: i + 2, Root: &hmm.Node{Leaf: state.Name}})
			}
		}
	}
}
