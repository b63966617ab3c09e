package mfa_test

import (
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/textgrid"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/score"
)

var (
	oursFlag   = flag.String("ours", "", "accentkit's TextGrids of some corpus, for TestBoundaries")
	theirsFlag = flag.String("theirs", "", "MFA's TextGrids of the same corpus")
)

func TestBoundaries(t *testing.T) {
	if *oursFlag == "" {
		t.Skip("give -ours and -theirs to compare two folders of TextGrids")
	}
	compareBoundaries(t, *oursFlag, *theirsFlag)
}

// TestAlignsAsMFA repeats what golden.sh asked of the real tool.
func TestAlignsAsMFA(t *testing.T) {
	dir := t.TempDir()
	run := func(args ...string) {
		t.Helper()
		command := exec.CommandContext(t.Context(), scripttest.Binary(t), args...)
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
	}
	join := func(to string, from ...string) {
		t.Helper()
		var all []byte
		for _, path := range from {
			data, err := os.ReadFile(path)
			if all = append(all, data...); err != nil {
				t.Fatal(err)
			}
		}
		if err := os.WriteFile(filepath.Join(dir, to), all, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	run("demo", "--inputs-only", ".")
	if err := os.CopyFS(filepath.Join(dir, "inputs/corpus/typed"), os.DirFS("testdata/typed")); err != nil {
		t.Fatal(err)
	}
	texts, _ := filepath.Glob("testdata/typed/*.lab")
	for _, text := range texts {
		join("inputs/corpus/typed/"+transcript.NameOf(text)+".wav", filepath.Join(dir, "inputs/corpus/speaker1/speaker1-02.wav"))
	}
	join("typed.dict", filepath.Join(dir, "inputs/english.dict"), "testdata/typed.dict")
	run("align", "--model", "inputs/english.zip", "--lexicon", "typed.dict", "--speech", "inputs/corpus", "--to", "textgrid", "-o", "aligned", "--beam", "0")

	compareBoundaries(t, filepath.Join(dir, "aligned"), "testdata/golden")
	for _, name := range gridNames(t, "testdata/golden") {
		ours, theirs := tiers(t, filepath.Join(dir, "aligned", name)), tiers(t, filepath.Join("testdata/golden", name))
		for _, tier := range []string{"words", "phones"} {
			if diff := cmp.Diff(labels(theirs[tier]), labels(ours[tier])); diff != "" || len(ours) != len(theirs) {
				t.Errorf("%s has %d tiers, MFA's %d, and its %s differ by (-MFA +ours):\n%s", name, len(ours), len(theirs), tier, diff)
			}
		}
	}
}

// compareBoundaries takes the start and the end of each of MFA's phones. Both are missed if we chose another phone.
func compareBoundaries(t *testing.T, oursDir, theirsDir string) {
	t.Helper()
	names, near, all := gridNames(t, theirsDir), 0, 0
	for _, name := range names {
		ours := tiers(t, filepath.Join(oursDir, name))
		for tier, theirs := range tiers(t, filepath.Join(theirsDir, name)) {
			if !strings.HasSuffix(tier, "phones") {
				continue
			}
			all += 2 * len(theirs)
			own := ours[tier]
			for _, pair := range score.Align(labels(theirs), labels(own)) {
				if pair.Edit == score.Hit {
					near += within20ms(own[0].Start, theirs[0].Start) + within20ms(own[0].End, theirs[0].End)
				}
				if pair.Edit != score.Insertion {
					theirs = theirs[1:]
				}
				if pair.Edit != score.Deletion {
					own = own[1:]
				}
			}
		}
	}
	share := 100 * float64(near) / float64(all)
	t.Logf("%.1f%% of %d boundaries are within 20 ms; MFA aligned %d recordings, accentkit %d", share, all, len(names), len(gridNames(t, oursDir)))
	if !(share >= 95) {
		t.Error("want 95%")
	}
}

func within20ms(a, b float64) int {
	if math.Abs(a-b) > 0.0201 {
		return 0
	}
	return 1
}

func gridNames(t *testing.T, dir string) (names []string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*", "*.TextGrid"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("%s has no speakers' TextGrids: %v", dir, err)
	}
	for _, path := range paths {
		names = append(names, filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
	}
	return names
}

// tiers returns the intervals that are no pauses.
func tiers(t *testing.T, path string) map[string][]transcript.Mark {
	t.Helper()
	grid, err := formats.Load[*transcript.Utterance](path, formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	all := map[string][]transcript.Mark{}
	for _, tier := range grid.Tiers {
		all[tier.Name] = slices.DeleteFunc(tier.Marks, func(m transcript.Mark) bool { return m.Text == "" })
	}
	return all
}

func labels(marks []transcript.Mark) (texts []string) {
	for _, m := range marks {
		texts = append(texts, m.Text)
	}
	return texts
}
