package score

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats/transcript"
)

// Normaliser rewrites labels before they are compared. Its steps run in the
// order of its fields; the zero value changes nothing.
type Normaliser struct {
	// StripContext turns a-b+c into b.
	StripContext bool
	// Equivalent maps a label to the one that stands for it.
	Equivalent map[string]string
	// Ignore lists labels to remove, such as silence.
	Ignore []string
	// FoldCase turns labels to upper case.
	FoldCase bool
}

// Apply returns the rewritten labels in a new slice.
func (n Normaliser) Apply(labels []string) []string {
	out := make([]string, 0, len(labels))
	for _, l := range labels {
		if n.StripContext {
			l = transcript.Centre(l)
		}
		if to, ok := n.Equivalent[l]; ok {
			l = to
		}
		if slices.Contains(n.Ignore, l) {
			continue
		}
		if n.FoldCase {
			l = upper(l)
		}
		out = append(out, l)
	}
	return out
}

// upper leaves text in other encodings alone: ToUpper would make all their
// letters one replacement character, and so equal.
func upper(label string) string {
	if utf8.ValidString(label) {
		return strings.ToUpper(label)
	}
	b := []byte(label)
	for i, c := range b {
		if 'a' <= c && c <= 'z' {
			b[i] = c - 'a' + 'A'
		}
	}
	return string(b)
}
