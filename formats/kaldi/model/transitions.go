package model

import (
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/internal/numbers"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// Transitions is a transition model: it gives meaning to the transition ids of
// alignments and lattices.
type Transitions struct {
	topology *topology
	tuples   []tuple
	first    map[tuple]int32 // the id of a tuple's first arc
	tupleOf  []int32         // by id; ids start at 1
	logProbs []float32       // by id
}

// tuple is one state of one phone with one choice of pdfs. Each of its arcs has
// a transition id.
type tuple struct{ phone, state, pdf, loopPdf int32 }

// LoadTransitions reads the transition model that starts any final.mdl, that
// of a neural network included.
func LoadTransitions(path string, opts formats.Options) (*Transitions, error) {
	in, err := formats.Open(path, opts.Companion())
	if err != nil {
		return nil, err
	}
	defer in.Close()
	d := table.NewDecoder(in)
	t := readTransitions(d)
	if d.Err() != nil {
		return nil, d.Err()
	}
	return t, nil
}

func newTransitions(topo *topology) *Transitions {
	return &Transitions{topology: topo, first: map[tuple]int32{}, tupleOf: []int32{-1}}
}

func (t *Transitions) arcs(u tuple) []arc { return t.topology.shape(u.phone)[u.state].arcs }

func (t *Transitions) add(u tuple) {
	t.first[u] = int32(len(t.tupleOf))
	for range t.arcs(u) {
		t.tupleOf = append(t.tupleOf, int32(len(t.tuples)))
	}
	t.tuples = append(t.tuples, u)
}

// maxTransitions is the largest number of transition ids.
const maxTransitions = 1 << 24

func readTransitions(d *table.Decoder) *Transitions {
	d.Expect("<TransitionModel>")
	t := newTransitions(readTopology(d))
	list := tag(d)
	if list != "<triples>" && list != "<tuples>" {
		d.Failf("found %.40q, expected <Triples> or <Tuples>", list)
	}
	for n := d.Count("number of transition states", maxTransitions); n > 0 && d.Err() == nil; n-- {
		u := tuple{phone: d.Int(), state: d.Int(), pdf: d.Int()}
		if u.loopPdf = u.pdf; list == "<tuples>" {
			u.loopPdf = d.Int()
		}
		s := t.topology.shape(u.phone)
		switch _, twice := t.first[u]; {
		case d.Err() != nil:
		case u.state < 0 || int(u.state) >= len(s) || s[u.state].class == silent:
			d.Failf("the topology has no emitting state %d for the phone %d", u.state, u.phone)
		case twice || u.pdf < 0 || u.loopPdf < 0:
			d.Failf("phone %d, state %d: found the pdf %d, expected each pdf once, from 0", u.phone, u.state, u.pdf)
		case len(t.tupleOf) > maxTransitions:
			d.Failf("the model has more than %d transition ids", maxTransitions)
		default:
			t.add(u)
		}
	}
	if list == "<tuples>" {
		d.Expect("</Tuples>")
	} else {
		d.Expect("</Triples>")
	}
	d.Expect("<LogProbs>")
	if t.logProbs = numbers.Read(d).Values; len(t.logProbs) != len(t.tupleOf) {
		d.Failf("found %d log probabilities, expected %d: one more than the transition ids", len(t.logProbs), len(t.tupleOf))
	}
	for id, p := range t.logProbs {
		if p > 1 {
			d.Failf("transition id %d: found the log probability %g, expected 0 or less", id, p)
		}
	}
	d.Expect("</LogProbs>", "</TransitionModel>")
	return t
}

func (t *Transitions) write(e *table.Encoder) {
	line := func(token string) {
		e.Token(token)
		e.Newline()
	}
	line("<TransitionModel>")
	t.topology.write(e)
	list, plain := "Tuples>", t.topology.plain()
	if plain {
		list = "Triples>"
	}
	e.Token("<" + list)
	e.Int(int32(len(t.tuples)))
	e.Newline()
	for _, u := range t.tuples {
		e.Int(u.phone)
		e.Int(u.state)
		if e.Int(u.pdf); !plain {
			e.Int(u.loopPdf)
		}
		e.Newline()
	}
	line("</" + list)
	line("<LogProbs>")
	writeVector(e, t.logProbs)
	line("</LogProbs>")
	line("</TransitionModel>")
}

func writeVector(e *table.Encoder, values []float32) {
	numbers.Write(e, &feature.Matrix{Dim: len(values), Values: values, Storage: feature.Storage{Vector: true}})
}

// Len returns the number of transition ids, which run from 1.
func (t *Transitions) Len() int { return len(t.tupleOf) - 1 }

func (t *Transitions) has(id int32) bool { return id >= 1 && int(id) <= t.Len() }

// step returns the tuple of a valid id and the state that its arc leads to.
func (t *Transitions) step(id int32) (u tuple, to int32) {
	u = t.tuples[t.tupleOf[id]]
	return u, t.arcs(u)[id-t.first[u]].to
}

// Phone returns the phone of a transition id, or 0 if there is no such id.
func (t *Transitions) Phone(id int32) int32 {
	if !t.has(id) {
		return 0
	}
	return t.tuples[t.tupleOf[id]].phone
}

// Pdf returns the pdf of a transition id, or -1 if there is no such id.
func (t *Transitions) Pdf(id int32) int32 {
	if !t.has(id) {
		return -1
	}
	u, to := t.step(id)
	if to == u.state {
		return u.loopPdf
	}
	return u.pdf
}

// Segment is one phone of an alignment, over the frames from Start up to End.
type Segment struct {
	Phone      int32
	Start, End int
	// Finished is false if the alignment leaves the phone before its last transition.
	Finished bool
}

// Segments splits an alignment into phones. A state's self-loops may come after
// its forward transition, as in Kaldi's usual graphs, or before it.
func (t *Transitions) Segments(ids []int32) ([]Segment, error) {
	for frame, id := range ids {
		if !t.has(id) {
			return nil, fmt.Errorf("frame %d: found the transition id %d, but the model's run from 1 to %d; name the model that made this data", frame, id, t.Len())
		}
	}
	loopsLast := t.loopsLast(ids)
	var segments []Segment
	for start, at := 0, 0; at < len(ids); at++ {
		u, to := t.step(ids[at])
		finished := int(to) == len(t.topology.shape(u.phone))-1
		for finished && loopsLast && at+1 < len(ids) && t.tupleOf[ids[at+1]] == t.tupleOf[ids[at]] && t.isLoop(ids[at+1]) {
			at++
		}
		if finished || at+1 == len(ids) || t.Phone(ids[at+1]) != u.phone {
			segments = append(segments, Segment{u.phone, start, at + 1, finished})
			start = at + 1
		}
	}
	return segments, nil
}

func (t *Transitions) isLoop(id int32) bool {
	u, to := t.step(id)
	return to == u.state
}

// loopsLast looks for a self-loop at either end of a stay in one state.
func (t *Transitions) loopsLast(ids []int32) bool {
	for i, id := range ids {
		switch {
		case !t.isLoop(id):
		case i == 0 || t.tupleOf[ids[i-1]] != t.tupleOf[id]:
			return false
		case i+1 == len(ids) || t.tupleOf[ids[i+1]] != t.tupleOf[id]:
			return true
		}
	}
	return true
}
