package lattices

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
)

// textLattice is what is known of a lattice while its lines are read.
type textLattice struct {
	*lattice.Lattice
	states, lines int
	compact       bool // a line has shown it to be so, as FrameArcs shows it plain
}

// text reads the lines of a lattice and returns its number of states.
func (r *reader) text(l *lattice.Lattice, d *table.Decoder) int {
	t := textLattice{Lattice: l}
	r.labels = r.labels[:0]
	rest, _ := d.Line()
	if r.fields = splitFields(r.fields[:0], rest); len(r.fields) > 0 {
		if bytes.IndexByte(rest, ',') >= 0 {
			d.Failf("found %.40q after the key, expected the key alone on its line", rest)
		}
		l.Name += "_" + string(bytes.Join(r.fields, []byte("_")))
		r.opts.Warnf(l.Origin, "blank-in-key", "the key has a blank, which Kaldi does not allow; read it as %q", l.Name)
	}
	closed := false
	for d.Err() == nil {
		if next := d.Peek(1); len(next) == 0 || next[0] < '0' || next[0] > '9' || closed {
			if closed = d.EndOfLine() && len(next) > 0 || closed; !d.More() || !r.continues(&t, d, closed) {
				break
			}
		}
		line, _ := d.Line()
		r.line(&t, d, line)
		closed = false
	}
	switch {
	case t.lines > 0 && len(r.finals) == 0 && !closed:
		d.Failf("the lattice stops before any final state; the file is cut short or damaged")
	case t.states > 16*t.lines+1024:
		d.Failf("found state %d in a lattice of %d lines, expected states to be numbered from 0", t.states-1, t.lines)
	case t.lines == 0 && len(r.fields) > 0:
		d.Failf("found %q and no arcs, expected a lattice", l.Name)
	}
	r.words.resolve(r.arcs, r.labels, d)
	return t.states
}

// continues reports whether the next line belongs to this lattice, though a
// blank line may have come before it. A key may be a number too, but not that of
// a state which the lattice has left hanging.
func (r *reader) continues(t *textLattice, d *table.Decoder, closed bool) bool {
	line, _, _ := bytes.Cut(d.Peek(64), []byte{'\n'})
	fields := splitFields(nil, line)
	if len(fields) == 0 {
		return false
	}
	state, ok := wholeNumber(fields[0])
	if !ok || len(fields) > 1 || !closed {
		return ok && !bytes.Contains(line, []byte(magic))
	}
	leaves := func(a lattice.Arc) bool { return a.From == int(state) }
	return int(state) < t.states && len(fields[0]) == len(strconv.Itoa(int(state))) &&
		!slices.ContainsFunc(r.arcs, leaves) && !slices.ContainsFunc(r.finals, leaves) &&
		slices.ContainsFunc(r.arcs, func(a lattice.Arc) bool { return a.To == int(state) })
}

func splitFields(dst [][]byte, line []byte) [][]byte {
	start := -1
	for i, c := range line {
		if blank := c == ' ' || c == '\t' || c == '\r'; blank && start >= 0 {
			dst, start = append(dst, line[start:i]), -1
		} else if !blank && start < 0 {
			start = i
		}
	}
	if start >= 0 {
		dst = append(dst, line[start:])
	}
	return dst
}

func wholeNumber[T string | []byte](s T) (int32, bool) {
	n := int64(0)
	for i := range len(s) {
		if n = n*10 + int64(s[i]-'0'); s[i]-'0' > 9 || n > math.MaxInt32 {
			return 0, false
		}
	}
	return int32(n), len(s) > 0
}

func (r *reader) line(t *textLattice, d *table.Decoder, line []byte) {
	r.fields = splitFields(r.fields[:0], line)
	f := r.fields
	number := func(field []byte, what string) int32 {
		n, ok := wholeNumber(field)
		if !ok {
			d.Failf("found %.40q, expected the number of %s", field, what)
		}
		return n
	}
	if len(f) == 0 || len(f) > 5 {
		d.Failf("found %d fields, expected an arc (from, to, word, weight) or a final state", len(f))
		return
	}
	a := lattice.Arc{From: int(number(f[0], "a state"))}
	if t.lines++; t.lines == 1 {
		t.Start = a.From
	}
	t.states = max(t.states, a.From+1)
	if len(f) <= 2 {
		if len(f) == 2 && strings.HasPrefix(string(f[1]), "Infinity,Infinity") {
			return
		} else if len(f) == 2 {
			r.textWeight(t, &a, d, f[1])
		}
		r.finals = append(r.finals, a)
		return
	}
	a.To = int(number(f[1], "a state"))
	t.states = max(t.states, a.To+1)
	if len(f) == 5 || len(f) == 4 && !isWeight(f[3]) {
		if id := number(f[2], "a transition-id"); id > 0 {
			a.Transitions = r.room(1)
			a.Transitions[0] = id
		}
		t.FrameArcs, f = true, f[1:]
	} else {
		t.compact = true
	}
	if len(f) == 4 {
		r.textWeight(t, &a, d, f[3])
	}
	if t.compact && t.FrameArcs {
		d.Failf("found %.60q, which mixes the compact form of a lattice with the plain one", line)
	}
	r.arcs, r.labels = append(r.arcs, a), append(r.labels, r.words.intern(f[2]))
}

// isWeight tells a weight from a word, which may hold a comma but not after a number.
func isWeight(field []byte) bool {
	return bytes.IndexByte(field, ',') > 0 && bytes.IndexByte([]byte("0123456789-+.IiNn"), field[0]) >= 0
}

func (r *reader) textWeight(t *textLattice, a *lattice.Arc, d *table.Decoder, field []byte) {
	graph, rest, _ := bytes.Cut(field, []byte{','})
	acoustic, ids, compact := bytes.Cut(rest, []byte{','})
	cost := func(text []byte) float64 {
		v, ok := formats.ParseNumber(string(text))
		if !ok || math.Abs(v) > math.MaxFloat32 {
			d.Failf("found the weight %.40q, expected two finite costs, as in 1.5,320.25", field)
		}
		return float64(float32(v)) // as in binary
	}
	a.Language, a.Acoustic, t.compact = 0-cost(graph), 0-cost(acoustic), t.compact || compact
	if len(ids) == 0 {
		return
	}
	a.Transitions = r.room(bytes.Count(ids, []byte{'_'}) + 1)
	at, value, digits := 0, int32(0), 0
	for _, c := range ids {
		switch {
		case c-'0' <= 9 && digits < 9:
			value, digits = value*10+int32(c-'0'), digits+1
		case c == '_' && digits > 0:
			a.Transitions[at], at, value, digits = value, at+1, 0, 0
		default:
			digits = math.MaxInt32
		}
		if digits == math.MaxInt32 {
			break
		}
	}
	if a.Transitions[at] = value; digits == 0 || digits == math.MaxInt32 {
		d.Failf("found %.40q, expected transition-ids joined by _", ids)
	}
}
