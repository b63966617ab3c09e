package hardinputs_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/testenv"
)

// corpusFormats lists the formats that the files of each folder may have.
var corpusFormats = map[string]string{
	"arpa": "arpa", "config": "htk-config", "ctm": "ctm", "dict": "htk-dict cmudict", "grammar": "htk-grammar",
	"hdman": "htk-hdman", "hhed": "htk-hed", "hled": "htk-hled", "hmmlist": "htk-hmmlist",
	"kaldi-ark":     "kaldi-matrix kaldi-alignment",
	"kaldi-dict":    "kaldi-phone-sets kaldi-roots kaldi-word-boundary kaldi-silprob",
	"kaldi-lattice": "kaldi-lattice",
	"kaldi-lexicon": "kaldi-lexicon kaldi-lexiconp htk-dict", // a plain lexicon is both
	"kaldi-model":   "kaldi-model kaldi-tree kaldi-topology",
	"kaldi-nbest":   "kaldi-nbest kaldi-linear kaldi-lattice kaldi-alignment",
	"kaldi-words":   "kaldi-symbols", "lab": "htk-label", "mlf": "htk-mlf", "mmf": "htk-mmf", "param": "htk-param", "slf": "htk-slf",
	"stats": "htk-stats", "textgrid": "textgrid", "trees": "htk-tree", "xform": "htk-xform",
}

// broken lists the files that must be refused, with their place.
var broken = []string{"daniel-yg__words.mlf", "ChristianIbaoc__1best.ali"}

func TestCorpusIsDetectedAndRoundTrips(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus"), "*", "*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, path := range paths {
		folder, name := filepath.Base(filepath.Dir(path)), filepath.Base(path)
		t.Run(folder+"/"+name, func(t *testing.T) {
			content, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			in, err := formats.NewInput(strings.NewReader(string(content)), "file", formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			f, err := in.Format()
			if err != nil {
				t.Fatal(err)
			}
			if !slices.Contains(strings.Fields(corpusFormats[folder]), f.Name) {
				t.Fatalf("detected as %s", f.Name)
			}
			items, err := formats.Collect(f.Read(in))
			if slices.Contains(broken, name) {
				if placed, ok := errors.AsType[*formats.Error](err); !ok || placed.Line == 0 && placed.Offset == 0 {
					t.Fatalf("got %v, want an error with its place", err)
				}
				return
			} else if err != nil {
				t.Fatal(err)
			}
			_, again := readText(t, written(t, f, items), formats.Options{})
			requireSame(t, items, again, 1e-6)
		})
	}
}
