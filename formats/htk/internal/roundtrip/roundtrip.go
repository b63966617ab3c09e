// Package roundtrip holds the checks that the tests of one-item codecs share.
package roundtrip

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
)

// Item is what such a codec reads.
type Item interface {
	formats.Item
	formats.Comparer
	formats.Checker
	formats.Summariser
}

// Codec names a registered format whose items are of type T.
type Codec[T Item] string

// Read parses a text. Errors call it "standard input".
func (c Codec[T]) Read(text string) (T, error) {
	return formats.Load[T]("-", formats.Options{Format: string(c), Stdin: strings.NewReader(text)})
}

// Check writes an item, fails unless that reads back the same, and returns what was written.
func (c Codec[T]) Check(tb testing.TB, item T) string {
	tb.Helper()
	var text strings.Builder
	if err := formats.Save("-", string(c), item, formats.Options{Stdout: &text}); err != nil {
		tb.Fatal(err)
	}
	back, err := c.Read(text.String())
	if err != nil {
		tb.Fatalf("%v in %q", err, &text)
	}
	comparison := formats.Comparison{Tolerance: 1e-6}
	if item.Compare(back, &comparison); comparison.Differences != nil {
		tb.Fatalf("%v in %q", comparison.Differences, &text)
	}
	return text.String()
}

// Refuses fails unless each text gives an error that holds the words beside it.
func (c Codec[T]) Refuses(t *testing.T, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if _, err := c.Read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

// Fuzz checks that whatever reads can be inspected, written and read again.
func (c Codec[T]) Fuzz(f *testing.F, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if item, err := c.Read(text); err == nil {
			item.Check(func(formats.Problem) {})
			item.Summarise(&formats.Summary{})
			c.Check(t, item)
		}
	})
}
