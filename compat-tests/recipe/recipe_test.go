package recipe_test

import (
	"bytes"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/internal/testenv"
)

const golden = "testdata/golden"

var (
	remake  = flag.Bool("remake", false, "remake the golden files with the real tools in $HTK_BIN")
	realRun = flag.String("real-run", "", "replay this run of the real tools, such as testbed.sh's, instead of the golden one")
)

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// runRecipe runs recipe.sh on the synthetic speech, with the folders first on PATH.
func runRecipe(t *testing.T, tools ...string) (dir string) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the recipe needs bash and the Unix text tools")
	}
	dir = t.TempDir()
	synthesise(t, dir)
	t.Setenv("PATH", strings.Join(append(tools, os.Getenv("PATH")), string(filepath.ListSeparator)))
	testenv.Run(t, dir, "bash", filepath.Join(testenv.Root(t), "compat-tests", "recipe", "recipe.sh"))
	return dir
}

func links(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	testenv.Run(t, dir, scripttest.Binary(t), "link", dir)
	return dir
}

// copyRun copies a run's files, but for those under the names to leave out.
func copyRun(t *testing.T, from, to string, leaveOut ...string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(from), ".", func(path string, d fs.DirEntry, err error) error {
		switch skip := slices.Contains(leaveOut, path); {
		case err == nil && skip && d.IsDir():
			return fs.SkipDir
		case err == nil && !skip && d.Type().IsRegular():
			write(t, read(t, from, path), to, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestRemake(t *testing.T) {
	if !*remake {
		t.Skip("run golden.sh")
	}
	dir := runRecipe(t, filepath.Dir(testenv.HTK(t, "HERest")))
	if err := os.RemoveAll(golden); err != nil {
		t.Fatal(err)
	}
	copyRun(t, dir, golden, "data", "features", "log", "stdout", "times.tsv")
}

func checkOutcome(t *testing.T, dir string) {
	t.Helper()
	for _, name := range []string{"results", "tiedlist", "trees", "aligned.mlf"} {
		if got, want := read(t, dir, name), read(t, golden, name); got != want {
			t.Errorf("%s is\n%.500s\nbut with HTK\n%.500s", name, got, want)
		}
	}
}

// TestWholeRecipe runs from the audio to the error rate with our tools alone.
func TestWholeRecipe(t *testing.T) { checkOutcome(t, runRecipe(t, links(t))) }

// TestMixedTools takes alternate tools from each toolkit, both ways round.
func TestMixedTools(t *testing.T) {
	theirs := filepath.Dir(testenv.HTK(t, "HERest"))
	for _, realTools := range [][]string{{"HDMan", "HCopy", "HERest", "HLStats", "HVite"}, {"HLEd", "HCompV", "HHEd", "HBuild", "HResults"}} {
		t.Run(strings.Join(realTools, "+"), func(t *testing.T) {
			ours := links(t)
			for _, tool := range realTools {
				if err := os.RemoveAll(filepath.Join(ours, tool)); err != nil {
					t.Fatal(err)
				}
			}
			checkOutcome(t, runRecipe(t, ours, theirs))
		})
	}
}

// TestStepByStep gives each of our tools the very inputs that the real one had.
func TestStepByStep(t *testing.T) {
	binary, dir, run := scripttest.Binary(t), t.TempDir(), golden
	if *realRun == "" {
		synthesise(t, dir)
	} else if run = *realRun; os.Symlink(filepath.Join(run, "plp"), filepath.Join(dir, "plp")) != nil {
		t.Fatal("cannot link to the run's features")
	}
	copyRun(t, run, dir, "features")
	write(t, "", dir, "features", ".keep")
	run, _ = filepath.Abs(run)
	for line := range strings.Lines(read(t, run, "steps.tsv")) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		outputs, args := strings.Fields(fields[0]), fields[1:]
		for _, name := range outputs {
			write(t, "", dir, name)
		}
		stdout := testenv.Run(t, dir, binary, args...)
		if args[0] == "HResults" && !strings.Contains(stdout, read(t, run, "results")) {
			t.Errorf("HResults printed\n%s", stdout)
		}
		for _, name := range outputs {
			compareOutput(t, binary, args[0], filepath.Join(run, name), filepath.Join(dir, name))
			write(t, read(t, run, name), dir, name)
		}
	}
}

// compareOutput wants the same bytes, except of files that hold computed numbers.
func compareOutput(t *testing.T, binary, tool, want, got string) {
	t.Helper()
	if read(t, want) == read(t, got) {
		return
	}
	if !slices.Contains([]string{"macros", "hmmdefs", "proto", "vFloors", "stats", "recognised.mlf"}, filepath.Base(want)) {
		t.Errorf("%s: %s differs from HTK's", tool, filepath.Base(want))
		return
	}
	if out, err := exec.CommandContext(t.Context(), binary, "diff", "--tolerance", "2e-3", want, got).CombinedOutput(); err != nil {
		t.Errorf("%s: %s: %d differences:\n%.600s", tool, want, bytes.Count(out, []byte("\n")), out)
	}
}
