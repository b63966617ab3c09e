package phonebigram_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/accentkit/accentkit/transforms/internal/phonebigram"
)

func TestAddOne(t *testing.T) {
	c := phonebigram.New(2)
	for _, word := range []string{"a b", "a sp b", "a", "sp", ""} {
		c.Add(strings.Fields(word), map[string]int{"a": 0, "b": 1})
	}
	got := [][]float64{c.After(0, 3), c.After(1, 3), c.After(2, 3), c.First(2)}
	want := [][]float64{{1. / 6, 3. / 6, 2. / 6}, {.2, .2, .6}, {4. / 6, 1. / 6, 1. / 6}, {.8, .2}}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}
