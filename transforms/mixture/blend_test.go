package mixture_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// tiedPair has models a and b, which share their second state.
func tiedPair(mean float32) *hmm.Set {
	state := func(mean float32) *hmm.State {
		g := hmm.NewGaussian([]float32{mean}, []float32{1})
		return &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}}
	}
	shared, linear := state(mean+1), &hmm.Transitions{Size: 4, Values: []float32{0, 1, 0, 0, 0, .5, .5, 0, 0, 0, .5, .5, 0, 0, 0, 0}}
	return &hmm.Set{StreamWidths: []int{1}, Models: []*hmm.Model{
		{Name: "a", States: []*hmm.State{state(mean), shared}, Transitions: linear},
		{Name: "b", States: []*hmm.State{state(mean + 2), shared}, Transitions: linear},
	}}
}

func weightsAndMeans(set *hmm.Set) (all [][2]float32) {
	for _, state := range set.States() {
		for _, c := range state.Streams[0].Components {
			all = append(all, [2]float32{c.Weight, c.Gaussian.Mean.Values[0]})
		}
	}
	return all
}

func TestBlendGivesEachStateACopyOnce(t *testing.T) {
	set, other := tiedPair(0), tiedPair(10)
	other.Models[0], other.Models[1] = other.Models[1], other.Models[0]
	if err := mixture.Blend(set, other, 0.25); err != nil {
		t.Fatal(err)
	}
	other.Gaussians()[0].Mean.Values[0] = -1
	want := [][2]float32{{.75, 0}, {.25, 10}, {.75, 1}, {.25, 11}, {.75, 2}, {.25, 12}}
	if diff := cmp.Diff(want, weightsAndMeans(set)); diff != "" {
		t.Error(diff)
	}
}

func TestBlendRefuses(t *testing.T) {
	for name, spoil := range map[string]func(set, other *hmm.Set){
		"shared variance": func(set, _ *hmm.Set) { set.Gaussians()[0].Variance = set.Gaussians()[1].Variance },
		"fewer models":    func(_, other *hmm.Set) { other.Models = other.Models[:1] },
		"another name":    func(_, other *hmm.Set) { other.Models[1].Name = "c" },
		"fewer states":    func(_, other *hmm.Set) { other.Models[1].States = other.Models[1].States[:1] },
		"less tying":      func(_, other *hmm.Set) { other.Models[1].States[1] = tiedPair(5).States()[0] },
		"more tying":      func(_, other *hmm.Set) { other.Models[1].States[0] = other.Models[0].States[0] },
		"another width":   func(_, other *hmm.Set) { other.StreamWidths = []int{2} },
		"no Gaussians":    func(_, other *hmm.Set) { other.Models[1].States[0].Streams[0].Components = nil },
	} {
		set, other := tiedPair(0), tiedPair(10)
		spoil(set, other)
		if err := mixture.Blend(set, other, 0.5); err == nil || !cmp.Equal(weightsAndMeans(set), weightsAndMeans(tiedPair(0))) {
			t.Errorf("%s: got error %v and mixtures %v", name, err, weightsAndMeans(set))
		}
	}
	for _, share := range []float64{-0.1, 1.1, math.NaN()} {
		if mixture.Blend(tiedPair(0), tiedPair(10), share) == nil {
			t.Errorf("a share of %g was accepted", share)
		}
	}
}
