package speaker_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/speaker"
	"github.com/accentkit/accentkit/transforms/train"
)

// vowel is a set of one model, "a", with a Gaussian at each mean.
func vowel(means ...[]float32) *hmm.Set {
	var m hmm.Mixture
	for _, mean := range means {
		m.Components = append(m.Components, hmm.Component{Weight: 1 / float32(len(means)), Gaussian: hmm.NewGaussian(mean, []float32{1, 1})})
	}
	return &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{2}, Models: []*hmm.Model{{
		Name: "a", States: []*hmm.State{{Streams: []hmm.Mixture{m}}},
		Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, .9, .1, 0, 0, 0}},
	}}}
}

// around is 40 frames of "a" with unit variance.
func around(x, y float32) []train.Utterance {
	values := slices.Repeat([]float32{x - 1, y - 1, x + 1, y - 1, x - 1, y + 1, x + 1, y + 1}, 10)
	return []train.Utterance{{Features: &feature.Matrix{Dim: 2, Values: values}, Models: []string{"a"}}}
}

func ExampleAdapt_accentStrength() {
	target, source := vowel([]float32{0, 0}), vowel([]float32{4, 4})
	recipe := speaker.DefaultRecipe(speaker.LMC)
	var err error
	if recipe.Shifts, _, err = bilingual.Shifts(target, source, bilingual.Map{"a": "a"}, bilingual.ByTransport); err != nil {
		log.Fatal(err)
	}
	result, err := speaker.Adapt(target, parallel.Each(around(1, 2)), recipe)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("strength %.3f, by dimension %.2f, new mean %.1f\n",
		result.Combination.Strength, result.Combination.Weights, result.Set.Gaussians()[0].Mean.Values)
	// Output: strength 0.375, by dimension [0.25 0.50], new mean [1.5 1.5]
}

func TestEachMethodMovesTheMeanAsFarAsItShould(t *testing.T) {
	for _, c := range []struct {
		methods []speaker.Method
		passes  int
		want    float64
	}{
		{[]speaker.Method{speaker.ML}, 1, 2},
		{[]speaker.Method{speaker.MAP}, 1, 1},
		{[]speaker.Method{speaker.MAP}, 2, 1.5},
		{[]speaker.Method{speaker.MLLR}, 3, 1}, // each pass starts from the same prior
		{[]speaker.Method{speaker.MLLR, speaker.MAP}, 1, 1.5},
		{[]speaker.Method{speaker.LMC}, 1, 2},
	} {
		set, r := vowel([]float32{0, 0}), speaker.DefaultRecipe(c.methods...)
		r.Passes, r.Update.Prior, r.Transform.Prior, r.Transform.MinOccupancy, r.PerDimension = c.passes, 40, 40, 0, true
		r.Shifts = []bilingual.Shift{{Mean: set.Gaussians()[0].Mean, Towards: []float64{4, 4}}}
		result, err := speaker.Adapt(set, parallel.Each(around(2, 0)), r)
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Set.Gaussians()[0].Mean.Values; math.Abs(float64(got[0])-c.want) > 1e-4 || math.Abs(float64(got[1])) > 1e-4 {
			t.Errorf("%v, %d passes: the mean is %v, want [%g 0]", c.methods, c.passes, got, c.want)
		}
		if set.Gaussians()[0].Mean.Values[0] != 0 {
			t.Errorf("%v changed the original", c.methods)
		}
	}
}

func TestWeightsFollowTheSpeaker(t *testing.T) {
	r := speaker.DefaultRecipe(speaker.MLLR)
	r.WeightPrior = 10
	result, err := speaker.Adapt(vowel([]float32{0, 0}, []float32{20, 20}), parallel.Each(around(20, 20)), r)
	if err != nil {
		t.Fatal(err)
	}
	if got := result.Set.States()[0].Streams[0].Components[1].Weight; math.Abs(float64(got)-0.9) > 1e-4 || r.TransformOnly() {
		t.Errorf("the weight is %g, want (40 + 5) / (40 + 10), which no transform holds", got)
	}
}

func TestEachStateGetsItsOwnWeights(t *testing.T) {
	set, r := vowel([]float32{0, 0}), speaker.DefaultRecipe(speaker.LMC)
	for _, name := range []string{"b", "unheard"} {
		m := vowel([]float32{0, 0}).Models[0]
		m.Name, set.Models = name, append(set.Models, m)
	}
	for _, g := range set.Gaussians() {
		r.Shifts = append(r.Shifts, bilingual.Shift{Mean: g.Mean, Towards: []float64{4, 4}})
	}
	speech := append(around(1, 2), around(3, 0)...)
	speech[1].Models, r.PerDimension, r.PerState = []string{"b"}, true, true
	result, err := speaker.Adapt(set, parallel.Each(speech), r)
	if err != nil {
		t.Fatal(err)
	}
	// A state without speech takes the weights of all together.
	for i, want := range []string{"[1.00 2.00]", "[3.00 0.00]", "[2.00 1.00]"} {
		if got := fmt.Sprintf("%.2f", result.Set.Gaussians()[i].Mean.Values); got != want {
			t.Errorf("the mean of %s is %s, want %s", set.Models[i].Name, got, want)
		}
	}
}
