// Package cmudict reads and writes dictionaries in the style of the CMU
// Pronouncing Dictionary and of Sphinx, "cmudict".
//
// Each line is a word and its phones. A further pronunciation has a number in
// brackets after the word: WORD(2). A line that starts with ";;", "##" or "# "
// is a comment, as is the rest of a line from a # among the phones. There is no
// quoting, and stress digits stay part of their phones.
package cmudict

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "cmudict", Kind: lexicon.DataKind, Description: "CMU or Sphinx pronouncing dictionary",
		Extensions: []string{".cmudict"}, Settings: columns.PhoneSettings,
		Sniff: sniff, Read: formats.ReadOne(Read), Write: columns.WriteLexicon(Write),
	})
}

var variant = pattern.Lazy(`^(.+)\(\d+\)$`)

func isComment(row []string) bool {
	return strings.HasPrefix(row[0], ";;") || strings.HasPrefix(row[0], "##") || row[0] == "#"
}

func sniff(in *formats.Input) formats.Confidence {
	all := columns.Head(in)
	rows := slices.DeleteFunc(slices.Clone(all), isComment)
	c := columns.Lexicon(in)
	switch {
	case c < formats.Possible || rows.Any(func(row []string) bool { return len(row) > 2 && columns.Bracketed(row[1]) }):
		return formats.No
	case rows.Any(func(row []string) bool {
		return variant().MatchString(row[0]) || len(row) > 3 && slices.Contains(row[2:len(row)-1], "#") && row[1] == strings.ToUpper(row[1])
	}) || all.Any(func(row []string) bool { return strings.HasPrefix(row[0], ";;") }):
		return formats.Likely + 9
	case len(rows) < len(all) && all.Any(func(row []string) bool { return isComment(row) && len(row) != 2 }):
		return c + 1
	}
	return c - 5
}

// Read reads a dictionary.
func Read(in *formats.Input) (*lexicon.Lexicon, error) {
	l := &lexicon.Lexicon{}
	lines, commented := in.Lines(), false
	for lines.Next() {
		row := lines.Fields()
		if in.Options.Pedantic && !commented && (isComment(row) || slices.ContainsFunc(row[1:], startsComment)) {
			commented = true
			in.Options.Warnf(lines.At(1), "comment", "HTK and Kaldi would take the comments for words or phones")
		}
		if isComment(row) {
			continue
		}
		p := lexicon.Pronunciation{Word: row[0], Phones: row[1:], Line: lines.Number()}
		if end := slices.IndexFunc(p.Phones, startsComment); end >= 0 {
			p.Phones = p.Phones[:end]
		}
		if len(p.Phones) == 0 {
			return nil, lines.Field(1).Errorf("%q has no phones; add them or remove the line", p.Word)
		}
		if strings.HasSuffix(p.Word, ")") {
			p.Word = variant().ReplaceAllString(p.Word, "$1")
		}
		l.Entries = append(l.Entries, p)
	}
	return l, lines.Err()
}

func startsComment(field string) bool { return strings.HasPrefix(field, "#") }

// Write writes a dictionary in the order of its entries.
func Write(out *formats.Output, l *lexicon.Lexicon) error {
	columns.LexiconLosses(out, l, 0)
	count := map[string]int{}
	for i := range l.Entries {
		p := &l.Entries[i]
		if !columns.Pronounced(out, p) {
			continue
		}
		if isComment([]string{p.Word}) || slices.ContainsFunc(p.Phones, startsComment) {
			return fmt.Errorf("the entry for %q would be read as a comment; rename the word or phone", p.Word)
		}
		word := columns.Field(out, p.Word)
		if count[word]++; count[word] > 1 || variant().MatchString(word) {
			word = fmt.Sprintf("%s(%d)", word, count[word])
		}
		_, _ = out.WriteString(word + "  ")
		columns.WriteRow(out, p.Phones...)
	}
	return nil
}
