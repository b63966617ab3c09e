// Package labeledit_test compares HLEd, HDMan and the text codecs with real HTK.
package labeledit_test

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata/script") }

// content is empty for a file that does not exist.
func content(t *testing.T, path ...string) string {
	t.Helper()
	b, err := os.ReadFile(filepath.Join(path...))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	return string(b)
}

func TestOutputIsHTKsByteForByte(t *testing.T) {
	binary, cases := scripttest.Binary(t), content(t, "testdata", "cases")
	if cases == "" {
		t.Fatal("there are no cases")
	}
	for line := range strings.Lines(cases) {
		name, args := strings.Fields(line)[0], strings.Fields(line)[1:]
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS("testdata/input")); err != nil {
				t.Fatal(err)
			}
			stdout := testenv.Run(t, dir, binary, args...)
			for file, got := range map[string]string{"out": content(t, dir, "out"), "list": content(t, dir, "list"), "stdout": stdout} {
				if diff := cmp.Diff(content(t, "testdata", "golden", name+"."+file), got); diff != "" {
					t.Errorf("%s (-HTK +ours):\n%s", file, diff)
				}
			}
		})
	}
}

func TestHTKReadsOurCopyOfWhatItReads(t *testing.T) {
	corpus, hled, binary := testenv.Shared(t, "corpus"), testenv.HTK(t, "HLEd"), scripttest.Binary(t)
	dir := t.TempDir()
	for name, text := range map[string]string{"empty": "", "a.lab": "a\n"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for folder, args := range map[string]string{"mlf": "empty FILE", "lab": "empty FILE", "dict": "-d FILE empty a.lab", "hled": "FILE a.lab"} {
		paths, _ := filepath.Glob(filepath.Join(corpus, folder, "*"))
		for _, path := range paths {
			reads := func(file string) error {
				cmd := exec.CommandContext(t.Context(), hled, strings.Fields("-i out "+strings.Replace(args, "FILE", file, 1))...)
				cmd.Dir = dir
				return cmd.Run()
			}
			if reads(path) != nil || strings.HasSuffix(content(t, path), "(etc.)\n") { // only our HTK tools pass a stray line
				continue
			}
			testenv.Run(t, dir, binary, "convert", path, "copy")
			if err := reads("copy"); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}
