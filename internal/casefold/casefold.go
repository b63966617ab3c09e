// Package casefold changes the case of names that may not be UTF-8. Package strings
// would make all their letters one replacement character, and so equal.
package casefold

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Upper returns a name in upper case.
func Upper(name string) string { return recase(name, unicode.ToUpper) }

// Lower returns a name in lower case.
func Lower(name string) string { return recase(name, unicode.ToLower) }

// Equal reports whether two names differ only in case.
func Equal(a, b string) bool { return Lower(a) == Lower(b) }

func recase(name string, to func(rune) rune) string {
	if utf8.ValidString(name) {
		return strings.Map(to, name)
	}
	b := []byte(name)
	for i, c := range b {
		if c < utf8.RuneSelf {
			b[i] = byte(to(rune(c)))
		}
	}
	return string(b)
}
