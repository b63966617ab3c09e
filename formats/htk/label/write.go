package label

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Style chooses how labels are spelt. The zero value loses nothing.
type Style struct {
	// HTK writes as HTK's tools do: scores have single precision, and a level
	// shows them on all of its labels or, if all are zero, on none.
	HTK bool
	// Octal writes bytes above 127 as octal escapes.
	Octal bool
	// Quote, if not zero, surrounds every name.
	Quote byte
}

// Append appends the lines of an utterance's labels.
func Append(dst []byte, alternatives [][]transcript.Label, style Style) []byte {
	for i, labels := range alternatives {
		if i > 0 {
			dst = append(dst, "///\n"...)
		}
		var scored []bool
		if style.HTK {
			scored = scoredLevels(labels)
		}
		for j := range labels {
			dst = style.appendLabel(dst, &labels[j], scored)
		}
	}
	return dst
}

func scoredLevels(labels []transcript.Label) []bool {
	scored := make([]bool, transcript.Depth(labels))
	for i := range labels {
		scored[0] = scored[0] || labels[i].Score != 0
		for j, aux := range labels[i].Aux {
			if aux.Name != "" && aux.Score != 0 {
				scored[j+1] = true
			}
		}
	}
	return scored
}

func (s Style) appendLabel(dst []byte, l *transcript.Label, scored []bool) []byte {
	if l.Start >= 0 {
		dst = append(strconv.AppendInt(dst, int64(l.Start), 10), ' ')
		if l.End >= 0 {
			dst = append(strconv.AppendInt(dst, int64(l.End), 10), ' ')
		}
	}
	dst = s.appendName(dst, l.Name, false)
	if s.HTK && scored[0] || !s.HTK && l.HasScore {
		dst = s.appendScore(dst, l.Score)
	}
	for i, aux := range l.Aux {
		if aux.Name == "" {
			continue
		}
		dst = s.appendName(append(dst, ' '), aux.Name, i == 0 && !l.HasScore)
		if s.HTK && scored[i+1] || !s.HTK && aux.HasScore {
			dst = s.appendScore(dst, aux.Score)
		}
	}
	return append(dst, '\n')
}

func (s Style) appendName(dst []byte, name string, forScore bool) []byte {
	q := quoting.Style{Quote: s.Quote, Octal: s.Octal, Enclose: s.HTK}
	if q.Quote == 0 && (misread(name) || notFinite(name) && (forScore && !s.HTK || name[0] == '-' || name[0] == '+')) {
		q.Quote = '"'
	}
	return quoting.Append(dst, name, q)
}

func notFinite(s string) bool {
	return slices.Contains([]string{"nan", "inf", "NaN", "Inf"}, strings.TrimLeft(s, "+-"))
}

// misread reports whether a bare name would be taken for a number or for syntax.
func misread(name string) bool {
	if name == "" || name == "." || name == "///" || strings.EqualFold(name, "#!MLF!#") {
		return true
	}
	if name[0] > '9' && name[0]|0x20 != 'e' || strings.Trim(name, "0123456789+-.eE") != "" {
		return false
	}
	_, number := formats.ParseNumber(name)
	// HTK also takes the likes of 1-2-3 for numbers.
	return number || !strings.Contains(".eE", name[:1]) && !strings.Contains("+-.eE", name[len(name)-1:])
}

func (s Style) appendScore(dst []byte, v float64) []byte {
	dst = append(dst, ' ')
	if s.HTK {
		v = float64(float32(v))
	} else if math.Round(v*1e6)/1e6 != v && float64(float32(v)) != v {
		if exact := strconv.FormatFloat(v, 'f', -1, 64); len(exact) < 16 || math.Abs(v) < 1 {
			return append(dst, exact...)
		}
	}
	return strconv.AppendFloat(dst, v, 'f', 6, 64)
}
