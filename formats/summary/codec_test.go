package summary_test

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/summary"
)

func TestDamageIsRefused(t *testing.T) {
	const text = `{"format":"accentkit-summary","version":1,"verdict":"","changed":false,"measured":false,"inputs":[],"steps":[],
		"files":[],"commands":[],"confusions":{"phones":["a"],"counts":[[3,1]]}}`
	for _, c := range [][3]string{
		{`"version":1`, `"version":2`, "version 2 of the format"},
		{`"changed":false,`, "", `"changed" is missing`},
		{"[3,1]", "[3]", "a last column of deletions"},
	} {
		_, err := formats.Load[*summary.Summary]("-", formats.Options{Stdin: strings.NewReader(strings.Replace(text, c[0], c[1], 1))})
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("without %s: got %v, want %q", c[0], err, c[2])
		}
	}
}
