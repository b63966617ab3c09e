package langdir

import (
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// fst is a transducer without its weights.
type fst struct {
	start int32
	final []bool
	first []int // the index of each state's first arc, and then the number of arcs
	arcs  []arc
}

type arc struct{ in, out, to int32 }

func (f *fst) from(state int32) []arc { return f.arcs[f.first[state]:f.first[state+1]] }

var errOtherType = errors.New("only vector FSTs with standard arcs are checked")

// readFST reads OpenFst's binary form.
func readFST(path string, opts formats.Options) (*fst, error) {
	const magic = 0x7eb2fdd6
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	d := table.NewDecoder(in)
	text := func() string { return string(d.Bytes(int(min(d.Uint32(), 1<<16)))) }
	if d.Uint32() != magic {
		return nil, in.Errorf("this is not an FST in OpenFst's binary form")
	}
	if machine, arcs := text(), text(); d.Err() == nil && (machine != "vector" || arcs != "standard") {
		return nil, fmt.Errorf("%w, and this is %.20q with %.20q", errOtherType, machine, arcs)
	}
	_, flags, _ := d.Uint32(), d.Uint32(), d.Uint64() // between the version and the properties
	f := &fst{start: int32(d.Uint64()), first: []int{0}}
	states, _ := int64(d.Uint64()), d.Uint64()
	for _, hasSymbols := range []bool{flags&1 != 0, flags&2 != 0} {
		if hasSymbols {
			_, _, _ = d.Uint32(), text(), d.Uint64()
			for n := d.Uint64(); n > 0 && d.Err() == nil; n-- {
				_, _ = text(), d.Uint64()
			}
		}
	}
	// One that was written to a pipe may not know its number of states.
	for ; d.Err() == nil && (states > 0 || states < 0 && len(d.Peek(1)) > 0); states-- {
		f.final = append(f.final, !math.IsInf(float64(math.Float32frombits(d.Uint32())), 1))
		for n := d.Uint64(); n > 0 && d.Err() == nil; n-- {
			input, output, _, to := d.Uint32(), d.Uint32(), d.Uint32(), d.Uint32()
			f.arcs = append(f.arcs, arc{int32(input), int32(output), int32(to)})
		}
		f.first = append(f.first, len(f.arcs))
	}
	if d.Err() != nil {
		return nil, d.Err()
	}
	exists := func(state int32) bool { return state >= 0 && int(state) < len(f.final) }
	if !exists(f.start) {
		return nil, in.Errorf("the FST is empty")
	}
	for _, a := range f.arcs {
		if !exists(a.to) {
			return nil, in.Errorf("an arc leads to state %d, but there are %d", a.to, len(f.final))
		}
	}
	return f, nil
}
