// Package shell spells command lines for a POSIX shell.
package shell

import (
	"slices"
	"strings"
)

// Line is a program and its arguments.
type Line []string

// With adds a flag once for each value that is not empty.
func (l Line) With(flag string, values ...string) Line {
	for _, v := range values {
		if v != "" {
			l = append(slices.Clip(l), flag, v)
		}
	}
	return l
}

// String quotes the words that need it.
func (l Line) String() string {
	quoted := make([]string, len(l))
	for i, word := range l {
		if quoted[i] = word; !Plain(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// And joins lines so that each runs if the one before succeeded.
func And(lines ...Line) string {
	steps := make([]string, len(lines))
	for i, l := range lines {
		steps[i] = l.String()
	}
	return strings.Join(steps, " && ")
}

// Plain reports whether a word needs no quoting.
func Plain(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return r < 0x80 && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z') && !strings.ContainsRune("_-+=/.,:@", r)
	})
}
