// Package manual_test runs the commands that the manual shows.
package manual_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

// A block of shell commands may name, after its language, what it needs besides accentkit.
var block = regexp.MustCompile("(?ms)^```(sh|go)(?: (\\w+))?\n(.*?)^```")

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestWalkThroughsRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a shell")
	}
	root, bin := testenv.Root(t), filepath.Dir(scripttest.Binary(t))
	_, noKaldi := os.Stat(os.Getenv("KALDI_BIN"))
	for _, page := range []string{"htk-recipe", "kaldi", "neural", "aligner", "go", "adapt"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			script, dir := "", t.TempDir()
			for _, b := range block.FindAllStringSubmatch(read(t, filepath.Join(root, "docs", page+".md")), -1) {
				if language, needs, text := b[1], b[2], b[3]; language == "go" {
					if err := os.WriteFile(filepath.Join(dir, "main.go"), []byte(text), 0o666); err != nil {
						t.Fatal(err)
					}
				} else if needs == "" || needs == "kaldi" && noKaldi == nil {
					// The shell would go on after a failure on the left of &&.
					script += strings.ReplaceAll(text, " && ", "\n")
				}
			}
			if !strings.Contains(script, "accentkit demo") {
				t.Fatal("the page does not start from the demo")
			}
			run := exec.CommandContext(t.Context(), "sh", "-ex", "-c", script)
			run.Dir, run.Env = dir, append(os.Environ(), "CLONE="+root, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
			if out, err := run.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, out)
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	root := testenv.Root(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	link, heading := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`), regexp.MustCompile(`(?m)^#+ (.*)$`)
	dropped := regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		for _, l := range link.FindAllStringSubmatch(read(t, page), -1) {
			target := page
			if l[1] != "" {
				target = filepath.Join(filepath.Dir(page), l[1])
			}
			_, err := os.Stat(target)
			text, _ := os.ReadFile(target)
			found := err == nil && l[2] == ""
			for _, h := range heading.FindAllStringSubmatch(string(text), -1) {
				found = found || l[2] == strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
			}
			if !found {
				t.Errorf("%s: %s leads nowhere", filepath.Base(page), l[0])
			}
		}
	}
}
