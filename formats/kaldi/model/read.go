package model

import (
	"fmt"
	"math"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
)

// origin is what a set remembers of its Kaldi files.
type origin struct {
	*acoustic
	tree      *tree          // nil if none was found
	phones    *symbols.Table // nil if none was found
	options   []sideFile     // the feature options that lay beside the model
	counts    []float32      // the occupancy of each pdf, if it lay there too
	inFolder  bool           // it came from a file, so what lay beside it is known
	firstPass *acoustic      // its alimdl, or nil

	names   map[int32]string // of the phones
	ids     map[string]int32
	models  []*physical
	byName  map[string]*physical
	byPdfs  map[string]*physical // by pdfKey
	located bool                 // the models' contexts are known

	matrixValues int // in all the models so far
}

// physical is one choice of pdfs for the emitting states of a phone.
type physical struct {
	name    string
	phone   int32
	pdfs    []int32
	regions []region
}

var _ hmm.ContextTree = (*origin)(nil)

// Format implements [hmm.Origin].
func (*origin) Format() string { return Format }

// Read reads a model, with its tree and phone names where they can be found.
func Read(in *formats.Input) (*hmm.Set, error) {
	a, err := whole(readAcoustic)(in)
	if err != nil {
		return nil, err
	}
	if !a.transitions.topology.plain() {
		return nil, in.Errorf("the topology gives self-loops pdfs of their own (<SelfLoopPdfClass>), which is not supported for GMMs")
	}
	kind := feature.User
	if name := in.Options.Settings["feature-kind"]; name != "" {
		if kind, err = feature.ParseKind(name); err != nil {
			return nil, fmt.Errorf("--feature-kind: %w", err)
		}
	}
	o := &origin{acoustic: a}
	if err := o.findSideFiles(in); err != nil {
		return nil, err
	}
	set := &hmm.Set{FeatureKind: kind, StreamWidths: []int{a.dim}}
	states := make([]*hmm.State, len(a.gmms))
	for pdf, g := range a.gmms {
		states[pdf] = &hmm.State{Name: stateName(int32(pdf)), Streams: []hmm.Mixture{g.mixture(a.dim)}}
	}
	o.addModels(set, states)
	if err := set.Validate(); err != nil {
		return set, in.Wrap(err)
	}
	return set, o.readFirstPass(in, set)
}

// addModels gives a set its models, list and trees, from a state for each pdf.
func (o *origin) addModels(set *hmm.Set, states []*hmm.State) {
	for _, p := range o.models {
		m := &hmm.Model{Name: p.name, Transitions: o.matrix(p)}
		for _, pdf := range p.pdfs {
			m.States = append(m.States, states[pdf])
		}
		set.Models = append(set.Models, m)
	}
	set.List, _ = o.list(shortList)
	set.Origin, set.Trees = o, o.trees()
}

func stateName(pdf int32) string { return "pdf" + strconv.Itoa(int(pdf)) }

// firstID returns the id of the first arc from a model's nth emitting state,
// which has the given number in the topology.
func (o *origin) firstID(p *physical, n, state int) (id int32, ok bool) {
	id, ok = o.transitions.first[tuple{p.phone, int32(state), p.pdfs[n], p.pdfs[n]}]
	return id, ok
}

// matrix returns a model's transitions. Paths through states that do not emit
// become direct arcs.
func (o *origin) matrix(p *physical) *hmm.Transitions {
	s := o.transitions.topology.shape(p.phone)
	// Row 0 is the entry, so the topology's state i is row i+1.
	rows := make([][]float64, len(s)+1)
	for i := range rows {
		rows[i] = make([]float64, len(rows))
	}
	rows[0][1] = 1
	kept := []int{0}
	for i, st := range s {
		var id int32
		if st.class != silent {
			id, _ = o.firstID(p, len(kept)-1, i)
			kept = append(kept, i+1)
		}
		for k, a := range st.arcs {
			if rows[i+1][a.to+1] = float64(a.probability); st.class != silent {
				rows[i+1][a.to+1] = math.Exp(float64(o.transitions.logProbs[int(id)+k]))
			}
		}
	}
	for i, st := range s[:len(s)-1] {
		if st.class == silent {
			bypass(rows, i+1)
		}
	}
	kept = append(kept, len(s))
	t := &hmm.Transitions{Size: len(kept), Values: make([]float32, 0, len(kept)*len(kept))}
	for _, i := range kept {
		for _, j := range kept {
			t.Values = append(t.Values, float32(min(rows[i][j], 1)))
		}
	}
	return t
}

// bypass reroutes every arc into state k to where k leads.
func bypass(rows [][]float64, k int) {
	leave := 1 - rows[k][k]
	rows[k][k] = 0
	for _, row := range rows {
		if through := row[k]; through > 0 && leave > 0 {
			for j, p := range rows[k] {
				row[j] = min(row[j]+through*p/leave, 1)
			}
		}
		row[k] = 0
	}
}
