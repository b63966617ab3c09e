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
	"regexp"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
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

var escaped = regexp.MustCompile(`^\\['"]|\\[0-3][0-7][0-7]|\\\\|^".*"$`)

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	c := rows.Lexicon()
	if c == formats.No {
		return c
	}
	output := func(row []string) bool { return len(row) > 2 && columns.Bracketed(row[1]) }
	switch {
	case c < formats.Possible && !rows.All(output):
		return c
	case rows.Any(output) || rows.Any(func(row []string) bool { return slices.ContainsFunc(row, escaped.MatchString) }):
		return formats.Likely + 8
	case rows.Most(func(row []string) bool { return len(row) > 2 && row[len(row)-1] == "sp" }):
		return formats.Likely + 4
	}
	return c
}

// comment matches a line of a heading, but not an entry for the word #.
var comment = regexp.MustCompile(`^#+([ \t]*$|[ \t]+(.*[ \t])?[A-Za-z][a-z]{3})`)

// Read reads a dictionary.
func Read(in *formats.Input) (*lexicon.Lexicon, error) {
	l := &lexicon.Lexicon{}
	lines := in.Lines()
	var fields []string
	for lines.Next() {
		if len(l.Entries) == 0 && comment.Match(lines.Bytes()) {
			in.Options.Warnf(lines.At(1), "comment", "skipped a comment, which HTK's tools other than HDMan take for a word")
			continue
		}
		fields = fields[:0]
		for f, rest, _, ok := quoting.Cut(lines.Text()); ok; f, rest, _, ok = quoting.Cut(rest) {
			if f == "" {
				return nil, lines.Field(len(fields)).Errorf("found an empty string, expected a word or phone")
			}
			fields = append(fields, f)
		}
		p := lexicon.Pronunciation{Word: fields[0], Line: lines.Number()}
		rest := fields[1:]
		if len(rest) > 0 && rest[0][0] == '[' {
			end := slices.IndexFunc(rest, func(f string) bool { return strings.HasSuffix(f, "]") })
			if end < 0 {
				return nil, lines.Field(1).Errorf("the output symbol of %q has no closing ]", p.Word)
			}
			output := strings.Join(rest[:end+1], " ")
			p.Output, p.HasOutput, rest = output[1:len(output)-1], true, rest[end+1:]
		}
		p.Phones = slices.Clone(rest)
		l.Entries = append(l.Entries, p)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if err := columns.TakeProbabilities(in, l.Entries); err != nil {
		return nil, err
	}
	return l, nil
}

// Style chooses how a dictionary is spelt.
type Style struct {
	// Octal writes bytes above 127 as octal escapes, as HTK does.
	Octal bool
}

// numeric matches the start of what HTK takes for a probability.
var numeric = regexp.MustCompile(`(?i)^[-+]?(\.?\d|nan|inf)`)

// Write writes a dictionary in the order of its entries.
func Write(out *formats.Output, l *lexicon.Lexicon, style Style) error {
	columns.LexiconLosses(out, l, columns.Outputs|columns.Probabilities)
	q := quoting.Style{Octal: style.Octal}
	var b []byte
	for i := range l.Entries {
		p := &l.Entries[i]
		first := ""
		if len(p.Phones) > 0 {
			first = p.Phones[0]
		}
		if b = b[:0]; strings.HasPrefix(p.Word, "#") && strings.Trim(p.Word, "#") == "" {
			b = append(b, '\\')
		}
		b = quoting.Append(b, p.Word, q)
		if p.HasOutput || strings.HasPrefix(first, "[") {
			b = quoting.Append(append(b, ' '), "["+p.Symbol()+"]", q)
		}
		if p.Probability != 0 || numeric.MatchString(first) {
			b = append(append(b, ' '), columns.Decimal(p.Weight())...)
		}
		for _, phone := range p.Phones {
			b = quoting.Append(append(b, ' '), phone, q)
		}
		b = append(b, '\n')
		_, _ = out.Write(b)
	}
	return nil
}
