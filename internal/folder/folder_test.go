package folder_test

import (
	"maps"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/accentkit/accentkit/internal/folder"
)

func fill(t *testing.T, dir string, files map[string]string) {
	tree := fstest.MapFS{}
	for name, content := range files {
		tree[name] = &fstest.MapFile{Data: []byte(content)}
	}
	if err := os.CopyFS(dir, tree); err != nil {
		t.Fatal(err)
	}
}

func TestAllFilesChangeOrNone(t *testing.T) {
	before := map[string]string{"a": "old", "stale": "old", "mine": "kept", "z/inside": "kept"}
	for _, c := range []struct{ written, want map[string]string }{
		{map[string]string{"a": "new", "sub/b": "new"}, map[string]string{"a": "new", "sub/b": "new", "mine": "kept", "z/inside": "kept"}},
		{map[string]string{"a": "new", "z": "cannot replace a folder"}, before},
	} {
		dir := t.TempDir()
		fill(t, dir, before)
		staged, err := folder.Stage(dir, filepath.Join(dir, "scratch"))
		if err != nil {
			t.Fatal(err)
		}
		fill(t, staged.Dir, c.written)
		err = staged.Commit([]string{"stale"})
		staged.Discard()
		got := map[string]string{}
		for _, name := range []string{"a", "stale", "mine", "z/inside", "sub/b"} {
			if content, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
				got[name] = string(content)
			}
		}
		if !maps.Equal(got, c.want) || (err != nil) != maps.Equal(c.want, before) {
			t.Errorf("got %v and the error %v, want %v", got, err, c.want)
		}
	}
}
