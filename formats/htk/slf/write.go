package slf

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/lattice"
)

// Style chooses how a lattice is written. The zero value loses nothing.
type Style struct {
	// Fields holds the letters of HVite's -q: A for words on links, t times,
	// v variants, a, l and r the scores, and d alignments, with m their
	// durations and n their scores. When empty, what the lattice has is written.
	Fields string
	// Round gives numbers only as many decimals as HTK does.
	Round bool
	// Octal escapes bytes above 127, as HTK does by default.
	Octal bool

	named bool // the file's name cannot stand for the utterance's
}

// Write writes one lattice, laid out as HTK's tools do.
func Write(out *formats.Output, l *lattice.Lattice, style Style) error {
	if at := strings.IndexFunc(style.Fields, func(c rune) bool { return !strings.ContainsRune("Atvalrdmn", c) }); at >= 0 {
		return fmt.Errorf("the lattice field %q is not supported; choose from Atvalrdmn", style.Fields[at:at+1])
	}
	w := writer{out: out, style: style}
	w.text("VERSION", "1.0", 0)
	w.endLine()
	for _, sub := range l.SubLattices {
		w.text("SUBLAT", sub.Name, 0)
		w.endLine()
		w.lattice(sub)
		_, _ = out.WriteString(".\n")
	}
	source := l.Source
	if source == "" && (style.named || l.Scores()&lattice.AcousticScores != 0) || style.named && utteranceName(source, "") != l.Name {
		source = l.Name
	}
	if source != "" {
		w.text("UTTERANCE", source, 0)
		w.endLine()
	}
	w.lattice(l)
	if w.err != nil {
		return fmt.Errorf("%s: %w", l.Name, w.err)
	}
	return nil
}

type writer struct {
	out   *formats.Output
	style Style
	line  []byte
	err   error
}

// letters returns the fields to write for a lattice.
func (w *writer) letters(l *lattice.Lattice) string {
	if w.style.Fields != "" {
		return w.style.Fields
	}
	letters := "tvdm"
	for i, c := range "alr" {
		if l.Scores()&(1<<i) != 0 {
			letters += string(c)
		}
	}
	if slices.ContainsFunc(l.Arcs, func(a lattice.Arc) bool {
		return slices.ContainsFunc(a.Segments, func(s lattice.Segment) bool { return s.Score != 0 })
	}) {
		letters += "n"
	}
	return letters
}

func (w *writer) lattice(l *lattice.Lattice) {
	letters := w.letters(l)
	has := func(c byte) bool { return strings.IndexByte(letters, c) >= 0 }
	onArcs := has('A') || slices.ContainsFunc(l.Arcs, func(a lattice.Arc) bool { return a.Word != "" })
	w.header(l, has('a'), has('r'))
	for i := range l.Nodes {
		n := &l.Nodes[i]
		w.integer("I", i, 4)
		if has('t') && n.Time >= 0 {
			w.number("t", n.Time, 2, 5)
		}
		switch {
		case n.SubLattice != "":
			w.text("L", n.SubLattice, 19)
		case !onArcs || n.Word != "" && (!has('A') || i == l.Start):
			w.word(n.Word, n.Variant, has('v'))
		}
		w.extra(n.Fields)
	}
	for i := range l.Arcs {
		a := &l.Arcs[i]
		w.integer("J", i, 5)
		w.integer("S", a.From, 4)
		w.integer("E", a.To, 4)
		if word, variant := l.WordOf(a); onArcs && (has('A') || a.Word == word) {
			if l.FromKaldi && word != "" {
				variant = max(variant, 1) // without one, HTK does not look up the output symbol
			}
			if w.word(word, variant, has('v')); variant == 0 && has('v') && has('A') {
				w.integer("v", 0, 2)
			}
		}
		if has('a') {
			w.number("a", a.Acoustic, 2, 9)
		}
		if has('l') && has('a') {
			w.number("l", a.Language, 3, 7)
		} else if has('l') {
			w.number("l", a.Language, 2, 8)
		}
		if has('r') {
			w.number("r", a.Pronunciation, 2, 6)
		}
		if has('d') && len(a.Segments) > 0 {
			w.segments(a.Segments, has('m'), has('n'))
		}
		w.extra(a.Fields)
	}
}

func (w *writer) header(l *lattice.Lattice, acoustic, pronunciation bool) {
	fields := func(model bool) {
		for _, f := range l.Fields {
			if (f.Name == "lmname") == model {
				w.text(f.Name, f.Value, 0)
				w.endLine()
			}
		}
	}
	fields(true)
	if acoustic || l.LanguageScale != 1 || l.WordPenalty != 0 {
		w.number("lmscale", l.LanguageScale, 2, 6)
		w.number("wdpenalty", l.WordPenalty, 2, 6)
		w.line = w.line[:len(w.line)-1]
		w.endLine()
	}
	scale := func(name string, v float64, wanted bool) {
		if wanted || v != 1 {
			w.number(name, v, 2, 5)
			w.endLine()
		}
	}
	scale("prscale", l.PronunciationScale, pronunciation)
	scale("acscale", l.AcousticScale, acoustic)
	fields(false)
	if !plainEnds(l) {
		w.integer("start", l.Start, 0)
		w.integer("end", l.End, 0)
		w.endLine()
	}
	w.integer("N", len(l.Nodes), 4)
	w.integer("L", len(l.Arcs), 4)
	w.endLine()
}

// plainEnds reports whether a reader can tell the start and end from the links.
func plainEnds(l *lattice.Lattice) bool {
	entered, left := make([]bool, len(l.Nodes)), make([]bool, len(l.Nodes))
	for i := range l.Arcs {
		entered[l.Arcs[i].To], left[l.Arcs[i].From] = true, true
	}
	for n := range l.Nodes {
		if entered[n] == (n == l.Start) || left[n] == (n == l.End) {
			return false
		}
	}
	return true
}

func (w *writer) endLine() {
	_, _ = w.out.Write(append(w.line, '\n'))
	w.line = w.line[:0]
}

// begin starts a field and returns where its value starts.
func (w *writer) begin(name string) int {
	w.line = append(append(w.line, name...), '=')
	return len(w.line)
}

// pad ends a field with at least one blank.
func (w *writer) pad(start, width int) {
	for w.line = append(w.line, ' '); len(w.line) <= start+width; {
		w.line = append(w.line, ' ')
	}
}

func (w *writer) integer(name string, v, width int) {
	start := w.begin(name)
	w.line = strconv.AppendInt(w.line, int64(v), 10)
	w.pad(start, width)
}

func (w *writer) text(name, value string, width int) {
	start := w.begin(name)
	if w.line = quoting.Append(w.line, value, quoting.Style{Octal: w.style.Octal}); width > 0 {
		w.pad(start, width)
	}
}

func (w *writer) word(word string, variant int, variants bool) {
	if word == "" {
		word = nullWord
	}
	w.text("W", word, 19)
	if variants && variant > 0 {
		w.integer("v", variant, 2)
	}
}

func (w *writer) number(name string, v float64, decimals, width int) {
	start := w.begin(name)
	w.line = w.appendNumber(w.line, v, decimals)
	w.pad(start, width)
}

// appendNumber gives at least the decimals that HTK does, and unless rounding
// as many more as single precision, which both toolkits use, can tell apart.
func (w *writer) appendNumber(dst []byte, v float64, decimals int) []byte {
	if math.IsNaN(v) || math.Abs(v) > math.MaxFloat32 {
		w.err = fmt.Errorf("found the number %g, expected a finite one", v)
	}
	if v == 0 {
		v = 0 // not -0
	}
	if w.style.Round {
		return strconv.AppendFloat(dst, v, 'f', decimals, 64)
	}
	start := len(dst)
	dst = strconv.AppendFloat(dst, v, 'f', -1, 64)
	if len(dst)-start > 10 {
		dst = strconv.AppendFloat(dst[:start], v, 'f', -1, 32)
	}
	point := bytes.IndexByte(dst[start:], '.')
	if point < 0 {
		point, dst = len(dst)-start, append(dst, '.')
	}
	for len(dst) <= start+point+decimals {
		dst = append(dst, '0')
	}
	return dst
}

func (w *writer) segments(all []lattice.Segment, durations, scores bool) {
	value := []byte{':'}
	for _, s := range all {
		value = append(value, s.Name...)
		if durations {
			value = w.appendNumber(append(value, ','), s.Duration, 2)
		}
		if scores {
			value = w.appendNumber(append(value, ','), s.Score, 2)
		}
		value = append(value, ':')
	}
	w.text("d", string(value), 0)
}

// extra ends a line with the fields that were kept.
func (w *writer) extra(fields []lattice.Field) {
	for _, f := range fields {
		if w.line[len(w.line)-1] != ' ' {
			w.line = append(w.line, ' ')
		}
		w.text(f.Name, f.Value, 0)
	}
	w.endLine()
}
