package mllr_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/train"
)

// grid has nine models of one Gaussian each, with means on a square grid.
func grid() *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{2}}
	loop := &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, .9, .1, 0, 0, 0}}
	for i := range 9 {
		g := hmm.NewGaussian([]float32{float32(i%3*4 - 4), float32(i/3*4 - 4)}, []float32{1, 1})
		state := &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}}
		set.Models = append(set.Models, &hmm.Model{Name: fmt.Sprint("m", i), States: []*hmm.State{state}, Transitions: loop})
	}
	return set
}

// spoken gives each model four frames with exactly its mean and variance, and
// then passes them through x -> Ax + b, given as [A b].
func spoken(set *hmm.Set, w [6]float32) (speech []train.Utterance) {
	for i, g := range set.Gaussians() {
		m := &feature.Matrix{Dim: 2}
		for k := range 4 {
			x, y := g.Mean.Values[0]+float32(k%2*2-1), g.Mean.Values[1]+float32(k/2*2-1)
			m.Values = append(m.Values, w[0]*x+w[1]*y+w[2], w[3]*x+w[4]*y+w[5])
		}
		speech = append(speech, train.Utterance{Features: m, Models: []string{set.Models[i].Name}})
	}
	return speech
}

func estimate(set *hmm.Set, speech []train.Utterance, o mllr.Options) (*hmm.Transform, float64, error) {
	stats, err := o.NewStatistics(set)
	if err == nil {
		err = stats.Gather(parallel.Each(speech), train.Options{})
	}
	if err != nil {
		return nil, 0, err
	}
	t, err := mllr.Estimate(set, stats, o)
	return t, stats.Sums().LogLikelihood, err
}

func Example() {
	set := grid()
	speech := spoken(set, [6]float32{2, 0, 1, 0, 1, -3}) // this speaker has x' = 2x+1 and y' = y-3

	options := mllr.Options{Kind: hmm.MLLRMean}
	stats, err := options.NewStatistics(set)
	if err != nil {
		log.Fatal(err)
	}
	if err := stats.Gather(parallel.Each(speech), train.Options{}); err != nil {
		log.Fatal(err)
	}
	transform, err := mllr.Estimate(set, stats, options)
	if err != nil {
		log.Fatal(err)
	}
	adapted, err := mllr.Apply(set, transform)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f becomes %.1f\n", set.Gaussians()[8].Mean.Values, adapted.Set.Gaussians()[8].Mean.Values)
	// Output: [4.0 4.0] becomes [9.0 1.0]
}

func TestTransformsRaiseLikelihoodAndCMLLRUndoesADistortion(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, w := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), [6]float32{1, 0, 0, 0, 1, 0}
		for i := range w {
			w[i] += 0.6 * (r.Float32() - 0.5)
		}
		kind := rapid.SampledFrom([]hmm.TransformKind{hmm.MLLRMean, hmm.CMLLR, hmm.MLLRCov}).Draw(t, "kind")
		set := grid()
		speech, options := spoken(set, w), mllr.Options{Kind: kind, Iterations: 200, Variances: kind == hmm.MLLRMean}
		transform, before, err := estimate(set, speech, options)
		if err != nil {
			t.Fatal(err)
		}
		adapted, err := mllr.Apply(set, transform)
		if err != nil {
			t.Fatal(err)
		}
		if kind == hmm.CMLLR {
			got, want := adapted.Views(speech[8].Features)[0].Values, spoken(set, [6]float32{1, 0, 0, 0, 1, 0})[8].Features.Values
			if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 0.01)); diff != "" {
				t.Fatal(diff)
			}
		}
		for i := range speech {
			speech[i].Input = adapted
		}
		if _, after, err := estimate(set, speech, mllr.Options{}); err != nil || after < before-0.01 {
			t.Fatalf("the log likelihood went from %g to %g: %v", before, after, err)
		}
		if diff := cmp.Diff(grid().Gaussians(), set.Gaussians()); diff != "" {
			t.Fatalf("the original changed: %s", diff)
		}
	})
}

func TestWhatSpeechLeavesOpenStaysTheIdentity(t *testing.T) {
	set := grid()
	speech := spoken(set, [6]float32{1, 0, 2, 0, 1, 2})
	for name, c := range map[string]struct {
		speech []train.Utterance
		prior  float64
		want   []float32
	}{
		"one Gaussian":   {speech[4:5], 0, []float32{6, 6}},
		"an equal prior": {speech, 36, []float32{5, 5}},
	} {
		transform, _, err := estimate(set, c.speech, mllr.Options{Prior: c.prior})
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(c.want, transform.Linear[0].Apply(nil, []float32{4, 4}), cmpopts.EquateApprox(0, 1e-3)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestKaldiMatricesComposeInOrder(t *testing.T) {
	parent, _ := mllr.FromKaldi(&feature.Matrix{Dim: 3, Values: []float32{2, 0, 1, 0, 1, 0}})
	child, err := mllr.FromKaldi(&feature.Matrix{Dim: 2, Values: []float32{1, 1, 0, 3}})
	if err != nil {
		t.Fatal(err)
	}
	child.Parent = parent
	m, err := mllr.ToKaldi(child, 2)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]float32{2, 1, 1, 0, 3, 0}, m.Values); diff != "" {
		t.Error(diff)
	}
	adapted, err := mllr.Apply(grid(), child)
	if err != nil {
		t.Fatal(err)
	}
	if got := grid().Gaussians()[0].GConst - adapted.Set.Gaussians()[0].GConst; math.Abs(float64(got)-2*math.Log(6)) > 1e-5 {
		t.Errorf("the Jacobian took %g from GConst, want 2 ln 6", got)
	}
}

func TestRefusals(t *testing.T) {
	set := grid()
	speech := spoken(set, [6]float32{1, 0, 0, 0, 1, 0})
	failing := func(o mllr.Options) error { _, _, err := estimate(set, speech, o); return err }
	_, singular := mllr.FromKaldi(&feature.Matrix{Dim: 2, Values: []float32{1, 1, 1, 1}})
	_, oblong := mllr.FromKaldi(&feature.Matrix{Dim: 4, Values: make([]float32, 8)})
	small, _ := mllr.FromKaldi(&feature.Matrix{Dim: 1, Values: []float32{1}})
	_, wrongSize := mllr.Apply(set, small)
	loop := &hmm.RegressionTree{BaseClasses: mllr.Global(set), Nodes: []hmm.RegressionNode{{Number: 1, Children: []int{1}}}}
	for want, err := range map[string]error{
		"singular":               singular,
		"2 by 4":                 oblong,
		"models' vectors have 2": wrongSize,
		"add up to 3":            failing(mllr.Options{Blocks: []int{1, 2}}),
		"cannot be estimated":    failing(mllr.Options{Kind: hmm.SemiTied}),
		"has two parents":        failing(mllr.Options{Tree: loop}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
