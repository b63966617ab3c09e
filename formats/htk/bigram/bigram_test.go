package bigram_test

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/bigram"
)

func FuzzRead(f *testing.F) {
	f.Add("<s> 0 0.5*2\na 0 1 0\n</s> 0*3\n")
	f.Add("a 0*999999999999\n")
	f.Add("/* c */\n>SENTENCE-END a\n>a SENTENCE-END\n")
	f.Fuzz(func(t *testing.T, text string) {
		in, err := formats.NewInput(strings.NewReader(text), "bigram", formats.Options{})
		if err != nil {
			return
		}
		words, rows, err := bigram.ReadMatrix(in)
		for _, row := range rows {
			if err == nil && len(row) != len(words) {
				t.Fatalf("a row has %d values for %d words", len(row), len(words))
			}
		}
		in, _ = formats.NewInput(strings.NewReader(text), "pairs", formats.Options{})
		_, _ = bigram.ReadPairs(in)
	})
}
