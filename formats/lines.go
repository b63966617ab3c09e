package formats

import (
	"bufio"
	"bytes"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Lines reads text line by line, and knows its position.
type Lines struct {
	scanner *bufio.Scanner
	file    string
	number  int
	line    []byte
	opts    Options // its Warn is cleared after the first odd space
	ended   bool    // whether the line had its line end
	err     error
}

// Lines returns a line reader over [Input.Text].
func (in *Input) Lines() *Lines {
	s := bufio.NewScanner(in.Text())
	s.Buffer(make([]byte, 0, 16<<10), MaxLine)
	l := &Lines{scanner: s, file: in.Name, opts: in.Options, err: in.impostor()}
	s.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		n, line, err := bufio.ScanLines(data, atEOF)
		l.ended = n > len(line)
		return n, line, err
	})
	return l
}

// Next advances to the next line that is not blank. It returns false at the
// end or on an error, which [Lines.Err] then gives.
func (l *Lines) Next() bool {
	for l.NextRaw() {
		if len(l.line) > 0 && l.line[0] > ' ' || len(bytes.Trim(l.line, " \t")) > 0 {
			return true
		}
	}
	return false
}

// NextRaw is like [Lines.Next] but also stops at blank lines.
func (l *Lines) NextRaw() bool {
	if l.err != nil {
		return false
	}
	more := l.scanner.Scan()
	at := Position{File: l.file, Line: l.number + 1}
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		l.err = at.Errorf("the line is longer than %d MiB", MaxLine>>20)
	case err != nil && (!more || !l.ended):
		l.err = &Error{at, err}
	case more:
		l.number++
		// Files joined with cat carry a mark in front of each part.
		l.line = bytes.TrimPrefix(l.scanner.Bytes(), []byte(byteOrderMark))
		if i := bytes.IndexByte(l.line, 0); i >= 0 {
			l.err = l.At(i + 1).Errorf("found a zero byte, expected text; the file is binary or damaged")
		}
		if len(l.line) > 2*MaxFields && l.Field(MaxFields).Column <= len(l.line) {
			l.err = l.Field(MaxFields).Errorf("the line has more than %d fields; its line ends may have been lost", MaxFields)
		}
		if l.opts.Warn != nil && !l.opts.Pedantic { // a pedantic caller lists them all itself
			l.warnOfOddSpace()
		}
	}
	return more && l.err == nil
}

func (l *Lines) warnOfOddSpace() {
	if bytes.IndexByte(l.line, 0xc2) < 0 && bytes.IndexByte(l.line, 0xe3) < 0 { // the bytes that they begin with
		return
	}
	for _, space := range [...]string{"\u00a0", "\u3000"} {
		if i := bytes.Index(l.line, []byte(space)); i >= 0 && utf8.Valid(l.line) {
			l.opts.Warnf(l.At(i+1), "odd-space", "%U looks like a space but does not separate fields; `accentkit check` lists such characters", []rune(space)[0])
			l.opts.Warn = nil
		}
	}
}

// Err returns the error that stopped reading, if any.
func (l *Lines) Err() error { return l.err }

// Bytes returns the current line, valid until the next call of Next.
func (l *Lines) Bytes() []byte { return l.line }

// Text returns the current line.
func (l *Lines) Text() string { return string(l.line) }

// Fields returns the fields of the current line.
func (l *Lines) Fields() []string { return Fields(l.Text()) }

// Number returns the number of the current line, from 1.
func (l *Lines) Number() int { return l.number }

// At returns the position of a column, from 1, of the current line.
func (l *Lines) At(column int) Position {
	return Position{File: l.file, Line: l.number, Column: column}
}

// Field returns the position of a field, from 0, of the current line, or of
// the line's end if it has too few.
func (l *Lines) Field(index int) Position {
	for i, c := range l.line {
		if !isBlank(rune(c)) && (i == 0 || isBlank(rune(l.line[i-1]))) {
			if index--; index < 0 {
				return l.At(i + 1)
			}
		}
	}
	return l.At(len(l.line) + 1)
}

// Errorf returns an [*Error] at the first field of the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return l.Field(0).Errorf(format, args...)
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' }

// Fields splits a line on ASCII space and tab only: other spaces belong to words.
func Fields(line string) []string {
	// Once this is inlined, a caller that does not keep a short list has it on its stack.
	return appendFields(make([]string, 0, 6), line)
}

func appendFields(fields []string, line string) []string {
	start := 0
	for i := 0; i <= len(line); i++ {
		if i == len(line) || line[i] == ' ' || line[i] == '\t' {
			if i > start {
				fields = append(fields, line[start:i])
			}
			start = i + 1
		}
	}
	return fields
}

// ParseNumber parses a finite decimal number. Unlike strconv.ParseFloat it
// refuses "nan", "inf" and hexadecimal, which are words or phones in our files.
func ParseNumber(s string) (v float64, ok bool) {
	if v, ok = plainDecimal(s); ok {
		return v, true
	}
	for i := range len(s) {
		if c := s[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil && !math.IsInf(v, 0)
}

// plainDecimal reads a number such as -1.25 whose digits, and their power of ten, are
// exact as floats. One division then rounds it correctly.
func plainDecimal(s string) (v float64, ok bool) {
	digits, whole, power, point := strings.TrimPrefix(s, "-"), int64(0), int64(1), false
	if len(digits) == 0 || len(digits) > 15 || digits == "." {
		return 0, false
	}
	for i := range len(digits) {
		switch c := digits[i]; {
		case c-'0' <= 9:
			if whole = 10*whole + int64(c-'0'); point {
				power *= 10
			}
		case c == '.' && !point:
			point = true
		default:
			return 0, false
		}
	}
	if v = float64(whole) / float64(power); len(digits) < len(s) {
		v = -v
	}
	return v, true
}
