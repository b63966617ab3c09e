package kaldi_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/internal/testenv"
)

// rewrite reads a file in its detected format and writes it back to memory.
func rewrite(t *testing.T, path string, opts formats.Options) (format string, data []byte) {
	t.Helper()
	in, err := formats.Open(path, opts)
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	f, err := in.Format()
	if err != nil {
		t.Fatal(err)
	}
	var buffer bytes.Buffer
	opts.Stdout = &buffer
	if err := f.WriteFile("-", f.Read(in), opts); err != nil {
		t.Fatal(err)
	}
	return f.Name, buffer.Bytes()
}

func content(t *testing.T, path string) []byte {
	t.Helper()
	in, err := formats.Open(path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	data, err := io.ReadAll(in)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCorpusIsWrittenBackByteForByte(t *testing.T) {
	for _, folder := range []string{"kaldi-ark", "kaldi-model"} {
		paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", folder), "*"))
		if len(paths) == 0 {
			t.Errorf("%s is empty", folder)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				want := content(t, path)
				if filepath.Base(path) == "ChristianIbaoc__1best.ali" { // cut short; Kaldi refuses it too
					path, want = "ark,p:"+path, want[:bytes.LastIndex(want, []byte("f10-walazero "))]
				}
				format, got := rewrite(t, path, formats.Options{})
				if format == "kaldi-topology" { // written by a script, with its own spacing
					got, want = bytes.Join(bytes.Fields(got), []byte{' '}), bytes.Join(bytes.Fields(want), []byte{' '})
				}
				if !bytes.Equal(got, want) {
					t.Errorf("%s wrote %d bytes that differ from the %d read", format, len(got), len(want))
				}
			})
		}
	}
}

func TestKaldiReadsTheCorpusAsWeSpellIt(t *testing.T) {
	programs := map[string]string{
		"kaldi-matrix": "copy-matrix", "kaldi-alignment": "copy-int-vector", "kaldi-model": "gmm-copy", "kaldi-tree": "copy-tree",
	}
	for _, folder := range []string{"kaldi-ark", "kaldi-model"} {
		paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", folder), "*"))
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) {
				dir, prefix := t.TempDir(), ""
				if folder == "kaldi-ark" && content(t, path)[0] != 0 {
					path, prefix = "ark,p:"+path, "ark:"
				}
				for _, form := range []string{"text", "binary"} {
					format, data := rewrite(t, path, formats.Options{}.With(form, "true"))
					if err := os.WriteFile(filepath.Join(dir, form), data, 0o600); err != nil {
						t.Fatal(err)
					}
					if format == "kaldi-topology" {
						testenv.Run(t, dir, testenv.Kaldi(t, "gmm-init-mono"), form, "2", form+".back", "tree")
					} else {
						testenv.Run(t, dir, testenv.Kaldi(t, programs[format]), prefix+form, prefix+form+".back")
					}
				}
				// Our text loses no digits, so Kaldi gets the same numbers from both.
				if !bytes.Equal(content(t, filepath.Join(dir, "text.back")), content(t, filepath.Join(dir, "binary.back"))) {
					t.Error("Kaldi reads our text and our binary differently")
				}
			})
		}
	}
}
