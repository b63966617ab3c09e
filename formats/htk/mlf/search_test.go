package mlf_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/mlf"
	"github.com/accentkit/accentkit/formats/transcript"
)

func ExampleMatch() {
	fmt.Println(mlf.Match("*/one.?.lab", "data/one.7.lab"), mlf.Match("*/one.?.lab", "data/one.12.lab"))
	// Output: true false
}

func TestIndexTakesTheFirstEntryThatHasTheLabels(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "dr1"), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "dr1", "a.lab"), []byte("searched\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var index mlf.Index
	index.Add(&transcript.Utterance{Pattern: "*", Search: &transcript.Search{Folder: dir, Full: true}})
	for _, entry := range [][2]string{{"x/a.lab", "path"}, {`*\a.lab`, "file"}, {"*/b*.lab", "wild"}, {"*/b1.lab", "late"}} {
		u := transcript.New("", entry[1])
		u.Pattern = entry[0]
		index.Add(u)
	}
	index.Add(transcript.New("c", "named"))
	for file, want := range map[string]string{
		"db/dr1/a.lab": "searched", "x/a.lab": "path", "y/a.lab": "file", "a.lab": "file", "b1.lab": "wild", "y/c.rec": "named", "y/a.rec": "",
	} {
		u, err := index.Find(file, formats.Options{})
		got := ""
		if u != nil {
			got = u.Labels()[0].Name
		}
		if err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", file, got, err, want)
		}
	}
}
