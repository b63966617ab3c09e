package hmm_test

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// triphones has two models of "a" that share their transitions, and a tree that
// picks their state by the left context.
func triphones() *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{1}}
	shared := &hmm.Transitions{Name: "T", Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}}
	for i, name := range []string{"m-a+t", "s-a+t", "sil"} {
		mix := hmm.Mixture{Components: []hmm.Component{{Weight: 1, Gaussian: hmm.NewGaussian([]float32{float32(i)}, []float32{1})}}}
		state := &hmm.State{Name: "after_" + name[:1], Streams: []hmm.Mixture{mix}}
		set.Models = append(set.Models, &hmm.Model{Name: name, States: []*hmm.State{state}, Transitions: shared})
	}
	set.Models[2].States[0].Name = ""
	set.List = &hmm.List{Entries: []hmm.ListEntry{{Logical: "n-a+s", Physical: "s-a+t"}}}
	nasal := &hmm.Question{Name: "L_Nasal", Patterns: []string{"m-*", "n-*"}}
	root := &hmm.Node{Question: nasal, No: &hmm.Node{Leaf: "after_s"}, Yes: &hmm.Node{Leaf: "after_m"}}
	set.Trees = &hmm.Trees{Questions: []*hmm.Question{nasal}, Trees: []*hmm.Tree{{Phone: "a", State: 2, Root: root}}}
	return set
}

func ExampleResolver() {
	r := triphones().NewResolver()
	listed, _ := r.InContext("n", "a", "s")
	unseen, _ := r.InContext("n", "a", "m")
	plain, _ := r.InContext("a", "sil", "a")
	_, err := r.InContext("a", "z", "")
	fmt.Println(listed.Name, unseen.States[0].Name, plain.Name)
	fmt.Println(err)
	// Output:
	// s-a+t after_m sil
	// there is no model "a-z", nor any other for the phone "z"
}

func differences(a, b *hmm.Set) string {
	var c formats.Comparison
	a.Compare(b, &c)
	return strings.Join(c.Differences, "\n")
}

func problems(set *hmm.Set) (codes []string) {
	set.Check(func(p formats.Problem) { codes = append(codes, p.Code) })
	return codes
}

func TestEditsToAClone(t *testing.T) {
	component := func(s *hmm.Set) *hmm.Component { return &s.Models[0].States[0].Streams[0].Components[0] }
	for _, c := range []struct {
		edit                func(*hmm.Set)
		difference, problem string
	}{
		{func(s *hmm.Set) { component(s).Gaussian.Mean.Values[0] = 3 }, `~h "m-a+t", state 2, Gaussian 1, mean, value 1: 0 against 3`, ""},
		{func(s *hmm.Set) { component(s).Weight = 0.9 }, "mixture weights", "weight-sum"},
		{func(s *hmm.Set) { component(s).Gaussian.Variance.Values[0] = 0 }, "variance", "zero-variance"},
		{func(s *hmm.Set) { component(s).Gaussian.Variance.Values[0] = 2 }, "variance", "stale-gconst"},
		{func(s *hmm.Set) { component(s).Gaussian.Variance.Values[0] = -1 }, "variance", "model-shape"},
		{func(s *hmm.Set) { s.Models[0].Transitions.Row(1)[1] = 0.7 }, "transitions", "transition-sum"},
		{func(s *hmm.Set) { copy(s.Models[0].Transitions.Row(1), []float32{0, 1, 0}) }, "transitions", "no-exit"},
		{func(s *hmm.Set) { s.Models[1].Transitions = new(*s.Models[1].Transitions) }, "tied differently", ""},
		{func(s *hmm.Set) { s.Models = s.Models[:2] }, `~h "sil" is only in the first`, ""},
		{func(s *hmm.Set) { s.List.Entries[0].Physical = "sil" }, "physical model", ""},
		{func(s *hmm.Set) { s.Trees.Trees[0].Root.No.Leaf = "x" }, "tree a[2]", ""},
	} {
		original := triphones()
		clone := original.Clone()
		if d := differences(original, clone); d != "" || problems(clone) != nil {
			t.Fatalf("a fresh clone has %q, %v", d, problems(clone))
		}
		c.edit(clone)
		if d := differences(original, clone); !strings.Contains(d, c.difference) {
			t.Errorf("found the differences %q, want %q", d, c.difference)
		}
		if got := problems(clone); !slices.Equal(got, strings.Fields(c.problem)) {
			t.Errorf("found the problems %v, want %q", got, c.problem)
		}
	}
}

func TestMatchAgreesWithPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern, name := rapid.StringMatching(`[ab*?]{0,6}`).Draw(t, "pattern"), rapid.StringMatching(`[ab]{0,6}`).Draw(t, "name")
		if want, _ := path.Match(pattern, name); hmm.Match(pattern, name) != want {
			t.Errorf("want %v", want)
		}
	})
}

func ExampleLinear_Apply() {
	l := hmm.Linear{Size: 3, Bias: &hmm.Vector{Values: []float32{0, 0, 1}}, Blocks: []*hmm.Matrix{
		{Rows: 2, Cols: 2, Values: []float32{0, 1, 1, 0}}, {Rows: 1, Cols: 1, Values: []float32{2}},
	}}
	fmt.Println(l.Apply(nil, []float32{1, 2, 3}))
	// Output: [2 1 7]
}
