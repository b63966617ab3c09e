package recogniser

import (
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/tools/speech"
)

// Shard is a flag of the form I/N: every Nth utterance, from the Ith. The zero
// value is all of them.
type Shard struct{ index, count int }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Shard) UnmarshalText(text []byte) error {
	first, second, _ := strings.Cut(string(text), "/")
	index, _ := strconv.Atoi(first)
	count, _ := strconv.Atoi(second)
	if index < 1 || index > count {
		return fmt.Errorf("found %q, expected I/N with I from 1 to N, such as 2/8", text)
	}
	s.index, s.count = index-1, count
	return nil
}

// Of yields the shard's utterances.
func (s Shard) Of(source *speech.Source) iter.Seq2[*speech.Utterance, error] {
	return func(yield func(*speech.Utterance, error) bool) {
		i := 0
		for u, err := range source.All() {
			if (err != nil || i%max(s.count, 1) == s.index) && !yield(u, err) {
				return
			}
			i++
		}
	}
}

// Len returns the number of the shard's utterances, or 0 if it is not known.
func (s Shard) Len(source *speech.Source) int {
	count := max(s.count, 1)
	return (source.Len() + count - 1 - s.index) / count
}
