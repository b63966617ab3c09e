package mmf

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

const byteOrderMark = "\xef\xbb\xbf"

// scanner splits a file into keywords and numbers. After the first error it
// is at the end for good, and every number is zero.
type scanner struct {
	window
	at  int // in data
	err error

	token      keyword // valid if peeked
	peeked     bool
	start, end int // of the token
	macro      hmm.MacroType
	kind       feature.Kind

	binary    bool // whether the last keyword was
	anyBinary bool
	last      int // where the last keyword or value began
}

func newScanner(in *formats.Input) *scanner {
	s := &scanner{window: window{file: in.Name, source: in.Reader}}
	// Binary definitions may follow text ones, so only what must be is decoded.
	if head := in.Head(); !isBinary(head) && (in.Options.Encoding != "" || bytes.IndexByte(head, 0) >= 0) {
		s.source = in.Text()
	}
	return s
}

// need makes n bytes available, if the file has them.
func (s *scanner) need(n int) {
	if len(s.data)-s.at < n && s.source != nil {
		if err := s.fill(s.at + n); err != nil {
			s.failAt(len(s.data), "%w", err)
		}
	}
}

// forget lets go of what has been read. It invalidates earlier positions.
func (s *scanner) forget() {
	if s.at > lookahead {
		s.drop(s.at)
		s.at, s.last, s.peeked = 0, 0, false
	}
}

// isBinary tells binary definitions from UTF-16, whose zero bytes start at once.
func isBinary(data []byte) bool {
	zero := bytes.IndexByte(data, 0)
	return zero > 0 && data[0] == ':' || zero > 1 && data[0] < 0xfe
}

func (s *scanner) position(at int) formats.Position {
	if s.anyBinary {
		return formats.Position{File: s.file, Offset: max(s.offset+int64(at), 1)}
	}
	line, column := s.place(at)
	return formats.Position{File: s.file, Line: line + 1, Column: column + 1}
}

func (s *scanner) failAt(at int, format string, args ...any) {
	if s.err == nil {
		s.err = s.position(at).Errorf(format, args...)
	}
	s.at, s.peeked, s.source = len(s.data), false, nil
}

// fail blames the last keyword or value that was read.
func (s *scanner) fail(format string, args ...any) { s.failAt(s.last, format, args...) }

// unexpected blames whatever comes next.
func (s *scanner) unexpected(expected string) {
	if s.peek() == kEnd {
		s.failAt(s.start, "the file ends where %s was expected; it may be cut short", expected)
		return
	}
	found := fmt.Sprintf("%.40q", s.data[s.start:s.wordEnd(s.start)])
	if s.token < kFeatureKind {
		found = s.token.String()
	}
	s.failAt(s.start, "found %s, expected %s", found, expected)
}

func isSpace(c byte) bool { return c == ' ' || c-'\t' <= '\r'-'\t' }

func (s *scanner) wordEnd(at int) int {
	for at < len(s.data) && !isSpace(s.data[at]) {
		at++
	}
	return at
}

func (s *scanner) skipSpace() {
	for s.need(lookahead); s.at < len(s.data); s.need(lookahead) {
		switch c := s.data[s.at]; {
		case isSpace(c):
			s.at++
		case c == byteOrderMark[0] && bytes.HasPrefix(s.data[s.at:], []byte(byteOrderMark)):
			s.at += len(byteOrderMark) // files joined with cat carry one for each part
		default:
			return
		}
	}
}

// peek returns the next keyword without consuming it.
func (s *scanner) peek() keyword {
	if s.peeked {
		return s.token
	}
	s.skipSpace()
	rest := s.data[s.at:]
	s.peeked, s.start, s.end, s.token = true, s.at, s.at+2, kUnrecognised
	switch {
	case len(rest) == 0:
		s.token, s.end = kEnd, s.at
	case len(rest) == 1:
	case rest[0] == '~':
		s.token, s.macro = kMacro, hmm.MacroType(rest[1]|0x20)
	case rest[0] == ':' && spellings[rest[1]] != "":
		s.token = keyword(rest[1])
	case rest[0] == '<':
		n := bytes.IndexByte(rest[:min(len(rest), 64)], '>')
		if n < 0 {
			break
		}
		s.end = s.at + n + 1
		if k, ok := keywords[string(rest[1:n])]; ok {
			s.token = k
		} else if k, ok := keywords[strings.ToUpper(string(rest[1:n]))]; ok {
			s.token = k
		} else if kind, err := feature.ParseKind(string(rest[1:n])); err == nil {
			s.token, s.kind = kFeatureKind, kind
		}
	}
	return s.token
}

// accept consumes the next keyword if it is k.
func (s *scanner) accept(k keyword) bool {
	if s.peek() != k {
		return false
	}
	s.at, s.last, s.peeked = s.end, s.start, false
	s.binary = k != kEnd && s.data[s.start] == ':'
	s.anyBinary = s.anyBinary || s.binary
	return true
}

func (s *scanner) expect(k keyword) {
	if !s.accept(k) {
		s.unexpected(k.String())
	}
}

func (s *scanner) atMacro(t hmm.MacroType) bool { return s.peek() == kMacro && s.macro == t }

// raw consumes n bytes of binary data; after an error it returns zeros.
func (s *scanner) raw(n int) []byte {
	s.need(n)
	if s.last = s.at; len(s.data)-s.at < n {
		s.fail("the file ends inside a number; it may be cut short")
		return make([]byte, n)
	}
	s.at += n
	return s.data[s.last:s.at]
}

// integer reads a number between low and high, which takes size bytes in binary.
func (s *scanner) integer(size int, what string, low, high int) int {
	n := 0
	if s.binary {
		for _, c := range s.raw(size) {
			n = n<<8 | int(c)
		}
	} else {
		s.skipSpace()
		for s.last = s.at; s.at < len(s.data) && isDigit(s.data[s.at]); s.at++ {
			n = min(n*10+int(s.data[s.at]-'0'), math.MaxInt32/10-1)
		}
		if s.at == s.last || s.at < len(s.data) && s.data[s.at] == '.' {
			s.at = s.last
			s.unexpected(what)
		}
	}
	if s.err == nil && (n < low || n > high) {
		found, expected := fmt.Sprint(n), fmt.Sprintf("%d to %d", low, high)
		if !s.binary {
			found = fmt.Sprintf("%.20s", s.data[s.last:s.at])
		}
		if low == high {
			expected = fmt.Sprint(low)
		}
		s.fail("found %s for %s, expected %s", found, what, expected)
	}
	if s.err != nil {
		return 0
	}
	return n
}

func (s *scanner) short(what string, low, high int) int { return s.integer(2, what, low, high) }
func (s *scanner) long(what string, low, high int) int  { return s.integer(4, what, low, high) }

// number reads a finite number; ok is false, with no error yet, if text has none.
func (s *scanner) number() (v float32, ok bool) {
	if s.binary {
		if v = math.Float32frombits(binary.BigEndian.Uint32(s.raw(4))); !finite(v) {
			s.fail("found %v, expected a finite number", v)
		}
		return v, s.err == nil
	}
	s.skipSpace()
	v, n := parseFloat(s.data[s.at:])
	if end := s.at + n; n == 0 || end < len(s.data) && !isSpace(s.data[end]) && strings.IndexByte("<~*-:", s.data[end]) < 0 {
		return 0, false
	}
	s.last = s.at
	s.at += n
	return v, true
}

func (s *scanner) float(what string) float32 {
	v, ok := s.number()
	if !ok {
		s.unexpected("a finite number for " + what)
	}
	return v
}

// floats reads n numbers that follow keyword k, and refuses negative ones unless signed.
func (s *scanner) floats(k keyword, n int, signed bool) []float32 {
	values := make([]float32, 0, min(n, lookahead))
	for len(values) < n && s.err == nil {
		if v, length := parseUsual(s.data[s.at:]); length > 0 && !s.binary && (signed || v >= 0) {
			values, s.at = append(values, v), s.at+length
			continue
		}
		v, ok := s.number()
		if !ok {
			s.unexpected(fmt.Sprintf("a finite number (value %d of the %d of %v)", len(values)+1, n, k))
		} else if v < 0 && !signed {
			s.fail("found %g as value %d of %v, which cannot be negative", v, len(values)+1, k)
		}
		values = append(values, v)
	}
	return values
}

// name reads a string, which is text in binary files too.
func (s *scanner) name(what string) string {
	s.skipSpace()
	rest := s.data[s.at:]
	if s.last = s.at; len(rest) == 0 {
		s.unexpected(what)
		return ""
	}
	if q := rest[0]; q == '"' || q == '\'' {
		for i := 1; i < len(rest) && !isLineEnd(rest[i]); i++ {
			// X-SAMPA's "r\" ends at its second quote if nothing follows on the line.
			if rest[i] == '\\' && (i+2 >= len(rest) || rest[i+1] != q || !isLineEnd(rest[i+2])) {
				i++
			} else if rest[i] == q {
				s.at += i + 1
				return quoting.Unescape(string(rest[1:i]))
			}
		}
		if q == '"' {
			s.fail("%s has no closing quote", what)
			return ""
		}
	}
	s.at = s.wordEnd(s.at)
	return quoting.Unescape(string(s.data[s.last:s.at]))
}

// choice reads one of the given words, in any case.
func (s *scanner) choice(words ...string) string {
	s.skipSpace()
	for _, w := range words {
		if end := s.at + len(w); end <= len(s.data) && strings.EqualFold(string(s.data[s.at:end]), w) {
			s.last, s.at = s.at, end
			return w
		}
	}
	s.unexpected(strings.Join(words, " or "))
	return ""
}
