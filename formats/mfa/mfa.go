// Package mfa reads and writes the dictionaries of the Montreal Forced Aligner,
// "mfa-dict". Each line is
//
//	word [probability [after before notBefore]] phone...
//
// with tabs between the columns and spaces between the phones; lines of one file
// may differ in their columns. In a file that keeps to this use of tabs, a word
// may hold spaces.
package mfa

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
)

func init() {
	formats.Register(formats.Format{
		Name: "mfa-dict", Kind: lexicon.DataKind, Description: "Montreal Forced Aligner dictionary",
		Settings: slices.Concat(columns.ProbabilitySettings, columns.PhoneSettings),
		Sniff:    sniff, Read: formats.ReadOne(Read), Write: columns.WriteLexicon(Write),
	})
}

// phrase returns the words before a line's first tab, if there are several and
// phones follow.
func phrase(line string) []string {
	before, after, _ := strings.Cut(strings.Trim(line, " \t"), "\t")
	words := formats.Fields(before)
	if after == "" || len(words) < 2 || columns.IsNumber(words[1]) || columns.Bracketed(words[1]) {
		return nil
	}
	return words
}

// tabbed reports whether the file has a tab on each line, mostly right after
// one word and never between phones, and whether any word is a phrase.
func tabbed(in *formats.Input) (all, phrases bool) {
	n, several := 0, 0
	for line := range bytes.Lines(in.TextHead()) {
		text := strings.Trim(string(line), " \t\n")
		if text == "" {
			continue
		}
		cells := strings.Split(text, "\t")
		if len(cells) < 2 || slices.ContainsFunc(cells[1:len(cells)-1], func(c string) bool { return !columns.IsNumber(c) }) {
			return false, false
		}
		if n++; phrase(text) != nil {
			several++
		}
	}
	return n > 0 && 2*several <= n, several > 0
}

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	c := columns.Lexicon(in)
	if c < formats.Possible {
		return formats.No
	}
	tabs, phrases := tabbed(in)
	if pauses := rows.Share(columns.HasPauses); pauses > 0 && (pauses < 1 || tabs) || tabs && phrases {
		return formats.Likely + 6
	}
	return c - 6
}

// Read reads a dictionary.
func Read(in *formats.Input) (*lexicon.Lexicon, error) {
	tabs, _ := tabbed(in)
	l := &lexicon.Lexicon{}
	lines := in.Lines()
	for lines.Next() {
		row := lines.Fields()
		if words := phrase(lines.Text()); tabs && words != nil {
			row = slices.Replace(row, 0, len(words), strings.Join(words, " "))
		}
		p, err := columns.ParseEntry(lines, row)
		if err != nil {
			return nil, err
		}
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

// Write writes a dictionary in the order of its entries.
func Write(out *formats.Output, l *lexicon.Lexicon) error {
	columns.LexiconLosses(out, l, columns.Probabilities|columns.Pauses)
	for i := range l.Entries {
		p := &l.Entries[i]
		if !columns.Pronounced(out, p) {
			continue
		}
		cells := []string{strings.Join(columns.Words(p.Word), " ")}
		if p.Probability != 0 || p.Silence != nil || columns.IsNumber(p.Phones[0]) {
			cells = append(cells, columns.Decimal(p.Weight()))
		}
		if p.Silence == nil && columns.HasPauses(slices.Concat([]string{"", "1"}, p.Phones)) {
			return fmt.Errorf("the phones of %q would be read back as silence figures", p.Word)
		}
		if p.Silence != nil {
			cells = append(cells, columns.PauseFields(p.Silence)...)
		}
		_, _ = out.WriteString(strings.Join(cells, "\t") + "\t")
		columns.WriteRow(out, p.Phones...)
	}
	return nil
}
