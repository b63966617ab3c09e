package cluster_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
)

func context(name string, frames, mean float64) cluster.Context {
	return cluster.Context{Name: name, Moments: []cluster.Moments{cluster.NewMoments(frames, []float64{mean}, []float64{1})}}
}

func ExampleGrow() {
	contexts := []cluster.Context{context("m-a+t", 50, 3), context("n-a+s", 50, 3), context("s-a+t", 100, 0)}
	root, clusters := cluster.Grow(contexts, cluster.TreeOptions{Threshold: 10, Prefix: "a_", Questions: []*hmm.Question{
		{Name: "R_Stop", Patterns: []string{"*+t"}}, {Name: "L_Nasal", Patterns: []string{"m-*", "n-*"}},
	}})
	fmt.Println(root.Question.Name, root.No.Leaf, root.Yes.Leaf)
	fmt.Println(clusters[1].Members, clusters[1].Moments[0].Gaussian(nil).Mean.Values)
	// Output:
	// L_Nasal a_1 a_2
	// [0 1] [3]
}

func ExampleAgglomerate() {
	at := []float64{0, 10, 1, 12, 30}
	fmt.Println(cluster.Agglomerate(len(at), func(i, j int) float64 { return math.Abs(at[i] - at[j]) }, cluster.Limits{Distance: 5}))
	// Output: [[0 2] [1 3] [4]]
}

func TestLogLikelihood(t *testing.T) {
	// So many small variances would underflow a plain product.
	variances := slices.Repeat([]float64{1e-4}, 200)
	got := cluster.NewMoments(10, make([]float64, 200), variances).LogLikelihood(nil)
	if want := -5 * 200 * (1 + math.Log(2*math.Pi*1e-4)); math.Abs(got-want) > 1e-6 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGrowPartitionsItsContexts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		opts := cluster.TreeOptions{
			Threshold: rapid.Float64Range(0, 50).Draw(t, "threshold"), MinOccupancy: rapid.Float64Range(0, 90).Draw(t, "least"),
			MaxLeaves: rapid.IntRange(0, 5).Draw(t, "leaves"), Merge: rapid.Bool().Draw(t, "merge"),
		}
		for _, p := range []string{"a-*", "b-*", "c-*", "*+a", "*+b", "*+c"} {
			opts.Questions = append(opts.Questions, &hmm.Question{Name: p, Patterns: []string{p}})
		}
		var contexts []cluster.Context
		for _, name := range rapid.SliceOfN(rapid.StringMatching(`[a-d]-x\+[a-d]`), 1, 20).Draw(t, "names") {
			contexts = append(contexts, context(name, rapid.Float64Range(0, 60).Draw(t, "frames"), rapid.Float64Range(-5, 5).Draw(t, "mean")))
		}
		root, clusters := cluster.Grow(contexts, opts)
		if opts.MaxLeaves > 0 && len(clusters) > opts.MaxLeaves {
			t.Errorf("%d clusters", len(clusters))
		}
		members := 0
		for _, c := range clusters {
			if members += len(c.Members); len(clusters) > 1 && c.Moments[0].Occupancy < opts.MinOccupancy {
				t.Errorf("%s is an outlier", c.Name)
			}
			for _, i := range c.Members {
				if leaf := (&hmm.Tree{Root: root}).Descend(contexts[i].Name).Leaf; leaf != c.Name {
					t.Errorf("%s is in %s but reaches %s", contexts[i].Name, c.Name, leaf)
				}
			}
		}
		if members != len(contexts) {
			t.Errorf("%d members of %d contexts", members, len(contexts))
		}
	})
}
