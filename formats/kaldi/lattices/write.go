package lattices

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
)

// maxFrames bounds the placeholders of one lattice, since its times come from a file.
const maxFrames = 50_000_000

type writer struct {
	out   *formats.Output
	table *table.Writer
	words *wordWriter
	shift float64
	ones  []int32
}

func newWriter(out *formats.Output) (*writer, error) {
	w := &writer{out: out}
	var err error
	if w.shift, err = frameShift(out.Options); err != nil {
		return nil, err
	}
	if w.words, err = newWordWriter(out); err != nil {
		return nil, err
	}
	w.table, err = table.NewWriter(out)
	return w, err
}

// machine is a lattice in Kaldi's terms.
type machine struct {
	*lattice.Lattice
	leaving lattice.Adjacency
	states  int     // without an end node that only stands for being final
	labels  []int32 // of each arc; nil when words are spelt out
	filled  bool    // frames are placeholders
}

func (w *writer) write(key string, l *lattice.Lattice) error {
	w.table.Text = l.KaldiText
	text := table.WantsText(w.out, l.KaldiText)
	m, err := w.machine(l, text)
	if err != nil {
		return l.Origin.Errorf("%s: %w", l.Name, err)
	}
	return w.table.WriteUnmarked(w.key(key), func(e *table.Encoder) {
		if e.Binary {
			e.Data = w.appendBinary(e.Data, m)
		} else {
			e.Data = w.appendText(e.Data, m)
		}
	})
}

func (w *writer) key(name string) string {
	if strings.ContainsAny(name, " \t") {
		w.out.Dropped("the blanks in utterance names, which Kaldi does not allow; each became _")
		return strings.Join(formats.Fields(name), "_")
	}
	return name
}

func (w *writer) machine(l *lattice.Lattice, text bool) (*machine, error) {
	if !l.FromKaldi {
		var err error
		if l, err = w.fold(l); err != nil {
			return nil, err
		}
	} else if l.WordPenalty != 0 || l.Scores()&lattice.PronunciationScores != 0 {
		l = foldScores(l)
	}
	m := &machine{Lattice: l, states: len(l.Nodes)}
	if m.states == 0 {
		return m, nil
	}
	m.leaving = l.Leaving()
	hidden, aligned := l.End == len(l.Nodes)-1 && l.End != l.Start && len(m.leaving.Of(l.End)) == 0, false
	finals := make([]bool, len(l.Nodes))
	for i := range l.Arcs {
		a := &l.Arcs[i]
		if aligned = aligned || len(a.Transitions) > 0; a.To == l.End {
			hidden, finals[a.From] = hidden && a.Final && !finals[a.From] && a.Word == "", true
		}
		if !(math.Abs(a.Acoustic) <= math.MaxFloat32 && math.Abs(a.Language) <= math.MaxFloat32) {
			return nil, fmt.Errorf("found the scores %g and %g, expected finite numbers", a.Acoustic, a.Language)
		}
	}
	if hidden {
		m.states--
	}
	if m.filled = !aligned && w.canFill(l); m.filled {
		w.out.Dropped("explicit times: they became frames of transition-id 1, which Kaldi can count but not align")
	}
	var err error
	w.words.wasText = l.KaldiText
	m.labels, err = w.words.labels(len(l.Arcs), func(i int) string { return l.Arcs[i].Word }, text)
	return m, err
}

// fold moves all that Kaldi can hold onto the arcs, and reports the rest.
func (w *writer) fold(l *lattice.Lattice) (*lattice.Lattice, error) {
	l, err := l.Flatten()
	if err != nil {
		return nil, err
	}
	if l.LanguageScale == 0 && (l.WordPenalty != 0 || l.Scores()&lattice.PronunciationScores != 0) {
		return nil, fmt.Errorf("a language scale of 0 leaves no place for the word penalty; give --lm-scale")
	}
	noteScales(w.out, l.AcousticScale, l.LanguageScale, l.WordPenalty)
	if len(l.Fields) > 0 {
		w.out.Dropped("the fields of the SLF header")
	}
	l = foldScores(l)
	for i := range l.Arcs {
		a := &l.Arcs[i]
		if a.Variant > 1 {
			w.out.Dropped("the numbers of pronunciation variants")
		}
		if len(a.Segments) > 0 && len(a.Transitions) == 0 {
			w.out.Dropped("the alignments within words")
		}
		if len(a.Fields)+len(l.Nodes[a.To].Fields) > 0 {
			w.out.Dropped("the extra fields of nodes and links")
		}
	}
	return l, nil
}

func noteScales(out *formats.Output, acoustic, language, penalty float64) {
	if language != 0 && acoustic != language {
		out.Dropped(fmt.Sprintf("the scales; Kaldi ranks paths the same with --acoustic-scale=%.6g", acoustic/language))
	}
	if penalty != 0 {
		out.Dropped("the separate word penalty: it is now part of the graph costs")
	}
}

// foldScores returns a copy whose words are on arcs and whose language scores
// include the penalty and the pronunciation scores.
func foldScores(l *lattice.Lattice) *lattice.Lattice {
	c := l.Clone()
	for i := range c.Arcs {
		a := &c.Arcs[i]
		a.Word, a.Variant = l.WordOf(a)
		extra := l.PronunciationScale * a.Pronunciation
		if a.Word != "" {
			extra += l.WordPenalty
		}
		if extra != 0 {
			a.Language += extra / l.LanguageScale
		}
	}
	return c
}

// canFill reports whether the lattice has times that frames can stand for.
func (w *writer) canFill(l *lattice.Lattice) bool {
	if l.Nodes[l.End].Time <= 0 || l.FrameArcs {
		return false
	}
	total := 0.0
	for i := range l.Arcs {
		from, to := l.Nodes[l.Arcs[i].From].Time, l.Nodes[l.Arcs[i].To].Time
		if total += (to - from) / w.shift; from < 0 || to < from || total > maxFrames || to/w.shift > maxFrames {
			w.out.Dropped("times that are partly missing, out of order or too long")
			return false
		}
	}
	return true
}

func (w *writer) transitions(m *machine, a *lattice.Arc) []int32 {
	if !m.filled {
		return a.Transitions
	}
	n := int(math.Round(m.Nodes[a.To].Time / w.shift))
	if a.From != m.Start {
		n -= int(math.Round(m.Nodes[a.From].Time / w.shift))
	}
	if n > len(w.ones) {
		w.ones = slices.Repeat([]int32{placeholder}, 2*n)
	}
	return w.ones[:n]
}

// final returns the arc that is a state's final weight, or nil if it is not final.
func (m *machine) final(state int) *lattice.Arc {
	if state == m.End {
		return &lattice.Arc{From: state, To: state}
	}
	for _, i := range m.leaving.Of(state) {
		if a := &m.Arcs[i]; a.To == m.states {
			return a
		}
	}
	return nil
}

func (w *writer) appendBinary(b []byte, m *machine) []byte {
	le, arcType, start := binary.LittleEndian, compactType, int64(m.Start)
	if m.FrameArcs {
		arcType = plainType
	}
	if m.states == 0 {
		start = -1
	}
	b = append(b, magic...)
	for _, name := range []string{machineType, arcType} {
		b = append(le.AppendUint32(b, uint32(len(name))), name...)
	}
	const properties = 3 // expanded and mutable; OpenFst works out the rest when it needs them
	for _, v := range []int64{fileVersion, properties, start, int64(m.states), 0} {
		b = le.AppendUint64(b, uint64(v)) // the first also holds the flags, all clear
	}
	infinite := lattice.Arc{Acoustic: math.Inf(-1), Language: math.Inf(-1)}
	for s := range m.states {
		arcs := m.leaving.Of(s)
		n := len(arcs)
		if final := m.final(s); final == nil {
			b = m.appendWeight(b, &infinite, nil)
		} else if s == m.End {
			b = m.appendWeight(b, final, nil)
		} else {
			b, n = m.appendWeight(b, final, w.transitions(m, final)), n-1
		}
		b = le.AppendUint64(b, uint64(n))
		for _, i := range arcs {
			a, input := &m.Arcs[i], m.labels[i]
			if a.To == m.states {
				continue
			}
			if m.FrameArcs {
				input = frameOf(a)
			}
			b = le.AppendUint32(le.AppendUint32(b, uint32(input)), uint32(m.labels[i]))
			b = le.AppendUint32(m.appendWeight(b, a, w.transitions(m, a)), uint32(a.To))
		}
	}
	return b
}

func frameOf(a *lattice.Arc) int32 {
	if len(a.Transitions) == 0 {
		return 0
	}
	return a.Transitions[0]
}

func (m *machine) appendWeight(b []byte, a *lattice.Arc, ids []int32) []byte {
	le := binary.LittleEndian
	b = le.AppendUint32(le.AppendUint32(b, math.Float32bits(float32(0-a.Language))), math.Float32bits(float32(0-a.Acoustic)))
	if m.FrameArcs {
		return b
	}
	b = le.AppendUint32(b, uint32(len(ids)))
	at := len(b)
	b = slices.Grow(b, 4*len(ids))[:at+4*len(ids)]
	for i, id := range ids {
		le.PutUint32(b[at+4*i:], uint32(id))
	}
	return b
}

func (w *writer) appendText(b []byte, m *machine) []byte {
	b = append(b, '\n')
	for n := range m.states {
		// The start comes first, since nothing else marks it.
		s := m.Start
		if n > 0 {
			if s = n; n <= m.Start {
				s--
			}
		}
		arcs := m.leaving.Of(s)
		for _, i := range arcs {
			a := &m.Arcs[i]
			if a.To == m.states {
				continue
			}
			b = appendField(appendField(b, s), a.To)
			if m.FrameArcs {
				b = appendField(b, int(frameOf(a)))
			}
			b = m.appendTextWeight(w.words.appendLabel(b, a.Word, m.labels, int(i)), a, w.transitions(m, a))
		}
		if final := m.final(s); s == m.End {
			b = append(strconv.AppendInt(b, int64(s), 10), '\n')
		} else if final != nil {
			b = m.appendTextWeight(strconv.AppendInt(b, int64(s), 10), final, w.transitions(m, final))
		} else if len(arcs) == 0 {
			b = append(appendField(b, s), "Infinity,Infinity"...)
			if !m.FrameArcs {
				b = append(b, ',')
			}
			b = append(b, '\n')
		}
	}
	return append(b, '\n')
}

func appendField(b []byte, n int) []byte { return append(strconv.AppendInt(b, int64(n), 10), '\t') }

// appendTextWeight ends a line, with the weight unless it is nothing.
func (m *machine) appendTextWeight(b []byte, a *lattice.Arc, ids []int32) []byte {
	if a.Acoustic == 0 && a.Language == 0 && (len(ids) == 0 || m.FrameArcs) {
		return append(b, '\n')
	}
	b = appendCost(append(appendCost(append(b, '\t'), 0-a.Language), ','), 0-a.Acoustic)
	if m.FrameArcs {
		return append(b, '\n')
	}
	b = append(b, ',')
	for i, id := range ids {
		if i > 0 {
			b = append(b, '_')
		}
		b = strconv.AppendInt(b, int64(id), 10)
	}
	return append(b, '\n')
}

// appendCost gives the fewest digits that keep a cost in single precision.
func appendCost(b []byte, cost float64) []byte { return strconv.AppendFloat(b, cost, 'g', -1, 32) }
