package model

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// Limits far above real use. A phone's states are held as a square matrix, and
// its id indexes tables.
const (
	maxStates = 1 << 9
	maxPhone  = 1 << 16
)

// silent is the pdf class of a state that does not emit.
const silent = -1

// topology gives each phone the shape of its HMM.
type topology struct {
	shapes  []shape
	shapeOf map[int32]int // by phone
	text    bool
}

// shape is the states of one HMM. The first starts it and the last ends it.
type shape []shapeState

type shapeState struct {
	class, loopClass int32 // they differ only in chain models
	arcs             []arc
}

type arc struct {
	to          int32
	probability float32
}

func (t *topology) phones() []int32 { return slices.Sorted(maps.Keys(t.shapeOf)) }

func (t *topology) shape(phone int32) shape {
	if i, ok := t.shapeOf[phone]; ok {
		return t.shapes[i]
	}
	return nil
}

// plain reports whether every state has one pdf class for all its arcs.
func (t *topology) plain() bool {
	return !slices.ContainsFunc(t.shapes, func(s shape) bool {
		return slices.ContainsFunc(s, func(st shapeState) bool { return st.class != st.loopClass })
	})
}

// emitting returns the numbers of the states that emit.
func (s shape) emitting() []int {
	var states []int
	for i, st := range s {
		if st.class != silent {
			states = append(states, i)
		}
	}
	return states
}

func readTopology(d *table.Decoder) *topology {
	t := &topology{shapeOf: map[int32]int{}, text: !d.Binary}
	d.Expect("<Topology>")
	if d.Binary {
		t.readBinary(d)
	} else {
		t.readText(d)
	}
	if len(t.shapeOf) == 0 {
		d.Failf("the topology has no phones")
	}
	return t
}

func (t *topology) assign(d *table.Decoder, phone int32, shape int) {
	if _, twice := t.shapeOf[phone]; twice || phone < 1 || phone > maxPhone {
		d.Failf("found the phone %d, expected each phone once, from 1 to %d", phone, maxPhone)
	}
	t.shapeOf[phone] = shape
}

func (t *topology) add(d *table.Decoder, s shape) {
	if err := s.validate(); err != nil {
		d.Failf("topology entry %d: %w", len(t.shapes)+1, err)
	}
	t.shapes = append(t.shapes, s)
}

func (t *topology) readBinary(d *table.Decoder) {
	phones, index := d.Packed(), d.Packed()
	n := d.Int()
	twoClasses := n == -1
	if twoClasses {
		n = d.Int()
	}
	for ; n > 0 && d.Err() == nil; n-- {
		s := make(shape, d.Count("number of states", maxStates))
		for i := range s {
			s[i].class = d.Int()
			if s[i].loopClass = s[i].class; twoClasses {
				s[i].loopClass = d.Int()
			}
			for range d.Count("number of transitions", len(s)) {
				s[i].arcs = append(s[i].arcs, arc{d.Int(), float32(d.Float())})
			}
		}
		t.add(d, s)
	}
	for _, p := range phones {
		if p < 0 || int(p) >= len(index) || index[p] < 0 || int(index[p]) >= len(t.shapes) {
			d.Failf("the topology lists the phone %d but has no entry for it", p)
			return
		}
		t.assign(d, p, int(index[p]))
	}
	d.Expect("</Topology>")
}

// tag reads a token, which may be in any case.
func tag(d *table.Decoder) string { return strings.ToLower(d.Token()) }

func (t *topology) readText(d *table.Decoder) {
	for token := tag(d); token != "</topology>" && d.Err() == nil; token = tag(d) {
		if token != "<topologyentry>" {
			d.Failf("found %.40q, expected <TopologyEntry> or </Topology>", token)
		}
		d.Expect("<ForPhones>")
		for token = tag(d); token != "</forphones>" && d.Err() == nil; token = tag(d) {
			phone, err := strconv.ParseInt(token, 10, 32)
			if err != nil {
				d.Failf("found %.40q, expected a phone's number from phones.txt or </ForPhones>", token)
			}
			t.assign(d, int32(phone), len(t.shapes))
		}
		var s shape
		for token = tag(d); token == "<state>"; token = tag(d) {
			if n := d.Count("state's number", maxStates-1); n != len(s) {
				d.Failf("found state %d, expected state %d", n, len(s))
			}
			s = append(s, readTextState(d))
		}
		if token != "</topologyentry>" {
			d.Failf("found %.40q, expected <State> or </TopologyEntry>", token)
		}
		t.add(d, s)
	}
}

func readTextState(d *table.Decoder) shapeState {
	st := shapeState{class: silent, loopClass: silent}
	for d.Err() == nil {
		switch token := tag(d); token {
		case "<pdfclass>":
			st.class = d.Int()
			st.loopClass = st.class
		case "<forwardpdfclass>":
			st.class = d.Int()
			d.Expect("<SelfLoopPdfClass>")
			st.loopClass = d.Int()
		case "<transition>":
			st.arcs = append(st.arcs, arc{d.Int(), float32(d.Float())})
		case "</state>":
			return st
		default:
			d.Failf("found %.40q, expected <PdfClass>, <Transition> or </State>", token)
		}
	}
	return st
}

func (s shape) validate() error {
	last := len(s) - 1
	if len(s.emitting()) == 0 || s[last].class != silent || len(s[last].arcs) > 0 {
		return fmt.Errorf("found %d states, expected some that emit and then one with no pdf class and no transitions", len(s))
	}
	for i, st := range s[:last] {
		if min(st.class, st.loopClass) < silent || (st.class == silent) != (st.loopClass == silent) {
			return fmt.Errorf("state %d: found the pdf class %d, expected 0 or more", i, min(st.class, st.loopClass))
		}
		if len(st.arcs) == 0 {
			return fmt.Errorf("state %d has no transitions, but is not the last", i)
		}
		for k, a := range st.arcs {
			switch {
			case a.to < 0 || int(a.to) > last:
				return fmt.Errorf("state %d: found a transition to state %d, expected 0 to %d", i, a.to, last)
			case a.probability < 0 || a.probability > math.MaxFloat32:
				return fmt.Errorf("state %d: found the probability %g, expected 0 to 1", i, a.probability)
			case slices.ContainsFunc(st.arcs[:k], func(b arc) bool { return b.to == a.to }):
				return fmt.Errorf("state %d has two transitions to state %d", i, a.to)
			}
		}
	}
	return nil
}

func (t *topology) write(e *table.Encoder) {
	e.Token("<Topology>")
	if e.Binary {
		t.writeBinary(e)
	} else {
		t.writeText(e)
	}
	e.Token("</Topology>")
	e.Newline()
}

func (t *topology) writeBinary(e *table.Encoder) {
	phones, plain := t.phones(), t.plain()
	index := slices.Repeat([]int32{-1}, int(phones[len(phones)-1])+1)
	for _, p := range phones {
		index[p] = int32(t.shapeOf[p])
	}
	e.Packed(phones)
	e.Packed(index)
	if !plain {
		e.Int(-1)
	}
	e.Int(int32(len(t.shapes)))
	for _, s := range t.shapes {
		e.Int(int32(len(s)))
		for _, st := range s {
			if e.Int(st.class); !plain {
				e.Int(st.loopClass)
			}
			e.Int(int32(len(st.arcs)))
			for _, a := range st.arcs {
				e.Int(a.to)
				e.Float(a.probability)
			}
		}
	}
}

func (t *topology) writeText(e *table.Encoder) {
	phones, plain := t.phones(), t.plain()
	e.Newline()
	for i, s := range t.shapes {
		e.Raw("<TopologyEntry> \n<ForPhones> \n")
		for _, p := range phones {
			if t.shapeOf[p] == i {
				e.Int(p)
			}
		}
		e.Raw("\n</ForPhones> \n")
		for n, st := range s {
			fmt.Fprintf(e, "<State> %d ", n)
			switch {
			case st.class == silent:
			case plain:
				fmt.Fprintf(e, "<PdfClass> %d ", st.class)
			default:
				fmt.Fprintf(e, "<ForwardPdfClass> %d <SelfLoopPdfClass> %d ", st.class, st.loopClass)
			}
			for _, a := range st.arcs {
				e.Token("<Transition>")
				e.Int(a.to)
				e.Float(a.probability)
			}
			e.Raw("</State> \n")
		}
		e.Raw("</TopologyEntry> \n")
	}
}

// DataKind implements [formats.Item].
func (*topology) DataKind() formats.Kind { return "topology" }

// Summarise implements [formats.Summariser].
func (t *topology) Summarise(s *formats.Summary) {
	s.Add("phones", float64(len(t.shapeOf)))
	s.Add("entries", float64(len(t.shapes)))
	for _, sh := range t.shapes {
		s.Note("emitting_states", strconv.Itoa(len(sh.emitting())))
	}
}

// Check implements [formats.Checker].
func (t *topology) Check(report func(formats.Problem)) {
	for i, s := range t.shapes {
		for n, st := range s[:len(s)-1] {
			sum := 0.0
			for _, a := range st.arcs {
				sum += float64(a.probability)
			}
			if math.Abs(sum-1) > 0.01 {
				report(formats.Problem{
					Severity: formats.Fault, Code: "transition-sum", Remedy: "scale them to sum to 1",
					Message: fmt.Sprintf("topology entry %d, state %d: the transitions sum to %.4g", i+1, n, sum),
				})
			}
		}
	}
}

// Compare implements [formats.Comparer].
func (t *topology) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*topology)
	if !ok || !slices.Equal(t.phones(), o.phones()) {
		c.Differ("the topologies are for different phones")
		return
	}
	for _, p := range t.phones() {
		if !t.shape(p).equal(o.shape(p), c) {
			c.Differ("phone %d: the states or transitions differ", p)
		}
	}
}

func (s shape) equal(other shape, c *formats.Comparison) bool {
	return slices.EqualFunc(s, other, func(a, b shapeState) bool {
		return a.class == b.class && a.loopClass == b.loopClass && slices.EqualFunc(a.arcs, b.arcs, func(x, y arc) bool {
			return x.to == y.to && c.Close(float64(x.probability), float64(y.probability))
		})
	})
}
