package lattice_test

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
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func read(t *testing.T, data []byte) (*formats.Format, []formats.Item) {
	t.Helper()
	in, err := formats.NewInput(bytes.NewReader(data), "unnamed", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f, err := formats.Detect(in)
	if err != nil {
		t.Fatal(err)
	}
	items, err := formats.Collect(f.Read(in))
	if err != nil {
		t.Fatal(err)
	}
	return f, items
}

func TestCorpusRoundTrips(t *testing.T) {
	for dir, want := range map[string]string{"slf": "htk-slf", "arpa": "arpa", "kaldi-lattice": "kaldi-lattice", "kaldi-nbest": "kaldi-nbest"} {
		paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", dir), "*"))
		if len(paths) == 0 {
			t.Fatalf("no files in %s", dir)
		}
		for _, path := range paths {
			if strings.HasSuffix(path, "1.nbest") {
				continue // a table of alignments
			}
			t.Run(filepath.Base(path), func(t *testing.T) {
				data, err := os.ReadFile(path)
				if err != nil {
					t.Fatal(err)
				}
				f, items := read(t, data)
				if f.Name != want {
					t.Fatalf("detected %s, want %s", f.Name, want)
				}
				var copied bytes.Buffer
				if err := f.WriteFile("-", formats.Values(items...), formats.Options{Stdout: &copied}); err != nil {
					t.Fatal(err)
				}
				_, again := read(t, copied.Bytes())
				if len(again) != len(items) {
					t.Fatalf("read back %d items of %d", len(again), len(items))
				}
				var c formats.Comparison
				for i, item := range items {
					item.(formats.Comparer).Compare(again[i], &c)
				}
				if len(c.Differences) > 0 {
					t.Error(c.Differences[0])
				}
			})
		}
	}
}

// HVite's lattices are written back byte for byte, and their best paths are HVite's answers.
func TestHViteLattices(t *testing.T) {
	dir := testenv.Shared(t, "testbed", "reference", "lattices")
	answers := map[string][]string{}
	for u, err := range formats.Read[*transcript.Utterance](filepath.Join(dir, "..", "nbest.accent-dev.mlf"), formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		answers[u.Name] = transcript.Names(u.Labels())
	}
	for l, err := range formats.Read[*lattice.Lattice](dir, formats.Options{}) {
		var written bytes.Buffer
		if err == nil {
			err = formats.Save("-", "htk-slf", l, formats.Options{Stdout: &written})
		}
		if err != nil {
			t.Fatal(err)
		}
		if original, _ := os.ReadFile(filepath.Join(dir, l.Name+".lat")); !bytes.Equal(original, written.Bytes()) {
			t.Errorf("%s is not written back as it was", l.Name)
		}
		best, err := l.BestPath()
		if words := l.Words(best); err != nil || !slices.Equal(words[1:len(words)-1], answers[l.Name]) {
			t.Errorf("%s: best path %v (%v), want %v", l.Name, words, err, answers[l.Name])
		}
	}
}
