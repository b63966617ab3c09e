package kaldi_test

import (
	"bytes"
	"io"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/testenv"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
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
