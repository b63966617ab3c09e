// Package randomedits_test gives HHEd, HLEd and HDMan seeded random files and
// scripts, and compares the results with the real tools'.
//
//	go test ./compat-tests/randomedits -run Random -cases 2000
//
// With -keep, each case that differs is shortened and stored in testdata with the real tool's
// output, and from then on runs without HTK.
package randomedits_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	_ "github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/internal/testenv"
)

var (
	cases = flag.Int("cases", 40, "how many random cases each tool gets")
	first = flag.Int("seed", 1, "the first case's seed")
	keep  = flag.Bool("keep", false, "store the cases that differ in testdata")
)

// files holds contents by name.
type files map[string]string

// edit is one run of a tool. Its script is the file "script", and it writes to the folder "out".
type edit struct {
	command string
	input   files
}

func (e edit) run(t *testing.T, program ...string) (files, error) {
	t.Helper()
	dir := t.TempDir()
	defer func() { _ = os.RemoveAll(dir) }()
	check(t, os.Mkdir(filepath.Join(dir, "out"), 0o777))
	for name, text := range e.input {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	cmd := exec.CommandContext(t.Context(), program[0], slices.Concat(program[1:], strings.Fields(e.command)[1:])...)
	cmd.Dir = dir
	if log, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, log)
	}
	entries, err := os.ReadDir(filepath.Join(dir, "out"))
	check(t, err)
	output := files{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, "out", entry.Name()))
		check(t, err)
		output[entry.Name()] = string(data)
	}
	return output, nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// difference runs our tool, and describes the first way in which it departs from want.
func (e edit) difference(t *testing.T, want files) string {
	t.Helper()
	got, err := e.run(t, scripttest.Binary(t), strings.Fields(e.command)[0])
	if err != nil {
		return err.Error()
	}
	for name, text := range want {
		switch {
		case name == "models":
			c := formats.Comparison{Tolerance: 1e-4}
			if loadModels(text).Compare(loadModels(got[name]), &c); c.Differences != nil {
				return fmt.Sprint("HTK against ours: ", c.Differences[0])
			}
		case name == "tied":
			if diff := cmp.Diff(slices.Sorted(strings.Lines(text)), slices.Sorted(strings.Lines(got[name]))); diff != "" {
				return name + " (-HTK +ours):\n" + diff
			}
		case text != got[name]:
			return name + " (-HTK +ours):\n" + cmp.Diff(text, got[name])
		}
	}
	return ""
}

// loadModels leaves out unused macros, which differ on purpose. A file that does not load gives no models.
func loadModels(text string) *hmm.Set {
	set, err := formats.Load[*hmm.Set]("-", formats.Options{Format: "htk-mmf", Stdin: strings.NewReader(text)})
	if err != nil {
		return &hmm.Set{ID: err.Error()}
	}
	set.Unused = nil
	return set
}

// against returns the real tool's output, or nil if it fails or writes models that cannot be read.
func (e edit) against(t *testing.T, tool string) (want files, difference string) {
	t.Helper()
	want, err := e.run(t, tool)
	if models, ok := want["models"]; err != nil || ok && loadModels(models).Models == nil {
		return nil, ""
	}
	return want, e.difference(t, want)
}

// shrink drops each line of the script that the difference does not need.
func (e edit) shrink(t *testing.T, tool string) {
	t.Helper()
	lines := slices.Collect(strings.Lines(e.input["script"]))
	for i := range slices.Backward(lines) {
		shorter := slices.Delete(slices.Clone(lines), i, i+1)
		e.input["script"] = strings.Join(shorter, "")
		if _, difference := e.against(t, tool); difference != "" {
			lines = shorter
		}
	}
	e.input["script"] = strings.Join(lines, "")
}

func (e edit) store(t *testing.T, name string, want files) {
	t.Helper()
	archive := &txtar.Archive{Comment: []byte(e.command + "\n")}
	for prefix, all := range map[string]files{"": e.input, "out/": want} {
		for name, text := range all {
			archive.Files = append(archive.Files, txtar.File{Name: prefix + name, Data: []byte(text)})
		}
	}
	slices.SortFunc(archive.Files, func(a, b txtar.File) int { return strings.Compare(b.Name, a.Name) })
	check(t, os.WriteFile(filepath.Join("testdata", name+".txtar"), txtar.Format(archive), 0o666))
}

func TestRandom(t *testing.T) {
	for name, generate := range map[string]func(dice) edit{"HHEd": modelEdit, "HLEd": labelEdit, "HDMan": dictionaryEdit} {
		t.Run(name, func(t *testing.T) {
			tool, compared := testenv.HTK(t, name), 0
			for seed := *first; seed < *first+*cases; seed++ {
				e := generate(dice{rand.New(rand.NewPCG(uint64(seed), 0))})
				want, difference := e.against(t, tool)
				if want != nil {
					compared++
				}
				if difference == "" {
					continue
				}
				if *keep {
					e.shrink(t, tool)
					want, difference = e.against(t, tool)
					e.store(t, fmt.Sprintf("%s-%d", strings.ToLower(name), seed), want)
				}
				t.Errorf("seed %d: %s\n%s%s", seed, e.command, e.input["script"], difference)
			}
			if t.Logf("compared %d cases; the real tool fails the other %d", compared, *cases-compared); compared < *cases/3 {
				t.Error("too few cases are valid")
			}
		})
	}
}

func TestCasesThatDiffered(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txtar")
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		check(t, err)
		e, want := edit{string(archive.Comment), files{}}, files{}
		for _, f := range archive.Files {
			if name, isOutput := strings.CutPrefix(f.Name, "out/"); isOutput {
				want[name] = string(f.Data)
			} else {
				e.input[name] = string(f.Data)
			}
		}
		if difference := e.difference(t, want); difference != "" || len(want) == 0 {
			t.Errorf("%s: %s", path, difference)
		}
	}
}

// dice makes random choices.
type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) of(choices ...string) string { return choices[d.IntN(len(choices))] }

// some returns from 1 to most different choices.
func (d dice) some(most int, choices ...string) []string {
	var chosen []string
	for _, i := range d.Perm(len(choices))[:1+d.IntN(min(most, len(choices)))] {
		chosen = append(chosen, choices[i])
	}
	return chosen
}

// script returns from 1 to most lines, in which each <name> is replaced by what its function gives.
func (d dice) script(most int, parts map[string]func() string, commands ...string) string {
	var text strings.Builder
	for range 1 + d.IntN(most) {
		for rest := d.of(commands...) + "\n"; rest != ""; {
			var plain, name string
			plain, rest, _ = strings.Cut(rest, "<")
			text.WriteString(plain)
			if name, rest, _ = strings.Cut(rest, ">"); name != "" {
				text.WriteString(parts[name]())
			}
		}
	}
	return text.String()
}
