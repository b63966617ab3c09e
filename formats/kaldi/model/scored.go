package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// Scored is a model whose pdfs are scored elsewhere, such as by its neural network.
type Scored struct {
	// Set has the models, with empty states. Its dimension is the network's input, if there is one.
	Set *hmm.Set
	// Pdfs gives the pdf of each state, by the state's name. Without a tree that can be
	// followed there is one model for each phone, whose states have all the pdfs that they may take.
	Pdfs  map[string][]int
	Count int // of the pdfs
	// Inputs has the size of each input of the network, by its name. It is nil without a network.
	Inputs map[string]int
	// Chain is set if self-loops have pdfs of their own.
	Chain bool
	// Phones is nil if no names were found, and Tree, a path, is empty if no tree was.
	Phones *symbols.Table
	Tree   string
}

// IsNetwork reports whether a file is a transition model with a neural network after it.
func IsNetwork(path string, opts formats.Options) bool {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return false
	}
	defer in.Close()
	d := table.NewDecoder(in)
	readTransitions(d)
	return d.More() && strings.HasPrefix(d.Token(), "<Nnet")
}

// LoadScored reads any file that starts with a transition model. It finds the tree and the phones as [Read] does.
func LoadScored(path string, opts formats.Options) (_ *Scored, err error) {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	d := table.NewDecoder(in)
	t := readTransitions(d)
	s := &Scored{Pdfs: map[string][]int{}, Count: t.pdfs(), Chain: !t.topology.plain()}
	if d.More() && d.Token() == "<Nnet3>" {
		s.Inputs, err = scanNetwork(d)
	}
	if err = cmp.Or(d.Err(), in.Wrap(err)); err != nil {
		return nil, err
	} else if s.Count > formats.MaxCount {
		return nil, in.Errorf("found pdf %d, expected at most %d", s.Count-1, formats.MaxCount)
	}
	o := &origin{acoustic: &acoustic{transitions: t.withLoopStates(), gmms: make([]*gmm, s.Count)}}
	if o.phones, err = t.FindPhones(path, opts); err != nil {
		return nil, err
	}
	o.namePhones()
	err = adopt(opts, "tree", candidates(path, "tree"), func(tree string) (err error) {
		if err = o.loadTree(tree, opts); err == nil {
			s.Tree = tree
		}
		return err
	})
	if err == nil && o.models == nil {
		err = in.Wrap(o.modelsWithoutTree())
	}
	if err != nil {
		return nil, err
	}
	s.Phones, s.Set = o.phones, &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{s.Inputs["input"]}}
	if o.located {
		s.addTied(o)
	} else {
		s.addPhones(o)
	}
	return s, nil
}

func (s *Scored) addTied(o *origin) {
	states := make([]*hmm.State, s.Count)
	for pdf := range states {
		states[pdf] = &hmm.State{Name: stateName(int32(pdf))}
		s.Pdfs[states[pdf].Name] = []int{pdf}
	}
	o.addModels(s.Set, states)
}

func (s *Scored) addPhones(o *origin) {
	byPhone := map[int32]*hmm.Model{}
	for _, p := range o.models {
		m := byPhone[p.phone]
		if m == nil {
			m = &hmm.Model{Name: o.names[p.phone], Transitions: o.matrix(p)}
			for i := range p.pdfs {
				m.States = append(m.States, &hmm.State{Name: fmt.Sprintf("%s.%d", m.Name, i)})
			}
			byPhone[p.phone], s.Set.Models = m, append(s.Set.Models, m)
		}
		for i, pdf := range p.pdfs {
			if name := m.States[i].Name; !slices.Contains(s.Pdfs[name], int(pdf)) {
				s.Pdfs[name] = append(s.Pdfs[name], int(pdf))
			}
		}
	}
}

func (t *Transitions) pdfs() (count int) {
	for _, u := range t.tuples {
		count = max(count, int(u.pdf)+1, int(u.loopPdf)+1)
	}
	return count
}

// withLoopStates returns a model that scores every path alike, but has one pdf for each state.
// In Kaldi's graphs a stay in a state begins with the forward pdf, and goes on with the self-loop's.
// So a state that has both becomes two, each with all of its arcs.
func (t *Transitions) withLoopStates() *Transitions {
	if t.topology.plain() {
		return t
	}
	topo := &topology{shapeOf: t.topology.shapeOf}
	places := make([][]int32, len(t.topology.shapes)) // of each old state, and of the one after the last
	for n, old := range t.topology.shapes {
		places[n] = []int32{0}
		for i, st := range old {
			if places[n] = append(places[n], places[n][i]+1); st.class != st.loopClass {
				places[n][i+1]++
			}
		}
		var s shape
		for i, st := range old {
			arcs := slices.Clone(st.arcs)
			for k, a := range arcs {
				if arcs[k].to = places[n][a.to]; int(a.to) == i {
					arcs[k].to = places[n][i+1] - 1
				}
			}
			for _, class := range slices.Compact([]int32{st.class, st.loopClass}) {
				s = append(s, shapeState{class, class, arcs})
			}
		}
		topo.shapes = append(topo.shapes, s)
	}
	split := newTransitions(topo)
	split.logProbs = []float32{0}
	for _, u := range t.tuples {
		place := places[topo.shapeOf[u.phone]]
		for _, part := range []tuple{{u.phone, place[u.state], u.pdf, u.pdf}, {u.phone, place[u.state+1] - 1, u.loopPdf, u.loopPdf}} {
			if _, known := split.first[part]; !known {
				split.add(part)
				split.logProbs = append(split.logProbs, t.logProbs[t.first[u]:][:len(t.arcs(u))]...)
			}
		}
	}
	return split
}
