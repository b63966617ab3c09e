// Package train_test compares the training commands with real HTK and Kaldi.
package train_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }

func fileNames(t *testing.T, dir string) (names []string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func TestToolsGiveHTKsFiles(t *testing.T) {
	binary := scripttest.Binary(t)
	cases, err := os.ReadFile(filepath.Join("testdata", "cases"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(cases)) {
		words := strings.Fields(line)
		if words[0] == "#" {
			continue
		}
		t.Run(words[0], func(t *testing.T) {
			t.Parallel()
			out, golden := t.TempDir(), filepath.Join("golden", words[0])
			args := []string{words[1]}
			if !slices.Contains(words, "-I") {
				args = append(args, "-I", "input/phones.mlf")
			}
			if !slices.Contains(words, "-S") {
				args = append(args, "-S", "input/speech.scp")
			}
			for _, word := range words[2:] {
				args = append(args, strings.Replace(word, "OUT", out, 1))
			}
			testenv.Run(t, "testdata", binary, args...)
			want := fileNames(t, filepath.Join("testdata", golden))
			if got := fileNames(t, out); !slices.Equal(got, want) {
				t.Fatalf("wrote %v, want %v", got, want)
			}
			for _, name := range want {
				testenv.Run(t, "testdata", binary, "diff", "--tolerance", "0.001", filepath.Join(golden, name), filepath.Join(out, name))
			}
		})
	}
}
