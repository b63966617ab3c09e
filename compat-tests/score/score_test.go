package score_test

import (
	"encoding/json"
	"errors"
	"fmt"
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

func TestSclite(t *testing.T) {
	dir := filepath.Join("testdata", "nist")
	cases, err := os.ReadFile(filepath.Join(dir, "cases"))
	want, err2 := os.ReadFile(filepath.Join(dir, "totals"))
	if err := errors.Join(err, err2); err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for line := range strings.Lines(strings.NewReplacer("-D", "--optional-words", "-F", "--fragments").Replace(string(cases))) {
		f := strings.Fields(line)
		var c struct {
			Sentences, Words, Hits, Substitutions, Deletions, Insertions int
			Wrong                                                        int `json:"sentence_errors"`
		}
		if err := json.Unmarshal([]byte(testenv.Run(t, dir, scripttest.Binary(t), append([]string{"score", "--json"}, f[1:]...)...)), &c); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintln(&got, f[0], c.Sentences, c.Words, c.Hits, c.Substitutions, c.Deletions, c.Insertions, c.Substitutions+c.Deletions+c.Insertions, c.Wrong)
	}
	if diff := cmp.Diff(string(want), got.String()); diff != "" {
		t.Errorf("(-sclite +ours):\n%s", diff)
	}
}
