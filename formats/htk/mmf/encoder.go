package mmf

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

// encoder spells definitions, and keeps its first error.
type encoder struct {
	*layout
	out        *formats.Output
	buf        []byte
	binary     bool
	bareFloors bool
	wide       bool // three digits in exponents
	written    map[hmm.Macro]bool
	current    hmm.MacroName
	err        error
}

func (e *encoder) flush() {
	_, _ = e.out.Write(e.buf) // the output keeps the error
	e.buf = e.buf[:0]
}

func (e *encoder) fail(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf("%v: %s", e.current, fmt.Sprintf(format, args...))
	}
}

func (e *encoder) text(s string) *encoder {
	e.buf = append(e.buf, s...)
	return e
}

func (e *encoder) line() {
	if !e.binary {
		e.buf = append(e.buf, '\n')
	}
}

func (e *encoder) word(before, s string) *encoder {
	e.buf = quoting.Append(e.text(before).buf, s, quoting.Style{Octal: true})
	return e
}

func (e *encoder) quoted(s string) *encoder {
	e.buf = quoting.Append(append(e.buf, ' '), s, quoting.Style{Quote: '"', Octal: true})
	return e
}

func (e *encoder) keyword(k keyword) *encoder {
	if e.binary {
		e.buf = append(e.buf, ':', byte(k))
		return e
	}
	return e.text("<").text(spellings[k]).text(">")
}

func (e *encoder) shorts(values ...int) *encoder {
	for _, n := range values {
		if n > maxShort {
			e.fail("the count %d is above HTK's limit of %d", n, maxShort)
		}
		if e.binary {
			e.buf = binary.BigEndian.AppendUint16(e.buf, uint16(n))
		} else {
			e.longs(n)
		}
	}
	return e
}

func (e *encoder) longs(values ...int) *encoder {
	for _, n := range values {
		if e.binary {
			e.buf = binary.BigEndian.AppendUint32(e.buf, uint32(n))
		} else {
			e.buf = strconv.AppendInt(append(e.buf, ' '), int64(n), 10)
		}
	}
	return e
}

func (e *encoder) floats(values ...float32) *encoder {
	for _, v := range values {
		switch {
		case !finite(v):
			e.fail("found %v, expected a finite number", v)
		case e.binary:
			e.buf = binary.BigEndian.AppendUint32(e.buf, math.Float32bits(v))
		default:
			if e.buf = appendFloat(append(e.buf, ' '), v); e.wide {
				e.buf = slices.Insert(e.buf, len(e.buf)-2, '0')
			}
		}
	}
	return e
}

func (e *encoder) reference(m hmm.Macro) {
	e.buf = append(e.buf, '~', byte(m.Type))
	e.quoted(e.names[m]).line()
}

// prepare defines the macros that a use of m needs.
func (e *encoder) prepare(m hmm.Macro) {
	if e.isMacro(m) {
		e.define(m)
	} else {
		m.Parts(e.prepare)
	}
}

func (e *encoder) define(m hmm.Macro) {
	if e.written[m] || m.External() {
		return
	}
	e.written[m] = true
	m.Parts(e.prepare)
	e.current = hmm.MacroName{Type: m.Type, Name: e.names[m]}
	if v, ok := m.Object.(*hmm.Vector); ok && e.bareFloors && m.Type == hmm.VarianceMacro && strings.HasPrefix(e.names[m], floorPrefix) {
		e.word("~v ", e.names[m]).text("\n<Variance>").shorts(len(v.Values)).text("\n").floats(v.Values...).line()
		return
	}
	e.reference(m)
	if e.body(m); len(e.buf) > 8<<10 {
		e.flush()
	}
}

// part writes a reference to m if it is a macro, or else m itself.
func (e *encoder) part(m hmm.Macro) {
	if e.isMacro(m) {
		e.reference(m)
	} else {
		e.body(m)
	}
}

func (e *encoder) optionalVector(t hmm.MacroType, v *hmm.Vector) {
	if v != nil {
		e.part(hmm.Macro{Type: t, Object: v})
	}
}

func (e *encoder) body(m hmm.Macro) {
	switch o := m.Object.(type) {
	case *hmm.Model:
		e.model(o)
	case *hmm.State:
		e.state(o)
	case *hmm.Gaussian:
		e.gaussian(o)
	case *hmm.Transitions:
		e.keyword(kTransP).shorts(o.Size).line()
		for i := range o.Size {
			e.floats(o.Row(i)...).line()
		}
	case *hmm.Vector:
		e.keyword(bodyKeywords[m.Type]).shorts(len(o.Values)).line()
		e.floats(o.Values...).line()
	case *hmm.Matrix:
		e.matrix(m.Type, o)
	case *hmm.Linear:
		e.linear(o)
	case *hmm.Transform:
		e.transform(o)
	case *hmm.BaseClasses:
		e.baseClasses(o)
	case *hmm.RegressionTree:
		e.regressionTree(o)
	case *hmm.InputTransform:
		e.inputTransform(o)
	}
}

func (e *encoder) model(m *hmm.Model) {
	e.keyword(kBeginHMM).line()
	e.keyword(kNumStates).shorts(len(m.States) + 2).line()
	for i, s := range m.States {
		e.keyword(kState).shorts(i + 2).line()
		e.part(hmm.MacroOf(s))
	}
	e.part(hmm.MacroOf(m.Transitions))
	e.optionalVector(hmm.DurationMacro, m.Duration)
	e.keyword(kEndHMM).line()
}

func (e *encoder) state(s *hmm.State) {
	counts, mixed := make([]int, len(s.Streams)), false
	for i, mix := range s.Streams {
		counts[i] = len(mix.Components) + len(mix.Discrete)
		mixed = mixed || counts[i] > 1
	}
	if mixed {
		e.keyword(kNumMixes).shorts(counts...).line()
	}
	e.optionalVector(hmm.WeightsMacro, s.StreamWeights)
	for i, mix := range s.Streams {
		if len(s.Streams) > 1 {
			e.keyword(kStream).shorts(i + 1).line()
		}
		e.mixture(mix)
	}
	e.optionalVector(hmm.DurationMacro, s.Duration)
}

func (e *encoder) mixture(mix hmm.Mixture) {
	switch {
	case len(mix.Discrete) > 0:
		e.keyword(kDProb).line()
		e.discrete(mix.Discrete)
	case e.isPooled(mix):
		e.keyword(kTMix).quoted(mix.Pool).line()
		e.tiedWeights(mix.Components)
	default:
		for i, c := range mix.Components {
			if c.Gaussian == nil {
				continue
			}
			if len(mix.Components) > 1 || c.Weight != 1 {
				e.keyword(kMixture).shorts(i + 1).floats(c.Weight).line()
			}
			e.part(hmm.MacroOf(c.Gaussian))
		}
	}
}

// isPooled reports whether the components are still those that the pool's name implies.
func (e *encoder) isPooled(mix hmm.Mixture) bool {
	if mix.Pool == "" {
		return false
	}
	for i, c := range mix.Components {
		if e.names[hmm.MacroOf(c.Gaussian)] != mix.Pool+strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

// run returns how many times the first value repeats, up to what one count holds.
func run[T any](values []T, equal func(a, b T) bool) int {
	n := 1
	for n < min(len(values), 256) && equal(values[0], values[n]) {
		n++
	}
	return n
}

func (e *encoder) repeats(n int) {
	if n > 1 && e.binary {
		e.buf = append(e.buf, byte(n))
	} else if n > 1 {
		e.text("*" + strconv.Itoa(n))
	}
}

func (e *encoder) tiedWeights(components []hmm.Component) {
	for len(components) > 0 {
		w, n := components[0].Weight, run(components, func(a, b hmm.Component) bool { return a.Weight == b.Weight })
		if e.binary && w >= 2 {
			n = 1 // the mark of a repeat would be lost
		} else if e.binary && n > 1 {
			w -= 2
		}
		e.floats(w).repeats(n)
		components = components[n:]
	}
	e.line()
}

func (e *encoder) discrete(values []int16) {
	for count := 1; len(values) > 0; count++ {
		n := run(values, func(a, b int16) bool { return a == b })
		if e.shorts(int(values[0])); e.binary && n > 1 {
			e.buf[len(e.buf)-2] |= repeatBit >> 8
		}
		e.repeats(n)
		if values = values[n:]; count%9 == 0 || len(values) == 0 {
			e.line()
		}
	}
}

func (e *encoder) gaussian(g *hmm.Gaussian) {
	if g.Class > 0 {
		e.keyword(kRClass).shorts(g.Class).line()
	}
	e.part(hmm.MacroOf(g.Mean))
	e.part(g.CovarianceMacro())
	computed := *g
	if g.GConst == 0 {
		computed.UpdateGConst() // whoever built the Gaussian may have left it out
	}
	if g.GConst != 0 || g.Covariance != hmm.Transformed {
		e.keyword(kGConst).floats(computed.GConst).line()
	}
}

func (e *encoder) matrix(t hmm.MacroType, m *hmm.Matrix) {
	if e.keyword(bodyKeywords[t]).shorts(m.Rows); t == hmm.MatrixMacro {
		e.shorts(m.Cols)
	}
	e.line()
	for i := range m.Rows {
		row := m.Values[i*m.Cols : (i+1)*m.Cols]
		if t != hmm.MatrixMacro {
			row = row[i:]
		}
		e.floats(row...).line()
	}
}
