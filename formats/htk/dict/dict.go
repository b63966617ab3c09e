// Package dict reads and writes HTK pronunciation dictionaries, "htk-dict".
//
// Each line is
//
//	word [[output]] [probability] phone...
//
// where the output symbol stands in square brackets and may be empty. All are
// HTK strings: they may stand in quotes, and a backslash escapes a byte or
// starts three octal digits. Lines may come in any order, after
// an optional heading of comments that start with #.
//
// Where HTK misreads in silence, this package does not. A quote that is not
// closed, as in 'em, and a backslash that ends a phone, as in r\, are kept, and
// written back escaped. Whether a whole number before the phones is a
// probability is decided for the whole file, or by the setting "probabilities".
// A probability is written before a phone that HTK would take for one.
package dict

import (
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "htk-dict", Kind: lexicon.DataKind, Description: "HTK pronunciation dictionary",
		Extensions: []string{".dict", ".dic", ".dct"},
		Settings:   slices.Concat(columns.ProbabilitySettings, columns.PhoneSettings, label.Settings()[1:]),
		Sniff:      sniff, Read: formats.ReadOne(Read),
		Write: columns.WriteLexicon(func(out *formats.Output, l *lexicon.Lexicon) error {
			return Write(out, l, Style{Octal: out.Options.Switch("octal")})
		}),
	})
}

var escaped = pattern.Lazy(`^\\['"]|\\[0-3][0-7][0-7]|\\\\|^".*"$`)

func isEscaped(field string) bool {
	return strings.ContainsAny(field, `\"`) && escaped().MatchString(field)
}

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	c := columns.Lexicon(in)
	if c == formats.No {
		return c
	}
	output := func(row []string) bool { return len(row) > 2 && columns.Bracketed(row[1]) }
	switch {
	case c < formats.Possible && !rows.All(output):
		return c
	case rows.Any(func(row []string) bool { return len(row) > 1 && row[1] == "[]" }):
		return formats.Likely + 8
	case rows.Any(output) || rows.Any(func(row []string) bool { return slices.ContainsFunc(row, isEscaped) }):
		return formats.Likely + 8
	case rows.Most(func(row []string) bool { return len(row) > 2 && row[len(row)-1] == "sp" }):
		return formats.Likely + 4
	}
	return c
}

// comment matches a line of a heading, but not an entry for the word #.
var comment = pattern.Lazy(`^#+([ \t]*$|[ \t]+(.*[ \t])?[A-Za-z][a-z]{3})`)

// Read reads a dictionary.
func Read(in *formats.Input) (*lexicon.Lexicon, error) { return Syntax{}.Read(in) }

// Syntax is the ways in which HDMan's sources may depart from the format.
type Syntax struct {
	Skip     int    // lines to skip at the start
	Comments string // the bytes that start a comment line
	Raw      bool   // quotes and backslashes mean nothing
}

// Read reads a dictionary.
func (s Syntax) Read(in *formats.Input) (*lexicon.Lexicon, error) {
	l := &lexicon.Lexicon{}
	lines, pedantic := in.Lines(), in.Options.Pedantic
	for lines.Next() {
		if lines.Number() <= s.Skip || strings.IndexByte(s.Comments, lines.Bytes()[0]) >= 0 {
			continue
		}
		if s.Comments == "" && len(l.Entries) == 0 && comment().Match(lines.Bytes()) {
			in.Options.Warnf(lines.At(1), "comment", "skipped a comment, which HTK's tools other than HDMan take for a word")
			continue
		}
		p, err := s.entry(lines)
		if err != nil {
			return nil, err
		}
		if pedantic && !s.Raw {
			quoting.WarnOfMisreading(lines, in.Options)
		}
		l.Entries = append(l.Entries, p)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if err := columns.TakeProbabilities(in, l.Entries); err != nil {
		return nil, err
	}
	for i := range l.Entries {
		if p := &l.Entries[i]; pedantic && p.Probability == 0 && len(p.Phones) > 0 && isNumeric(p.Phones[0]) {
			in.Options.Warnf(formats.Position{File: in.Name, Line: p.Line, Column: 1}, "quoting",
				"HTK would take the phone %q of %q for a probability; it needs 1.0 before it", p.Phones[0], p.Word)
		}
	}
	return l, nil
}

func (s Syntax) entry(lines *formats.Lines) (lexicon.Pronunciation, error) {
	line := lines.Text()
	fields := formats.Fields(line)
	if !s.Raw && strings.ContainsAny(line, `\'"`) {
		fields = fields[:0]
		for f, rest, _, ok := quoting.Cut(line); ok; f, rest, _, ok = quoting.Cut(rest) {
			fields = append(fields, f)
		}
	}
	p := lexicon.Pronunciation{Word: fields[0], Phones: fields[1:], Line: lines.Number()}
	if at := slices.Index(fields, ""); at >= 0 {
		return p, lines.Field(at).Errorf("found an empty string, expected a word or phone")
	}
	if len(p.Phones) > 0 && p.Phones[0][0] == '[' {
		end := slices.IndexFunc(p.Phones, func(f string) bool { return strings.HasSuffix(f, "]") })
		if end < 0 {
			return p, lines.Field(1).Errorf("the output symbol of %q has no closing ]", p.Word)
		}
		output := strings.Join(p.Phones[:end+1], " ")
		p.Output, p.HasOutput, p.Phones = output[1:len(output)-1], true, p.Phones[end+1:]
	}
	return p, nil
}

// Style chooses how a dictionary is spelt. The zero value loses nothing.
type Style struct {
	// Octal writes bytes above 127 as octal escapes, as HTK does.
	Octal bool
	// Columns lays the fields out as HDMan does. Output symbols and probabilities
	// then appear on every line or on none, as the next two fields say.
	Columns                bool
	Outputs, Probabilities bool
}

// numeric matches the start of what HTK takes for a probability.
var numeric = pattern.Lazy(`(?i)^[-+]?(\.?\d|nan|inf)`)

func isNumeric(phone string) bool {
	return (len(phone) > 2 || strings.ContainsAny(phone, "0123456789")) && strings.IndexByte("0123456789+-.nNiI", phone[0]) >= 0 && numeric().MatchString(phone)
}

// AppendName appends a word or phone.
func (s Style) AppendName(dst []byte, name string) []byte {
	return quoting.Append(dst, name, quoting.Style{Octal: s.Octal})
}

// Append appends an entry, without a line end.
func (s Style) Append(dst []byte, p *lexicon.Pronunciation) []byte {
	const width = 15
	pad := func(from int) {
		for s.Columns && len(dst) < from+width {
			dst = append(dst, ' ')
		}
	}
	output, probability, first := p.HasOutput, p.Probability != 0, ""
	if s.Columns {
		output, probability = s.Outputs, s.Probabilities
	}
	if len(p.Phones) > 0 {
		first = p.Phones[0]
	}
	start := len(dst)
	if !s.Columns && p.Word != "" && strings.Trim(p.Word, "#") == "" {
		dst = append(dst, '\\') // or it might be read as a comment
	}
	dst = s.AppendName(dst, p.Word)
	pad(start)
	if symbol := p.Symbol(); output || strings.HasPrefix(first, "[") {
		dst = append(dst, ' ')
		start = len(dst)
		if s.Columns && symbol != "" && !strings.Contains(symbol, " ") {
			dst = append(s.AppendName(append(dst, '['), symbol), ']')
		} else {
			dst = s.AppendName(dst, "["+symbol+"]")
		}
		pad(start)
	}
	switch {
	case probability && s.Columns && p.Weight() >= 1e-6:
		dst = strconv.AppendFloat(append(dst, ' '), float64(float32(p.Weight())), 'f', 6, 64)
	case probability:
		dst = append(append(dst, ' '), columns.Decimal(p.Weight())...)
	case isNumeric(first):
		dst = append(dst, " 1.0"...)
	}
	for _, phone := range p.Phones {
		dst = s.AppendName(append(dst, ' '), phone)
	}
	return dst
}

// Write writes a dictionary in the order of its entries.
func Write(out *formats.Output, l *lexicon.Lexicon, style Style) error {
	columns.LexiconLosses(out, l, columns.Outputs|columns.Probabilities)
	var line []byte
	for i := range l.Entries {
		line = append(style.Append(line[:0], &l.Entries[i]), '\n')
		_, _ = out.Write(line)
	}
	return nil
}

// ReadNames reads a list of words or phones: the first string of each line.
func ReadNames(in *formats.Input) ([]string, error) {
	names := []string{}
	lines := in.Lines()
	for lines.Next() {
		name, _, _, _ := quoting.Cut(lines.Text())
		names = append(names, name)
	}
	return names, lines.Err()
}
