package modeledit_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/transforms/edit/modeledit"
)

func monophones(names ...string) *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{2}}
	for i, name := range names {
		m := &hmm.Model{Name: name, Transitions: &hmm.Transitions{Size: 4, Values: []float32{0, 1, 0, 0, 0, .5, .5, 0, 0, 0, .5, .5, 0, 0, 0, 0}}}
		for k := range 2 {
			g := hmm.NewGaussian([]float32{float32(i), float32(k)}, []float32{4, float32(1 + i)})
			m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}})
		}
		set.Models = append(set.Models, m)
	}
	return set
}

func list(text string) *itemlist.List {
	l, err := itemlist.Parse(text)
	if err != nil {
		log.Fatal(err)
	}
	return l
}

func ExampleEditor_MixUp() {
	e := modeledit.New(monophones("a"))
	if err := e.MixUp(2, false, list("{*.state[2].mix}")); err != nil {
		log.Fatal(err)
	}
	for _, c := range e.Set().Models[0].States[0].Streams[0].Components {
		fmt.Println(c.Weight, c.Gaussian.Mean.Values)
	}
	// Output:
	// 0.5 [0.4 0.2]
	// 0.5 [-0.4 -0.2]
}

func TestMixUpReplacesDefunctComponents(t *testing.T) {
	set := monophones("a")
	mix := &set.Models[0].States[0].Streams[0]
	mix.Components = append([]hmm.Component{{}}, mix.Components...)
	if err := modeledit.New(set).MixUp(2, false, list("{a.state[2].mix}")); err != nil || len(mix.Components) != 2 || mix.Components[0].Weight != 0.5 {
		t.Errorf("got %v, %v", mix.Components, err)
	}
}

// Whatever the series of commands, each either fails or leaves a sound set.
func TestEditsKeepTheSetSound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := modeledit.New(monophones("a", "b", "c"))
		e.PoolSize, e.PoolFloor = 3, 2
		for i := range rapid.IntRange(1, 10).Draw(t, "commands") {
			models := rapid.SampledFrom([]string{"*", "a", "(b,c)", "*b"}).Draw(t, "models")
			path := rapid.SampledFrom([]string{
				"", ".transP", ".state[2]", ".state[2-3].mix", ".state[3].mix[1-2]", ".state[2].mix[1].mean", ".state[2-3].mix[1].cov",
				".state[2].weights", ".state[2].dur", ".state[2].stream[1-2].mix[1]",
			}).Draw(t, "path")
			items, mixtures := list("{"+models+path+"}"), list("{"+models+".state[2-3].mix}")
			n, name := rapid.IntRange(1, 4).Draw(t, "n"), fmt.Sprint("m", i, "_")
			edits := []func() error{
				func() error { return e.Tie(name, items) },
				func() error { return e.Untie(items) },
				func() error { return e.MakeMacros(name, items) },
				func() error { return e.MixUp(n, n == 1, mixtures) },
				func() error { return e.MixDown(n, mixtures) },
				func() error { return e.AddTransition(1, 3, 0.1*float64(n), list("{"+models+".transP}")) },
				func() error { return e.SetWidth(1, n) },
				func() error { return e.SplitStreamsAt([]int{1, 1}) },
				func() error { return e.Duplicate("sv", []string{name}) },
				func() error {
					return e.Clone(&hmm.List{Entries: []hmm.ListEntry{{Logical: "a-b", Physical: "a-b"}, {Logical: "a", Physical: "a"}}})
				},
				func() error { e.Compact(); return nil },
				func() error { e.MakeFull(); return nil },
				func() error {
					_, _, err := e.Cluster(n, math.Inf(1), name, list("{"+models+".state[2-3]}"))
					return err
				},
			}
			if edits[rapid.IntRange(0, len(edits)-1).Draw(t, "edit")]() != nil {
				return
			}
			set := e.Set()
			set.Check(func(p formats.Problem) { t.Fatal(p) })
			index := set.Index()
			for _, entry := range set.List.Entries {
				if index[entry.Logical] == nil {
					t.Fatalf("%v has no model", entry)
				}
			}
		}
	})
}
