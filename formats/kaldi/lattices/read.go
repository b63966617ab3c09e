package lattices

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
)

// The fixed parts of a binary header.
const (
	magic       = "\xd6\xfd\xb2\x7e"
	machineType = "vector"
	compactType = "compactlattice44"
	plainType   = "lattice4"
	fileVersion = 2
)

// placeholder is the transition-id of a frame that has no real one.
const placeholder = 1

type reader struct {
	opts    formats.Options
	words   *wordReader
	aligner *aligner // nil without a transition model
	shift   float64

	// The lattice being read. Its arcs are gathered here and copied once.
	arcs, finals []lattice.Arc
	ids          []int32 // spare room for transition-ids
	labels       []string
	fields       [][]byte
}

func newReader(in *formats.Input) (*reader, error) {
	r := &reader{opts: in.Options}
	var err error
	if r.shift, err = frameShift(in.Options); err != nil {
		return nil, err
	}
	if r.words, err = newWordReader(in.Options); err != nil {
		return nil, err
	}
	r.aligner, err = newAligner(in.Options, r.shift)
	return r, err
}

func frameShift(opts formats.Options) (float64, error) {
	shift, err := opts.Number("frame-shift", 0.01)
	if err == nil && (shift < 1e-4 || shift > 1) {
		err = errors.New("--frame-shift is in seconds, from 0.0001 to 1")
	}
	return shift, err
}

func (r *reader) lattice(key string, d *table.Decoder) *lattice.Lattice {
	l := lattice.New(key)
	l.Origin, l.FromKaldi, l.Stated = d.Position(), true, lattice.AcousticScores|lattice.LanguageScores
	if key == "" {
		l.Name = transcript.NameOf(l.Origin.File)
	}
	r.arcs, r.finals = r.arcs[:0], r.finals[:0]
	var states int
	if string(d.Peek(len(magic))) == magic {
		states = r.binary(l, d)
	} else if d.Binary {
		d.Failf("found a binary object that is not a lattice")
	} else {
		l.KaldiText, states = true, r.text(l, d)
	}
	if d.Err() != nil {
		return nil
	}
	if states > 0 {
		r.assemble(l, states)
		setTimes(l, r.shift)
	}
	l, err := r.complete(l)
	if err != nil {
		d.Failf("%w", err)
	}
	return l
}

// complete applies the settings to a lattice that has been read.
func (r *reader) complete(l *lattice.Lattice) (*lattice.Lattice, error) {
	if err := l.Rescale(r.opts); err != nil || r.aligner == nil || !l.LooseTimes || l.Folded {
		return l, err
	}
	return r.aligner.align(l)
}

// assemble gives the lattice one end: its only final state if that has no
// weight, or else a new node.
func (r *reader) assemble(l *lattice.Lattice, states int) {
	l.End = states
	if len(r.finals) == 1 {
		if f := &r.finals[0]; isOne(f) && !slices.ContainsFunc(r.arcs, func(a lattice.Arc) bool { return a.From == f.From }) {
			l.End, r.finals = f.From, r.finals[:0]
		}
	}
	for i := range r.finals {
		r.finals[i].To, r.finals[i].Final = l.End, true
	}
	l.Arcs = slices.Concat(r.arcs, r.finals)
	l.Nodes = make([]lattice.Node, max(states, l.End+1))
}

func isOne(a *lattice.Arc) bool { return a.Acoustic == 0 && a.Language == 0 && len(a.Transitions) == 0 }

// setTimes counts the frames before each node. If two paths disagree, or there
// are no frames, times are unknown.
func setTimes(l *lattice.Lattice, shift float64) {
	frames := slices.Repeat([]int{-1}, len(l.Nodes))
	frames[l.Start] = 0
	agreed, genuine, sorted := true, false, true
	follow := func(a *lattice.Arc) (first bool) {
		n := frames[a.From] + len(a.Transitions)
		first = frames[a.To] < 0
		agreed, frames[a.To] = agreed && (first || frames[a.To] == n), n
		genuine = genuine || slices.ContainsFunc(a.Transitions, func(id int32) bool { return id != placeholder })
		return first
	}
	for i := 0; i < len(l.Arcs) && sorted; i++ {
		if sorted = frames[l.Arcs[i].From] >= 0; sorted {
			follow(&l.Arcs[i])
		}
	}
	if !sorted {
		leaving, seen := l.Leaving(), make([]bool, len(l.Nodes))
		for queue := []int{l.Start}; len(queue) > 0; queue = queue[1:] {
			for _, i := range leaving.Of(queue[0]) {
				a := &l.Arcs[i]
				if follow(a); !seen[a.To] {
					seen[a.To], queue = true, append(queue, a.To)
				}
			}
		}
	}
	timed := agreed && frames[l.End] > 0
	for i, n := range frames {
		if l.Nodes[i].Time = -1; timed && n >= 0 {
			l.Nodes[i].Time = seconds(n, shift)
		}
	}
	l.LooseTimes, l.Folded = timed, timed && !genuine
}

// seconds rounds to HTK's 100 ns, so that 35 frames are 0.35 and not a hair more.
func seconds(frames int, shift float64) float64 { return math.Round(float64(frames)*shift*1e7) / 1e7 }

// room returns a slice for n transition-ids. Many arcs share an allocation.
func (r *reader) room(n int) []int32 {
	if n > len(r.ids) {
		r.ids = make([]int32, max(n, 8<<10))
	}
	ids := r.ids[:n:n]
	r.ids = r.ids[n:]
	return ids
}

// binary reads an OpenFst machine and returns its number of states.
func (r *reader) binary(l *lattice.Lattice, d *table.Decoder) int {
	d.Bytes(len(magic))
	name := func() string { return string(d.Bytes(int(min(d.Uint32(), 64)))) }
	machine, arcs := name(), name()
	if l.FrameArcs = arcs == plainType; d.Err() == nil && (machine != machineType || !l.FrameArcs && arcs != compactType) {
		d.Failf("found a %q machine with %q arcs, expected a lattice (%s, with %s or %s)", machine, arcs, machineType, compactType, plainType)
	}
	if version, flags := d.Uint32(), d.Uint32(); d.Err() == nil && (version != fileVersion || flags&3 != 0) {
		d.Failf("found version %d with flags %d, expected version %d with no symbol tables; pass it through lattice-copy", version, flags, fileVersion)
	}
	d.Uint64() // properties, which follow from the rest
	start, states := int64(d.Uint64()), int64(d.Uint64())
	if d.Uint64(); states < 0 || states > formats.MaxCount || start >= states || start < 0 && states > 0 {
		d.Failf("found %d states that start at %d, expected at most %d with the start among them", states, start, formats.MaxCount)
	}
	l.Start = int(max(start, 0))
	for s := 0; int64(s) < states && d.Err() == nil; s++ {
		final := lattice.Arc{From: s}
		if r.weight(&final, d, d.Bytes(weightSize(l)), true) {
			r.finals = append(r.finals, final)
		}
		for n := d.Uint64(); n > 0 && d.Err() == nil; n-- {
			r.arcs = append(r.arcs, lattice.Arc{From: s})
			r.binaryArc(&r.arcs[len(r.arcs)-1], l, d, states)
		}
	}
	return int(states)
}

// weightSize is the size of two costs, with the count of transition-ids if compact.
func weightSize(l *lattice.Lattice) int {
	if l.FrameArcs {
		return 8
	}
	return 12
}

func int32At(b []byte) int32 { return int32(binary.LittleEndian.Uint32(b)) }

func (r *reader) binaryArc(a *lattice.Arc, l *lattice.Lattice, d *table.Decoder, states int64) {
	b := d.Bytes(8 + weightSize(l))
	if b == nil {
		return
	}
	input, word := int32At(b), int32At(b[4:])
	if input < 0 || !l.FrameArcs && input != word {
		d.Failf("found the labels %d and %d on an arc of state %d, which do not fit a lattice", input, word, a.From)
	} else if l.FrameArcs && input > 0 {
		a.Transitions = r.room(1)
		a.Transitions[0] = input
	}
	a.Word = r.words.name(word, d)
	r.weight(a, d, b[8:], false)
	if a.To = int(int32(d.Uint32())); a.To < 0 || int64(a.To) >= states {
		d.Failf("found an arc from state %d to %d, expected a state below %d", a.From, a.To, states)
	}
}

// weight takes the costs from b and reads any transition-ids. It returns false
// for the infinite cost that marks a state as not final.
func (r *reader) weight(a *lattice.Arc, d *table.Decoder, b []byte, final bool) bool {
	if len(b) == 0 {
		return false
	}
	graph, acoustic := float64(math.Float32frombits(uint32(int32At(b)))), float64(math.Float32frombits(uint32(int32At(b[4:]))))
	absent := final && math.IsInf(graph, 1) && math.IsInf(acoustic, 1)
	if sum := graph + acoustic; !absent && (math.IsNaN(sum) || math.IsInf(sum, 0)) {
		d.Failf("found the costs %g and %g at state %d, expected finite numbers", graph, acoustic, a.From)
	}
	a.Language, a.Acoustic = 0-graph, 0-acoustic
	if len(b) > 8 && int32At(b[8:]) != 0 {
		raw := d.Bytes(4 * int(min(int32At(b[8:]), formats.MaxCount/4)))
		a.Transitions = r.room(len(raw) / 4)
		for i := range a.Transitions {
			a.Transitions[i] = int32At(raw[4*i:])
		}
	}
	return !absent
}
