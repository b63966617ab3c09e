package model_test

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/model"
)

const testdata = "../../../compat-tests/kaldi/testdata/"

var named = formats.Options{}.With("phones", testdata+"input/phones.txt")

type failer interface {
	Helper()
	Fatal(...any)
}

func load(t failer, path string, opts formats.Options) *hmm.Set {
	t.Helper()
	set, err := formats.Load[*hmm.Set](path, opts)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// saved writes a set into dir and reads it back, with the warnings of the writing.
func saved(t failer, dir string, set *hmm.Set) (back *hmm.Set, warnings string) {
	t.Helper()
	path := filepath.Join(dir, "final.mdl")
	opts := formats.Options{Warn: func(p formats.Problem) { warnings += p.Message + "\n" }}
	if err := formats.Save(path, model.Format, set, opts); err != nil {
		t.Fatal(err)
	}
	return load(t, path, formats.Options{}), warnings
}

func Example() {
	set, err := formats.Load[*hmm.Set](testdata+"golden/final.mdl", named)
	if err != nil {
		panic(err)
	}
	for _, name := range []string{"sil-a+b", "b-a+a", "a", "b"} {
		states := set.Index()[name].States
		fmt.Println(name, states[0].Name, states[1].Name)
	}
	// Output:
	// sil-a+b pdf1 pdf3
	// b-a+a pdf2 pdf4
	// a pdf1 pdf4
	// b pdf5 pdf6
}

func differences(a, b *hmm.Model) []string {
	c := formats.Comparison{Tolerance: 1e-5}
	c.Floats("transitions", a.Transitions.Values, b.Transitions.Values)
	for i := range min(len(a.States), len(b.States)) {
		x, y := a.States[i].Streams[0].Components[0].Gaussian, b.States[i].Streams[0].Components[0].Gaussian
		c.Floats("mean", x.Mean.Values, y.Mean.Values)
		c.Floats("variance", x.Variance.Values, y.Variance.Values)
	}
	return c.Differences
}

func TestNewParametersKeepIDs(t *testing.T) {
	set := load(t, testdata+"golden/final.mdl", named).Clone()
	b := set.Index()["b"]
	b.States[0].Streams[0].Components = []hmm.Component{{Weight: 1, Gaussian: hmm.NewGaussian([]float32{9, 8}, []float32{2, 3})}}
	copy(b.Transitions.Row(1), []float32{0, 0.125, 0.875, 0})
	dir := t.TempDir()
	back, warnings := saved(t, dir, set)
	got, _ := os.ReadFile(filepath.Join(dir, "tree"))
	want, _ := os.ReadFile(testdata + "golden/tree")
	if d := differences(b, back.Index()["b"]); warnings != "" || d != nil || !bytes.Equal(got, want) {
		t.Errorf("warnings %q, differences %v, same tree %t", warnings, d, bytes.Equal(got, want))
	}
}

func TestNewArcMakesTheGraphStale(t *testing.T) {
	set := load(t, testdata+"golden/final.mdl", named).Clone()
	copy(set.Index()["b"].Transitions.Row(0), []float32{0, 0.75, 0.25, 0})
	back, warnings := saved(t, t.TempDir(), set)
	if !strings.Contains(warnings, "HCLG.fst and alignments are stale") {
		t.Errorf("warnings: %q", warnings)
	}
	for name, m := range set.Index() {
		if d := differences(m, back.Index()[name]); d != nil {
			t.Errorf("%s: %v", name, d)
		}
	}
}

// randomSet draws triphones with no pattern to their tying. Their entry branches.
func randomSet(t *rapid.T, wordInternal bool) *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{1}}
	var pool []*hmm.State
	for i := range 6 {
		g := hmm.NewGaussian([]float32{float32(i)}, []float32{rapid.Float32Range(0.1, 9).Draw(t, "variance")})
		pool = append(pool, &hmm.State{Name: fmt.Sprint("s", i), Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}})
	}
	add := func(name string, transitions *hmm.Transitions) {
		picks := rapid.SliceOfN(rapid.IntRange(0, len(pool)-1), 2, 2).Draw(t, "states")
		set.Models = append(set.Models, &hmm.Model{Name: name, States: []*hmm.State{pool[picks[0]], pool[picks[1]]}, Transitions: transitions})
	}
	contexts := []string{"", "a", "b", "sil"}
	if wordInternal {
		contexts = contexts[:3]
	}
	for _, phone := range []string{"a", "b", "sil"} {
		p := rapid.Float32Range(0.1, 0.9).Draw(t, "probability")
		transitions := &hmm.Transitions{Size: 4, Values: []float32{0, p, 1 - p, 0, 0, p, 1 - p, 0, 0, 0, 1 - p, p, 0, 0, 0, 0}}
		for _, left := range contexts {
			for _, right := range contexts {
				if phone != "sil" || left+right == "" {
					add(hmm.JoinContext(left, phone, right), transitions)
				}
			}
		}
	}
	return set
}

func TestEveryContextKeepsItsModel(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		wordInternal := rapid.Bool().Draw(t, "word-internal")
		set := randomSet(t, wordInternal)
		back, _ := saved(t, dir, set)
		byTrees := *back
		byTrees.List, byTrees.Origin = nil, nil
		listed, grown := back.NewResolver(), byTrees.NewResolver()
		for _, m := range set.Models {
			left, phone, right := hmm.SplitContext(m.Name)
			if wordInternal && phone != "sil" { // beyond the word's end stands a phone that must not matter
				phone += map[[2]bool]string{{true, true}: "_S", {true, false}: "_B", {false, true}: "_E", {false, false}: "_I"}[[2]bool{left == "", right == ""}]
				left, right = cmp.Or(left, "a")+"_I", cmp.Or(right, "b")+"_I"
			}
			got, err := listed.InContext(left, phone, right)
			if err != nil {
				t.Fatal(err)
			}
			if d := differences(m, got); d != nil {
				t.Fatalf("%s: %v", m.Name, d)
			}
			if other, err := grown.InContext(left, phone, right); err != nil || !slices.Equal(other.States, got.States) {
				t.Fatalf("%s: the trees and the list disagree: %v", m.Name, err)
			}
		}
	})
}

func TestFaults(t *testing.T) {
	good, err := os.ReadFile(testdata + "input/model.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"0.3 1.7", "-0.3 1.7", "pdf 0, component 1, dimension 1: found the inverse variance -0.3"},
		{"[ 0.25 0.75 ]", "[ 0.25 nan ]", `found "nan"`},
		{"[ 0.25 0.75 ]", "[ 1 ]", "pdf 1: found 2 rows of 2"},
		{"3 1 6", "3 2 6", "no emitting state 2"},
		{"3 1 6", "3 1 60", "uses pdf 60"},
		{"<Transition> 2 0.25", "<Transition> 7 0.25", "a transition to state 7"},
		{"<NUMPDFS> 7", "<NUMPDFS> 1000000000", "cut short"},
		{"<DIMENSION>", "<Nnet3>", "neural network"},
	} {
		text := strings.Replace(string(good), c.old, c.new, 1)
		_, err := formats.Load[*hmm.Set]("-", formats.Options{Stdin: strings.NewReader(text)})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, names := range [][2]string{{"golden/final.mdl", "golden/tree"}, {"input/model.txt", "input/tree.txt"}} {
		mdl, _ := os.ReadFile(testdata + names[0])
		tree, _ := os.ReadFile(testdata + names[1])
		f.Add(mdl, tree)
	}
	f.Fuzz(func(t *testing.T, mdl, tree []byte) {
		path := filepath.Join(t.TempDir(), "m.mdl")
		if err := os.WriteFile(path, mdl, 0o600); err != nil {
			t.Fatal(err)
		}
		set, err := formats.Load[*hmm.Set](path, formats.Options{Stdin: bytes.NewReader(tree)}.With("tree", "-"))
		if err != nil {
			return
		}
		if back, _ := saved(t, filepath.Dir(path), set); len(back.Models) != len(set.Models) {
			t.Fatalf("%d models came back as %d", len(set.Models), len(back.Models))
		}
		set.Origin = nil
		if formats.Save(path, model.Format, set, formats.Options{}) == nil {
			load(t, path, formats.Options{})
		}
	})
}
