package release_test

import (
	"bytes"
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/summary"
	"github.com/accentkit/accentkit/tools/adapt/report"
	_ "github.com/accentkit/accentkit/transforms/pronounce"
)

// leaves lists the values of a JSON text by their paths, so that two texts are
// equal whatever their layout and the order of their keys.
func leaves(t *testing.T, text []byte, path string, into map[string]string) map[string]string {
	t.Helper()
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case json.Unmarshal(text, &object) == nil && len(object) > 0:
		for key, value := range object {
			leaves(t, value, path+"/"+key, into)
		}
	case json.Unmarshal(text, &list) == nil && len(list) > 0:
		for i, value := range list {
			leaves(t, value, path+"/"+strconv.Itoa(i), into)
		}
	default:
		into[path] = string(text)
	}
	return into
}

func TestReleasedFilesLoseNothing(t *testing.T) {
	for name, want := range map[string]string{
		"tables.json":     "accentkit-accent",
		"trees.json":      "accentkit-accent",
		"speakers.json":   "accentkit-speakers",
		"accent.rescorer": "accentkit-rescorer",
		"pass.acc":        "accentkit-accumulator",
		"summary.json":    "accentkit-summary",
	} {
		t.Run(name, func(t *testing.T) {
			released, err := os.ReadFile("testdata/" + name)
			if err != nil {
				t.Fatal(err)
			}
			in, err := formats.NewInput(bytes.NewReader(released), name, formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			format, err := in.Format()
			if err != nil || format.Name != want {
				t.Fatalf("detected %v, %v; want %s", format, err, want)
			}
			var written bytes.Buffer
			if err := format.WriteFile("-", format.Read(in), formats.Options{Stdout: &written}); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(leaves(t, released, "", map[string]string{}), leaves(t, written.Bytes(), "", map[string]string{})); diff != "" {
				t.Errorf("-released +written:\n%s", diff)
			}
		})
	}
}

func TestReleasedFilesAreUsable(t *testing.T) { scripttest.Run(t, "testdata/script") }

func TestReleasedSummaryMakesAPage(t *testing.T) {
	s, err := formats.Load[*summary.Summary]("testdata/summary.json", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	if err := report.WriteHTML(&page, s); err != nil || !strings.Contains(page.String(), "removed 81% of the word errors") {
		t.Errorf("the page lacks the verdict: %v", err)
	}
}
