package score

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/tools/internal/cli"
)

func TestMixedEncodingsAreReported(t *testing.T) {
	file := func(word string) *transcripts {
		return &transcripts{names: []string{"u"}, byName: map[string]utterance{"u": {alternatives: []text{{{wordings: [][]string{{word}}}}}}}}
	}
	for word, want := range map[string]bool{"café": true, "caf\xe9": false, "tea": false} {
		var warnings strings.Builder
		new(scoring).suggest(&cli.Env{Stderr: &warnings}, file("caf\xe9"), file(word))
		if strings.Contains(warnings.String(), "--encoding") != want {
			t.Errorf("%q: warnings %q", word, warnings.String())
		}
	}
}
