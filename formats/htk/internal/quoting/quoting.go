// Package quoting reads and writes HTK's strings. A string is a run of
// non-blank bytes, or text between two single or two double quotes; a backslash
// escapes the next byte, or starts three octal digits.
package quoting

import (
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
)

// Cut reads the first string of s, skipping leading blanks, and returns it with
// the rest. quoted says whether it stood in quotes; ok is false if s is blank.
//
// Cut never crosses a line. Where HTK would swallow what follows, it keeps the
// bytes: an unmatched quote ('em) and a backslash that ends a field (r\) are
// literal.
func Cut(s string) (value, rest string, quoted, ok bool) {
	s = SkipBlanks(s)
	if s == "" {
		return "", "", false, false
	}
	if q := s[0]; q == '"' || q == '\'' {
		for i := 1; i < len(s); i++ {
			if s[i] == '\\' {
				i++
			} else if s[i] == q && (i+1 == len(s) || s[i+1] == ' ' || s[i+1] == '\t') {
				return Unescape(s[1:i]), s[i+1:], true, true
			}
		}
	}
	end := 0
	for end < len(s) && s[end] != ' ' && s[end] != '\t' {
		end++
	}
	return Unescape(s[:end]), s[end:], false, true
}

// Unescape resolves the backslash escapes of s. A final backslash stays.
func Unescape(s string) string {
	if !strings.Contains(s, `\`) {
		return s
	}
	b := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		switch {
		case s[i] != '\\' || i+1 == len(s):
			b = append(b, s[i])
		case i+3 < len(s) && s[i+1] <= '3' && isOctal(s[i+1]) && isOctal(s[i+2]) && isOctal(s[i+3]):
			b = append(b, (s[i+1]-'0')<<6|(s[i+2]-'0')<<3|(s[i+3]-'0'))
			i += 3
		case i > 0 && belongs(s, i):
			b = append(b, s[i])
		default:
			i++
			b = append(b, s[i])
		}
	}
	return string(b)
}

// belongs reports whether the backslash at i escapes nothing that needs it and
// is part of a symbol: X-SAMPA's r\` or r\_B, or a Shift-JIS, Big5 or GBK character.
func belongs(s string, i int) bool {
	before, after := s[i-1], s[i+1]
	if before > 0x80 {
		return after != '\\' && after != '"' && after != '\'' && !utf8.ValidString(s)
	}
	return strings.IndexByte("BGHIJKLMNORUXhjlprsvxz3@?!|=", before) >= 0 && strings.IndexByte("`_:+-=~", after) >= 0
}

func isOctal(c byte) bool { return c >= '0' && c <= '7' }

// WarnOfMisreading warns of each string of the current line that HTK reads
// otherwise than [Cut] does.
func WarnOfMisreading(lines *formats.Lines, opts formats.Options) {
	line := lines.Text()
	for rest := line; strings.ContainsAny(rest, `\'"`); {
		rest = strings.TrimLeft(rest, " \t")
		at := lines.At(len(line) - len(rest) + 1)
		value, after, quoted, _ := Cut(rest)
		raw := rest[:len(rest)-len(after)]
		if !quoted && (raw[0] == '"' || raw[0] == '\'') {
			opts.Warnf(at, "quoting", "HTK would take the start of %s for a quote; it needs a backslash before it", raw)
		} else if strings.Count(value, `\`) > strings.Count(raw, `\\`)+strings.Count(raw, `\134`) {
			opts.Warnf(at, "quoting", "HTK would take the backslash in %s for an escape; it needs doubling", raw)
		}
		rest = after
	}
}

// Style chooses how a string is written.
type Style struct {
	// Quote surrounds the string. When it is zero, a leading quote is escaped
	// and only a string that is empty or holds a blank is quoted.
	Quote byte
	// Octal writes bytes above 127 as octal escapes, as HTK does by default.
	Octal bool
	// Enclose puts a string that starts with a quote inside the other kind of
	// quote, as HTK does in label files, instead of escaping it.
	Enclose bool
}

// Append appends s in a form that both HTK and [Cut] read back unchanged.
func Append(dst []byte, s string, style Style) []byte {
	q := style.Quote
	if q == 0 && (s == "" || strings.Contains(s, " ")) {
		q = '"'
	}
	if q == 0 && style.Enclose && (s[0] == '"' || s[0] == '\'') {
		q = '"' + '\'' - s[0]
	}
	if q != 0 {
		dst = append(dst, q)
	}
	for i := range len(s) {
		switch c := s[i]; {
		case c < ' ' || c == 0x7f || c > 0x7f && style.Octal:
			dst = append(dst, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
		case c == '\\' || c == q || q == 0 && i == 0 && (c == '"' || c == '\''):
			dst = append(dst, '\\', c)
		default:
			dst = append(dst, c)
		}
	}
	if q != 0 {
		dst = append(dst, q)
	}
	return dst
}

// SkipBlanks removes leading spaces and tabs, several times as fast as strings.TrimLeft.
func SkipBlanks(s string) string {
	for s != "" && (s[0] == ' ' || s[0] == '\t') {
		s = s[1:]
	}
	return s
}
