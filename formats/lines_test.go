package formats_test

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
)

func TestParseNumberAgreesWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.StringMatching(`-?[0-9]{0,9}\.?[0-9]{0,9}[.e-]?`).Draw(t, "s")
		want, err := strconv.ParseFloat(s, 64)
		if got, ok := formats.ParseNumber(s); ok != (err == nil) || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("got %g, %t; want %g, %v", got, ok, want, err)
		}
	})
}
