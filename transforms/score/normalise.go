package score

import (
	"slices"

	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/casefold"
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
			l = casefold.Upper(l)
		}
		out = append(out, l)
	}
	return out
}
