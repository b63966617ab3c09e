// Package textgrid reads and writes Praat's TextGrid files, "textgrid".
//
// The long and the short text forms are read, and the long one is written. All
// tiers are kept. The labels of the utterance come from the interval tier with
// the most text, with each tier whose bounds coincide with it as a higher level,
// up to one named "word" or "words"; the setting "tier" names a single tier
// instead. Empty intervals are not labels.
//
// Labels from another format become a tier for each level. Several utterances
// become a folder with a file for each.
package textgrid

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "textgrid", Kind: transcript.DataKind, Description: "Praat TextGrid", Extensions: []string{".TextGrid"},
		Settings: []formats.Setting{{Name: "tier", Placeholder: "NAME", Help: "Take the labels of a TextGrid from this tier alone."}},
		Sniff:    sniff, Read: formats.ReadOne(Read), Write: formats.WriteMany(write),
	})
}

const binaryMark = "ooBinaryFile"

func sniff(in *formats.Input) formats.Confidence {
	head := in.TextHead()
	head = bytes.ToLower(head[:min(len(head), 400)])
	if bytes.Contains(head, []byte(`"ootextfile`)) && bytes.Contains(head, []byte(`textgrid"`)) || bytes.HasPrefix(in.Head(), []byte(binaryMark)) {
		return formats.Certain
	}
	return formats.No
}

// Read reads a TextGrid. The utterance is named after the file.
func Read(in *formats.Input) (*transcript.Utterance, error) {
	if bytes.HasPrefix(in.Head(), []byte(binaryMark)) {
		return nil, in.Errorf("found Praat's binary form, expected text; save it from Praat as a text file")
	}
	s := &scanner{text: in.Text(), next: formats.Position{File: in.Name, Line: 1, Column: 1}}
	if kind := s.quoted("the file type"); s.err == nil && strings.Contains(strings.ToLower(kind), "chronological") {
		s.fail("found the chronological form, expected the long or short one; save it from Praat as a text file")
	}
	if class := s.quoted("the object class"); s.err == nil && !strings.EqualFold(class, "TextGrid") {
		s.fail("found the class %.40q, expected TextGrid", class)
	}
	s.seconds()
	s.seconds()
	u := &transcript.Utterance{Name: transcript.NameOf(in.Name), Tiers: []transcript.Tier{}}
	if flag := s.token(flagToken, "<exists>"); strings.EqualFold(flag, "<exists>") {
		for n := s.count(); n > 0 && s.err == nil; n-- {
			u.Tiers = append(u.Tiers, s.tier())
		}
	}
	if kind, text := s.scan(); s.err == nil && kind != endToken {
		s.fail("found %.40q after the last tier; a size in the file is too small", text)
	}
	if s.err != nil {
		return nil, s.err
	}
	labels, err := labelsOf(u, in.Options.Settings["tier"])
	u.Alternatives = [][]transcript.Label{labels}
	return u, in.Wrap(err)
}

func (s *scanner) tier() transcript.Tier {
	class := s.quoted("the class of a tier")
	t := transcript.Tier{Points: strings.EqualFold(class, "TextTier")}
	if s.err == nil && !t.Points && !strings.EqualFold(class, "IntervalTier") {
		s.fail("found %.40q, expected IntervalTier or TextTier", class)
	}
	t.Name, t.Start, t.End = s.quoted("the name of a tier"), s.seconds(), s.seconds()
	for n := s.count(); n > 0 && s.err == nil; n-- {
		m := transcript.Mark{Start: s.seconds()}
		if m.End = m.Start; !t.Points {
			m.End = s.seconds()
		}
		m.Text = s.quoted("text in double quotes")
		t.Marks = append(t.Marks, m)
	}
	return t
}

type tokenKind int

const (
	endToken tokenKind = iota
	numberToken
	stringToken
	flagToken
)

// scanner yields the numbers, strings and <flags> of a file; as in Praat, all
// else is comment. Its first error sticks.
type scanner struct {
	text     *bufio.Reader
	at, next formats.Position
	err      error
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = s.at.Errorf(format, args...)
	}
}

func (s *scanner) peek() (byte, bool) {
	b, err := s.text.Peek(1)
	if err != nil && !errors.Is(err, io.EOF) {
		s.fail("%w", err)
	}
	if s.err != nil || err != nil {
		return 0, false
	}
	return b[0], true
}

func (s *scanner) skip() {
	c, _ := s.text.ReadByte()
	if s.next.Column++; c == '\n' {
		s.next.Line, s.next.Column = s.next.Line+1, 1
	}
}

// until consumes and returns the text before the first of the stop bytes.
func (s *scanner) until(stop string, b []byte) []byte {
	for c, ok := s.peek(); ok && strings.IndexByte(stop, c) < 0; c, ok = s.peek() {
		s.skip()
		if b = append(b, c); len(b) > formats.MaxLine {
			s.fail("the text is longer than %d MiB", formats.MaxLine>>20)
		} else if c == 0 {
			s.fail("found a zero byte, expected text; the file is damaged")
		}
	}
	return b
}

func (s *scanner) scan() (tokenKind, string) {
	for c, ok := s.peek(); ok; c, ok = s.peek() {
		s.at = s.next
		switch c {
		case ' ', '\t', '\n', '=':
			s.skip()
		case '!':
			s.until("\n", nil)
		case '[':
			s.until("]\n", nil)
		case '"':
			return stringToken, s.rest()
		default:
			switch word := string(s.until(" \t\n=\"", nil)); {
			case c == '<':
				return flagToken, word
			case c >= '0' && c <= '9' || c == '-' || c == '+' || c == '.' || strings.EqualFold(word, "nan") || strings.EqualFold(word, "inf"):
				return numberToken, word
			}
		}
	}
	s.at = s.next
	return endToken, ""
}

// rest reads a string, in which a quote is doubled.
func (s *scanner) rest() string {
	var b []byte
	for {
		s.skip()
		b = s.until(`"`, b)
		if _, ok := s.peek(); !ok {
			s.fail("the quote is not closed; the file may be cut short")
			return ""
		}
		s.skip()
		if c, _ := s.peek(); c != '"' {
			return string(b)
		}
		b = append(b, '"')
	}
}

func (s *scanner) token(want tokenKind, expected string) string {
	switch kind, text := s.scan(); kind {
	case want:
		return text
	case endToken:
		s.fail("found the end of the file, expected %s; it may be cut short", expected)
	default:
		s.fail("found %.40q, expected %s", text, expected)
	}
	return ""
}

func (s *scanner) quoted(expected string) string { return s.token(stringToken, expected) }

func (s *scanner) seconds() float64 {
	text := s.token(numberToken, "a time")
	v, ok := formats.ParseNumber(text)
	if !ok || max(v, -v) > columns.MaxSeconds {
		s.fail("found %.40q, expected a time in seconds", text)
	}
	return v
}

func (s *scanner) count() int {
	text := s.token(numberToken, "a size")
	v, _ := formats.ParseNumber(text)
	if !columns.IsCount(text) || v > formats.MaxCount {
		s.fail("found %.40q, expected a size up to %d", text, formats.MaxCount)
		return 0
	}
	return int(v)
}
