package mixture_test

import (
	"math"
	"testing"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

func TestSmoothingPoolsContextsAndPositionsButNotPhones(t *testing.T) {
	state := func(mean float32) *hmm.State {
		return &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: hmm.NewGaussian([]float32{mean}, []float32{1})}}}}}
	}
	tied := state(0)
	set := &hmm.Set{StreamWidths: []int{1}, Models: []*hmm.Model{
		{Name: "b-a_B+b", States: []*hmm.State{tied}},
		{Name: "c-a_B+b", States: []*hmm.State{tied}},
		{Name: "b-a_E+c", States: []*hmm.State{state(4)}},
		{Name: "a_B-b+c", States: []*hmm.State{state(9)}},
	}}
	pooled, err := mixture.WithoutContexts(set, 1)
	if err == nil {
		err = mixture.Smooth(set, pooled, 0.25)
	}
	if err == nil {
		err = mixture.CheckUntied(set)
	}
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range [][2]float32{{2, 5}, {2, 5}, {2, 5}, {9, 1}} {
		c := set.Models[i].States[0].Streams[0].Components
		if len(c) != 2 || c[0].Weight != 0.75 || c[1].Weight != 0.25 {
			t.Fatalf("%s has the components %v", set.Models[i].Name, c)
		}
		if mean, variance := c[1].Gaussian.Mean.Values[0], c[1].Gaussian.Variance.Values[0]; math.Hypot(float64(mean-want[0]), float64(variance-want[1])) > 1e-5 {
			t.Errorf("%s gained mean %g and variance %g, expected %g", set.Models[i].Name, mean, variance, want)
		}
	}
}
