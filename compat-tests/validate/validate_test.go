// Package validate_test damages sound Kaldi directories one way at a time, and
// holds check to the verdicts of Kaldi's own validators.
package validate_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/tools/check"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func lines(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

func TestVerdictsAreKaldis(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	testdata, err := filepath.Abs("testdata")
	cases, verdicts := lines(t, "cases"), lines(t, "verdicts")
	if err != nil || len(cases) != len(verdicts) {
		t.Fatalf("%d cases with %d verdicts: %v", len(cases), len(verdicts), err)
	}
	for i, line := range cases {
		kind, damage, _ := strings.Cut(line, " ")
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(filepath.Join(testdata, kind))); err != nil {
			t.Fatal(err)
		}
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", `FSTS=$0/fsts; . "$0/damage.sh"; `+damage, testdata)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", line, err, out)
		}
		report, err := check.Run(t.Context(), check.Options{Paths: []string{dir}})
		if err != nil {
			t.Fatal(err)
		}
		if report.OK != (verdicts[i] == "accepts") || report.Files[0].Format == "" || damage == ":" && len(report.Problems) > 0 {
			t.Errorf("%s: Kaldi %s it, and check finds %v", line, verdicts[i], report.Problems)
		}
	}
}
