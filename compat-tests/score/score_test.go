package score_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func TestHResults(t *testing.T) {
	cases, err := os.ReadFile(filepath.Join("testdata", "hresults.txt"))
	if err != nil {
		t.Fatal(err)
	}
	date := regexp.MustCompile(`.*(Date:|Analysis at).*\n`)
	for line := range strings.Lines(string(cases)) {
		f := strings.Fields(line)
		want, err := os.ReadFile(filepath.Join("testdata", "golden", f[0]+".txt"))
		if err != nil {
			t.Fatal(err)
		}
		args := slices.Concat([]string{"HResults"}, f[2:], []string{"-I", f[1] + ".ref", f[1] + ".list", f[1] + ".hyp"})
		got := date.ReplaceAllString(testenv.Run(t, "testdata", scripttest.Binary(t), args...), "")
		if diff := cmp.Diff(string(want), got); diff != "" {
			t.Errorf("%s (-HTK +ours):\n%s", f[0], diff)
		}
	}
}
