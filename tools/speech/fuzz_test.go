package speech

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/accentkit/accentkit/formats"
)

// FuzzSideFiles covers the small text files that say how features are normalised.
func FuzzSideFiles(f *testing.F) {
	f.Add("<CEPSNORM> <MFCC>\n<VARIANCE> 2\n1.5 2\n")
	f.Add("--norm-vars=true --skip-dims=0:12 # a comment\n")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		path := filepath.Join(dir, "cmvn_opts")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		variances, _ := readVector(path, "<VARIANCE>", formats.Options{})
		for _, v := range variances {
			if !(v > 0) {
				t.Errorf("read the variance %g", v)
			}
		}
		var steps kaldiSteps
		if err := steps.load(Options{Model: dir}); err == nil && steps.order != 2 {
			t.Error("cmvn_opts changed the deltas")
		}
	})
}
