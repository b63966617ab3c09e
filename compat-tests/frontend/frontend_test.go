package frontend_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func read(t *testing.T, elem ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elem...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestHCopy(t *testing.T) {
	binary := scripttest.Binary(t)
	for line := range strings.Lines(read(t, "testdata", "hcopy.txt")) {
		f := strings.Fields(line)
		t.Run(f[0], func(t *testing.T) {
			dir, golden := t.TempDir(), filepath.Join("golden", f[0]+".htk")
			conf, out := filepath.Join(dir, "conf"), filepath.Join(dir, f[0]+".htk")
			if err := os.WriteFile(conf, []byte("SOURCEFORMAT=WAV\nTARGETRATE=100000.0\n"+strings.Join(f[2:], "\n")), 0o666); err != nil {
				t.Fatal(err)
			}
			testenv.Run(t, "testdata", binary, "HCopy", "-C", conf, f[1], out)
			if got, want := read(t, out)[:12], read(t, "testdata", golden)[:12]; got != want {
				t.Errorf("header %x, want %x", got, want)
			}
			testenv.Run(t, "testdata", binary, "diff", "--tolerance", "1e-3", out, golden)
		})
	}
}

func TestHList(t *testing.T) {
	for line := range strings.Lines(read(t, "testdata", "hlist.txt")) {
		f := strings.Fields(line)
		got := testenv.Run(t, "testdata", scripttest.Binary(t), append([]string{"HList"}, f[1:]...)...)
		if diff := cmp.Diff(read(t, "testdata", "golden", f[0]+".txt"), got); diff != "" {
			t.Errorf("%s (-HTK +ours):\n%s", f[0], diff)
		}
	}
}

func TestCorpusIsCopiedExactly(t *testing.T) {
	dir := testenv.Shared(t, "corpus", "param")
	files, err := os.ReadDir(dir)
	if err != nil || len(files) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, f := range files {
		want := read(t, dir, f.Name())
		if want[0] != 0 { // little-endian, and written back in HTK's own order
			continue
		}
		if got := testenv.Run(t, dir, scripttest.Binary(t), "convert", f.Name(), "-"); got != want {
			t.Errorf("%s changed", f.Name())
		}
	}
}
