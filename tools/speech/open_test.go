package speech

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/formats/htk/config"
)

func TestBareSamplesAreNotAScript(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "a.raw")
	if err := os.WriteFile(file, []byte{1, 0, 2, 0}, 0o666); err != nil {
		t.Fatal(err)
	}
	conf := &config.Config{Settings: []config.Setting{{Name: "SOURCERATE", Value: "625"}}}
	for _, path := range []string{file, dir} {
		source, err := Open(t.Context(), Files{Speech: path}, Options{Config: conf, Format: "NOHEAD"})
		if err != nil || source.Len() != 1 {
			t.Fatalf("%s: %v", path, err)
		}
		for u, err := range source.All() {
			if err != nil {
				t.Fatal(err)
			}
			if d, err := u.Read(); err != nil || !slices.Equal(d.Audio.Samples, []float32{1, 2}) {
				t.Errorf("%s: got %+v, %v", path, d.Audio, err)
			}
		}
	}
}
