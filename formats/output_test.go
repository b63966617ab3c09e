package formats_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats"
)

// contents maps each file under dir to its text, and each folder to "/".
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		found[name] = "/"
		if !entry.IsDir() {
			data, err := os.ReadFile(filepath.Join(dir, name))
			found[name] = string(data)
			return err
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestAFailedWriteLeavesWhatWasThere(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "model")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("failure")
	err := formats.WriteFile(path, formats.Options{}, func(out *formats.Output) error {
		list, err := out.Companion(filepath.Join(dir, "list"))
		if err != nil {
			return err
		}
		list.WriteString(strings.Repeat("new", 1<<16))
		out.WriteString(strings.Repeat("new", 1<<16))
		if got := contents(t, dir)["model"]; got != "old" {
			t.Errorf("a kill now would leave %.9q", got)
		}
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got the error %v", err)
	}
	if diff := cmp.Diff(map[string]string{"model": "old"}, contents(t, dir)); diff != "" {
		t.Error(diff)
	}
}

func TestAFolderIsWrittenWholeOrNotAtAll(t *testing.T) {
	for last, want := range map[string]map[string]string{
		"sub/b": {"out": "/", "out/a": "a", "out/sub": "/", "out/sub/b": "sub/b"},
		"../b":  {},
		"/b":    {},
	} {
		dir := t.TempDir()
		err := formats.WriteFile(filepath.Join(dir, "out"), formats.Options{}, func(out *formats.Output) error {
			for _, name := range []string{"a", last} {
				file, err := out.Within(name)
				if err != nil {
					return err
				}
				file.WriteString(name)
				if err := file.Finish(); err != nil {
					return err
				}
			}
			return nil
		})
		if diff := cmp.Diff(want, contents(t, dir)); diff != "" || (err == nil) != (len(want) > 0) {
			t.Errorf("%s: error %v\n%s", last, err, diff)
		}
	}
}

func TestAFullDiskIsAnError(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("needs /dev/full")
	}
	err := formats.WriteFile("/dev/full", formats.Options{}, func(out *formats.Output) error {
		out.WriteString("data")
		return nil
	})
	if err == nil || !strings.Contains(err.Error(), "no space") {
		t.Errorf("got %v", err)
	}
}

func TestWritingReplacesALink(t *testing.T) {
	dir := t.TempDir()
	if err := errors.Join(os.WriteFile(filepath.Join(dir, "40.mdl"), nil, 0o600), os.Symlink("40.mdl", filepath.Join(dir, "final.mdl"))); err != nil {
		t.Skip(err)
	}
	err := formats.WriteFile(filepath.Join(dir, "final.mdl"), formats.Options{}, func(out *formats.Output) error {
		out.WriteString("new")
		return nil
	})
	if diff := cmp.Diff(map[string]string{"40.mdl": "", "final.mdl": "new"}, contents(t, dir)); diff != "" || err != nil {
		t.Error(err, diff)
	}
}
