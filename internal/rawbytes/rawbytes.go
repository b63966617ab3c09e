// Package rawbytes carries names in GBK, Latin-1 and the like through JSON and
// Kong, which would turn each byte that is not UTF-8 into U+FFFD.
package rawbytes

import (
	"strings"
	"unicode/utf8"
)

// Such a byte travels as the private-use character byteBase plus its value.
const byteBase = 0xF0000

func standsForByte(r rune) bool { return r >= byteBase+utf8.RuneSelf && r <= byteBase+0xFF }

// Escape returns a name as valid UTF-8.
func Escape(name string) string {
	var b strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && size == 1 || standsForByte(r) {
			r, size = byteBase+rune(name[0]), 1
		}
		b.WriteRune(r)
		name = name[size:]
	}
	return b.String()
}

// Unescape undoes [Escape].
func Unescape(name string) string {
	var b strings.Builder
	for _, r := range name {
		if standsForByte(r) {
			b.WriteByte(byte(r - byteBase))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
