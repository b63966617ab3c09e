package casefold_test

import (
	"testing"

	"github.com/accentkit/accentkit/internal/casefold"
)

func TestOnlyKnownLettersFold(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"Été", "éTÉ"}:           true,
		{"a\xe9", "A\xe9"}:       true,
		{"a\xe9", "a\xe8"}:       false,
		{"\xb0\xa1", "\xb0\xa2"}: false,
	} {
		if casefold.Equal(pair[0], pair[1]) != want || (casefold.Upper(pair[0]) == casefold.Upper(pair[1])) != want {
			t.Errorf("%q: want equal to be %v", pair, want)
		}
	}
}
