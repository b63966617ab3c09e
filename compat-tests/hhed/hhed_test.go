package hhed_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/testenv"
)

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata/script") }

// TestAgainstHHEd runs each case that golden.sh gave to the real tool.
func TestAgainstHHEd(t *testing.T) {
	binary, dir := scripttest.Binary(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/input")); err != nil {
		t.Fatal(err)
	}
	questions := string(read(t, dir, "qs.hed"))
	for line := range strings.Lines(string(read(t, "testdata/cases.tsv"))) {
		f := strings.Split(line, "\t")
		name, set, options, script := f[0], f[1], strings.Fields(f[2]), f[3]
		t.Run(name, func(t *testing.T) {
			script = strings.NewReplacer(";", "\n", "QUESTIONS", questions, "out/", name+".out/").Replace(script)
			out := filepath.Join(dir, name+".out")
			if err := os.WriteFile(filepath.Join(dir, "script.hed"), []byte(script), 0o666); err != nil {
				t.Fatal(err)
			}
			if err := os.Mkdir(out, 0o777); err != nil {
				t.Fatal(err)
			}
			testenv.Run(t, dir, binary, slices.Concat([]string{"HHEd"}, options, []string{"-H", set + ".mmf", "-M", out, "script.hed", set + ".list"})...)
			compareFolders(t, filepath.Join("testdata/golden", name), out)
		})
	}
}

func compareFolders(t *testing.T, want, got string) {
	t.Helper()
	wanted, _ := os.ReadDir(want)
	if made, _ := os.ReadDir(got); len(wanted) == 0 || len(made) != len(wanted) {
		t.Fatalf("made %v, want %v", made, wanted)
	}
	for _, entry := range wanted {
		name := entry.Name()
		if filepath.Ext(name) != ".mmf" {
			if !bytes.Equal(read(t, want, name), read(t, got, name)) {
				t.Errorf("%s differs:\n%s", name, read(t, got, name))
			}
			continue
		}
		c := formats.Comparison{Tolerance: 2e-5}
		load(t, want, name).Compare(load(t, got, name), &c)
		for _, d := range c.Differences {
			t.Error(d)
		}
	}
}

func load(t *testing.T, dir, name string) *hmm.Set {
	t.Helper()
	set, err := formats.Load[*hmm.Set](filepath.Join(dir, name), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return set
}
