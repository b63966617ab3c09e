// Package network_test compares the tools for grammars, bigrams and lattices with real HTK.
package network_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/htk/slf"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata/script") }

func text(t *testing.T, path string) string {
	t.Helper()
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

// sentences returns all that a network allows of up to six words.
func sentences(t *testing.T, path string) map[string]bool {
	t.Helper()
	l, err := formats.Load[*lattice.Lattice](path, formats.Options{})
	if err == nil {
		l, err = l.Flatten()
	}
	if err != nil {
		t.Fatal(err)
	}
	type step struct {
		node int
		said string
	}
	found, seen, leaving := map[string]bool{}, map[step]bool{}, l.Leaving()
	for queue := []step{{node: l.Start}}; len(queue) > 0; queue = queue[1:] {
		if queue[0].node == l.End {
			found[queue[0].said] = true
		}
		for _, i := range leaving.Of(queue[0].node) {
			next := step{l.Arcs[i].To, queue[0].said}
			if word, _ := l.WordOf(&l.Arcs[i]); word != "" {
				next.said += " " + word
			}
			if !seen[next] && strings.Count(next.said, " ") <= 6 {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	if len(found) == 0 {
		t.Fatalf("%s allows no short sentence", path)
	}
	return found
}

// The cases named network-* number their nodes otherwise than HTK, and must
// allow the same sentences. The others must give the same bytes.
func TestAgainstHTK(t *testing.T) {
	binary := scripttest.Binary(t)
	for line := range strings.Lines(text(t, "testdata/cases")) {
		name, args := strings.Fields(line)[0], strings.Fields(line)[1:]
		t.Run(name, func(t *testing.T) {
			dir, golden := t.TempDir(), filepath.Join("testdata", "golden", name)
			if err := os.CopyFS(dir, os.DirFS("testdata/input")); err != nil {
				t.Fatal(err)
			}
			stdout, out := testenv.Run(t, dir, binary, args...), filepath.Join(dir, "out")
			diff := cmp.Diff(text(t, golden+".out"), text(t, out))
			if strings.HasPrefix(name, "network-") {
				diff = cmp.Diff(sentences(t, golden+".out"), sentences(t, out))
			}
			if _, err := os.Stat(golden + ".stdout"); err == nil {
				diff += cmp.Diff(text(t, golden+".stdout"), stdout)
			}
			if diff != "" {
				t.Errorf("(-HTK +ours):\n%s", diff)
			}
		})
	}
}
