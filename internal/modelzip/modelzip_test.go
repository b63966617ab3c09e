package modelzip_test

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/modelzip"
)

func read(t *testing.T, size int, names string) (modelzip.Files, error) {
	t.Helper()
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for name := range strings.FieldsSeq(names) {
		w, err := z.Create(name)
		if err == nil {
			_, err = w.Write(make([]byte, size))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	in, err := formats.NewInput(&b, "m.zip", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return modelzip.Read(in, "final.mdl")
}

func TestOnlyTheModelsFolderIsRead(t *testing.T) {
	files, err := read(t, 3, `m/final.mdl m\tree m/.DS_Store __MACOSX/m/._final.mdl other`)
	if err != nil || len(files) != 2 || len(files["tree"]) != 3 {
		t.Errorf("got %v, %v", files, err)
	}
}

func TestNamesAndSizesAreNotTrusted(t *testing.T) {
	for _, c := range []struct {
		size        int
		names, want string
	}{
		{1, "m/final.mdl ../tree", "leads outside"},
		{1, "/m/final.mdl", "leads outside"},
		{1, "a/final.mdl b/final.mdl", "twice"},
		{1, "m/final.mdl m/tree m/tree", "twice"},
		{1, "m/model.fst", "no final.mdl"},
		{20 << 20, "m/final.mdl", "larger than"},
	} {
		if _, err := read(t, c.size, c.names); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gave %v, want %q", c.names, err, c.want)
		}
	}
}
