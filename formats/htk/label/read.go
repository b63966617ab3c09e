// Package label reads and writes HTK label files, "htk-label".
//
// Each line is
//
//	[start [end]] name [score] {auxName [auxScore]}
//
// with times in units of 100 ns. A line "///" separates alternatives. Names are
// HTK strings: they may stand in quotes, and a backslash escapes a byte or
// starts three octal digits.
//
// Beyond HTK, a number where only a name can stand is a name, and is written in
// quotes; and times with a decimal point that are all too small for units of
// 100 ns are read as seconds, with a warning. TIMIT's times, in a .PHN or .WRD
// file, are samples at 16 kHz. The setting "time-unit" says what
// the unit is.
package label

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Settings returns the settings that reading and writing labels understands.
func Settings() []formats.Setting {
	return []formats.Setting{
		{Name: "time-unit", Placeholder: "UNIT", Help: "The unit of times in HTK labels that are read: 100ns, ms, s, or a sample rate such as 16000."},
		{Name: "octal", Help: "Write bytes beyond ASCII as octal escapes, as HTK does."},
	}
}

// Parser reads label lines, for a label file or for each entry of an MLF.
type Parser struct {
	lines  *formats.Lines
	opts   formats.Options
	unit   float64 // 0 until it is known
	fields []field

	labels   []transcript.Label
	times    [][2]float64
	breaks   []int
	decimals bool
	timit    bool // the file is named as TIMIT's are
}

type field struct {
	text   string
	value  float64
	number bool
	column int
}

// NewParser returns a parser of the current line of lines.
func NewParser(lines *formats.Lines, opts formats.Options) (*Parser, error) {
	p := &Parser{lines: lines, opts: opts}
	name := opts.Settings["time-unit"]
	unit, known := map[string]float64{"": 0, "100ns": 1, "ms": 1e4, "s": 1e7}[name]
	if rate, ok := formats.ParseNumber(name); ok && rate >= 1 {
		unit, known = 1e7/rate, true
	}
	if !known {
		return nil, fmt.Errorf("--time-unit: found %q, expected 100ns, ms, s or a sample rate", name)
	}
	p.unit = unit
	return p, nil
}

// audacity matches a line of Audacity's labels whose text has several words.
var audacity = pattern.Lazy(`^(\d+\.\d+)\t(\d+\.\d+)\t([^\t"\\ ]+ [^\t"\\]*[^\t"\\ ]) *$`)

func (p *Parser) split() []field {
	line := p.lines.Text()
	p.fields = p.fields[:0]
	if strings.Contains(line, "\t") {
		if m := audacity().FindStringSubmatchIndex(line); m != nil && !slices.ContainsFunc(formats.Fields(line[m[6]:]), columns.IsNumber) {
			line = line[:m[6]] + `"` + line[m[6]:m[7]] + `"`
		}
	}
	for rest := quoting.SkipBlanks(line); rest != ""; rest = quoting.SkipBlanks(rest) {
		f := field{column: len(line) - len(rest) + 1}
		before := rest
		f.text, rest, _, _ = quoting.Cut(rest)
		if len(before)-len(rest) == len(f.text) { // neither quoted nor escaped
			f.value, f.number = formats.ParseNumber(f.text)
		}
		p.fields = append(p.fields, f)
	}
	return p.fields
}

// Line takes in the current line, which is not blank.
func (p *Parser) Line() error {
	if line := p.lines.Bytes(); bytes.IndexByte(line, '/') >= 0 && string(bytes.Trim(line, " \t")) == "///" {
		p.breaks = append(p.breaks, len(p.labels))
		return nil
	}
	if len(p.labels) == formats.MaxFields {
		return p.lines.Errorf("the utterance has more than %d labels", formats.MaxFields)
	}
	if p.opts.Pedantic {
		quoting.WarnOfMisreading(p.lines, p.opts)
	}
	fields := p.split()
	n, err := p.countTimes(fields)
	if err != nil {
		return err
	}
	times := [2]float64{-1, -1}
	for i, f := range fields[:n] {
		if f.value*max(p.unit, 1) > 1e17 {
			return p.lines.At(f.column).Errorf("the time %s is too large", f.text)
		}
		times[i] = f.value
		p.decimals = p.decimals || strings.Contains(f.text, ".")
	}
	l := transcript.Label{Line: p.lines.Number()}
	for i := n; i < len(fields); i++ {
		if fields[i].text == "" {
			return p.lines.At(fields[i].column).Errorf("found an empty name, expected a label")
		}
		if f := fields[i]; p.opts.Pedantic && misread(f.text) && bytes.HasPrefix(p.lines.Bytes()[f.column-1:], []byte(f.text)) {
			p.opts.Warnf(p.lines.At(f.column), "quoting", "HTK would take the label %s for a number; it needs quotes", f.text)
		}
		level := transcript.Aux{Name: fields[i].text}
		if i+1 < len(fields) && fields[i+1].number {
			i++
			level.Score, level.HasScore = fields[i].value, true
		} else if i+1 < len(fields) && p.isLostScore(fields[i+1], len(l.Aux), l.Name) {
			return p.lines.At(fields[i+1].column).Errorf("found the score %s, expected a finite number; put it in quotes if it is a label", fields[i+1].text)
		}
		if l.Name == "" {
			l.Name, l.Score, l.HasScore = level.Name, level.Score, level.HasScore
		} else {
			l.Aux = append(l.Aux, level)
		}
	}
	p.labels, p.times = append(p.labels, l), append(p.times, times)
	return nil
}

// isLostScore tells a score that is not finite from a word such as "nan": the
// label before has a score in that place, or it has a sign.
func (p *Parser) isLostScore(f field, aux int, name string) bool {
	bare := strings.TrimLeft(f.text, "+-")
	if bare != "nan" && bare != "inf" && bare != "NaN" && bare != "Inf" || p.lines.Bytes()[f.column-1] == '"' {
		return false
	}
	return bare != f.text || name == "" && aux == 0 && len(p.labels) > 0 && p.labels[len(p.labels)-1].HasScore
}

// countTimes returns how many of a line's first fields are times.
func (p *Parser) countTimes(fields []field) (int, error) {
	n := 0
	for n < 2 && n < len(fields)-1 && fields[n].number {
		n++
	}
	if n != 1 || !fields[1].number {
		return n, nil
	}
	// Two numbers alone: a name with its score, a start with a name, or no name.
	last := [2]float64{-1, -1}
	if len(p.times) > 0 {
		last = p.times[len(p.times)-1]
	}
	switch {
	case last[0] < 0 && !strings.Contains(fields[0].text, ".") && strings.Contains(fields[1].text, "."):
		return 0, nil
	case last[0] >= 0 && last[1] < 0:
		return 1, nil
	}
	return 0, p.lines.Field(2).Errorf("found two times and no label; put a label that is a number in quotes")
}

// Finish returns the alternatives taken in since it was last called.
func (p *Parser) Finish() [][]transcript.Label {
	unit := p.unit
	if unit == 0 {
		unit = p.guessUnit()
	}
	labels := make([]transcript.Label, len(p.labels))
	for i, l := range p.labels {
		l.Start, l.End = scale(p.times[i][0], unit), scale(p.times[i][1], unit)
		labels[i] = l
	}
	var alternatives [][]transcript.Label
	from := 0
	for _, to := range append(p.breaks, len(labels)) {
		alternatives, from = append(alternatives, labels[from:to:to]), to
	}
	p.labels, p.times, p.breaks, p.decimals = p.labels[:0], p.times[:0], p.breaks[:0], false
	return alternatives
}

const timitRate = 16_000

func (p *Parser) guessUnit() float64 {
	latest := 0.0
	for _, t := range p.times {
		latest = max(latest, t[0], t[1])
	}
	// A label of 5 ms in units of 100 ns would last over 3 s in samples.
	if !p.decimals && latest > 0 && latest < 50_000*float64(len(p.labels)) && (p.timit || p.labels[0].Name == "h#") {
		return float64(transcript.Second) / timitRate
	}
	// No utterance is shorter than 5 ms, and few recordings last 14 hours.
	if !p.decimals || latest == 0 || latest >= 50_000 {
		return 1
	}
	at := p.lines.At(1)
	at.Line = p.labels[0].Line
	p.opts.Warnf(at, "seconds", "took the times for seconds, which HTK would round to units of 100 ns; settle it with --time-unit s or --time-unit 100ns")
	p.unit = float64(transcript.Second)
	return p.unit
}

func scale(t, unit float64) transcript.Time {
	if t < 0 {
		return transcript.NoTime
	}
	return transcript.Time(math.RoundToEven(min(t*unit, 1e17)))
}

// Read reads a label file. The utterance is named after the file.
func Read(in *formats.Input) (*transcript.Utterance, error) {
	if isESPS(in) {
		return nil, in.Errorf("found ESPS labels, whose second column is a colour and not a time; convert them with --from esps-label")
	}
	lines := in.Lines()
	p, err := NewParser(lines, in.Options)
	if err != nil {
		return nil, err
	}
	p.timit = slices.Contains([]string{".phn", ".wrd"}, columns.Extension(in.Name))
	for closed := false; lines.Next(); {
		switch text := strings.Trim(lines.Text(), " \t"); {
		case strings.EqualFold(text, "#!MLF!#"):
			return nil, lines.Errorf("found a master label file, expected the labels of one utterance")
		case closed:
			return nil, lines.Errorf("found more after the closing dot; a master label file must start with #!MLF!#")
		case text == ".":
			closed = true
		default:
			if err := p.Line(); err != nil {
				return nil, err
			}
		}
	}
	u := &transcript.Utterance{Name: transcript.NameOf(in.Name), Alternatives: p.Finish()}
	// No recogniser has frames of under 1 ms.
	if labels := u.Labels(); p.unit == 0 && len(labels) > 1 && labels[len(labels)-1].End >= 300 && int(labels[len(labels)-1].End) < 10_000*len(labels) {
		in.Options.Warnf(formats.Position{File: in.Name}, "time-unit",
			"in units of 100 ns the labels last %g s in all; if the times are samples or milliseconds, say so with --time-unit", labels[len(labels)-1].End.Seconds())
	}
	return u, lines.Err()
}
