package hhed_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/testenv"
)

// rewrite reads data whose format only its content tells, and writes it again.
func rewrite(t *testing.T, data []byte) (format string, item formats.Item, written []byte) {
	t.Helper()
	in, err := formats.NewInput(bytes.NewReader(data), "input", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f, err := in.Format()
	if err != nil {
		t.Fatal(err)
	}
	items, err := formats.Collect(f.Read(in))
	var out bytes.Buffer
	if err == nil {
		err = f.WriteFile("-", formats.Values(items...), formats.Options{Stdout: &out})
	}
	if err != nil {
		t.Fatal(err)
	}
	return f.Name, items[0], out.Bytes()
}

// TestByteForByte reads and writes everything that the real tool wrote.
func TestByteForByte(t *testing.T) {
	paths, _ := filepath.Glob("testdata/golden/*/*")
	if len(paths) == 0 {
		t.Fatal("no golden files")
	}
	for _, path := range paths {
		if _, _, written := rewrite(t, read(t, path)); !bytes.Equal(written, read(t, path)) {
			t.Errorf("%s did not come back unchanged", path)
		}
	}
}

// TestOtherPeoplesFiles wants the same content back from each, and the same
// bytes from those that HTK wrote.
func TestOtherPeoplesFiles(t *testing.T) {
	for folder, want := range map[string]string{
		"mmf": "htk-mmf", "xform": "htk-xform", "hmmlist": "htk-hmmlist", "trees": "htk-tree", "stats": "htk-stats", "hhed": "htk-hed",
	} {
		dir := testenv.Shared(t, "corpus", folder)
		entries, err := os.ReadDir(dir)
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			t.Run(entry.Name(), func(t *testing.T) {
				data := read(t, dir, entry.Name())
				format, item, written := rewrite(t, data)
				_, back, _ := rewrite(t, written)
				comparer, ok := item.(formats.Comparer)
				if !ok || format != want {
					t.Fatalf("read as %s, want %s", format, want)
				}
				c := formats.Comparison{Tolerance: 1e-6}
				if comparer.Compare(back, &c); c.Differences != nil {
					t.Error(c.Differences[0])
				}
				head := string(data[:min(len(data), 80)])
				byHTK := folder == "trees" || folder == "stats" || strings.HasPrefix(head, "~a") ||
					strings.HasPrefix(head, "~o\n:") || strings.Contains(head, "<NULLD>") && !strings.Contains(head, "\r")
				if byHTK && !bytes.Equal(written, data) {
					t.Error("the bytes changed")
				}
			})
		}
	}
}
