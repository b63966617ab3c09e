package reconstruct_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// triphones has one state a model. The phone zh has two tied states, at 0 and at 20.
func triphones() *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.User, StreamWidths: []int{1}, List: &hmm.List{}}
	transitions := &hmm.Transitions{Name: "T", Size: 3, Values: []float32{0, 1, 0, 0, 0.8, 0.2, 0, 0, 0}}
	add := func(state string, mean, variance float32, names ...string) {
		g := hmm.NewGaussian([]float32{mean}, []float32{variance})
		s := &hmm.State{Name: state, Streams: []hmm.Mixture{{Components: []hmm.Component{{Weight: 1, Gaussian: g}}}}}
		for _, name := range names {
			set.Models = append(set.Models, &hmm.Model{Name: name, States: []*hmm.State{s}, Transitions: transitions})
			set.List.Entries = append(set.List.Entries, hmm.ListEntry{Logical: name, Physical: name})
		}
	}
	add("zh1", 0, 1, "zh+a", "zh")
	add("zh2", 20, 1, "zh+i")
	add("z", 3, 4, "z+a")
	add("a", 50, 1, "zh-a")
	add("i", 70, 1, "zh-i")
	return set
}

// accented says zh as z half of the time, 3 above the tied state of its context.
func accented() (reconstruct.Speech, reconstruct.Counts) {
	rng, counts := rand.New(rand.NewPCG(1, 1)), reconstruct.Counts{}
	var all []reconstruct.Utterance
	for n := range 200 {
		vowel, mean, vowelMean, surface := "a", 0.0, 50.0, "zh"
		if n%2 == 1 {
			vowel, mean, vowelMean = "i", 20, 70
		}
		if n%4 < 2 {
			surface, mean = "z", mean+3
		}
		u := reconstruct.Utterance{Name: fmt.Sprint(n), Features: &feature.Matrix{Kind: feature.User, Dim: 1}, Segments: []reconstruct.Segment{
			{Phone: "zh", Surface: surface, Model: "zh+" + vowel, Stays: []decode.Stay{{Start: 0, End: 5}}},
			{Phone: vowel, Surface: vowel, Model: "zh-" + vowel, Stays: []decode.Stay{{Start: 5, End: 10}}},
		}}
		for t := range 10 {
			u.Features.Values = append(u.Features.Values, float32([]float64{mean, vowelMean}[t/5]+rng.NormFloat64()))
		}
		counts.Add(u.Segments)
		all = append(all, u)
	}
	return parallel.Each(all), counts
}

func ExampleAnalyse() {
	// By the G statistic, 2 Σ O ln(O/E), the table [30 70; 10 190] has the ratio 34.0.
	counts := reconstruct.Counts{{"a", "z"}: 30, {"a", "a"}: 70, {"i", "z"}: 10, {"i", "i"}: 190}
	confusions, _, _ := reconstruct.Analyse(triphones(), counts, reconstruct.Thresholds{MinRatio: 10, Distance: 1000})
	for _, c := range confusions {
		fmt.Printf("%s %.1f %.0f %.0f %s\n", c.Unit(), c.Ratio, c.Distance, c.Reverse, c.Verdict)
	}
	// Output:
	// a_z 34.0 552 2209 model
	// i_z 0.0 1122 4489 neither
}

func rebuild(t *testing.T, unitsOnly bool) (*hmm.Set, *reconstruct.Rebuilt) {
	t.Helper()
	set := triphones()
	speech, counts := accented()
	confusions, _, err := reconstruct.Analyse(set, counts, reconstruct.DefaultThresholds())
	if err != nil {
		t.Fatal(err)
	}
	opts := reconstruct.DefaultOptions()
	opts.UnitsOnly, opts.LeafComponents = unitsOnly, 1
	rebuilt, err := reconstruct.Rebuild(set, speech, confusions, opts)
	if err != nil {
		t.Fatal(err)
	}
	return set, rebuilt
}

func TestLeavesGoToTheNearestTiedState(t *testing.T) {
	_, rebuilt := rebuild(t, true)
	speech, _ := accented()
	set, err := rebuilt.Counted(speech, 2)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float32{3, 23} {
		components, receipt := set.States()[i].Streams[0].Components, rebuilt.Receipts[i]
		if len(receipt.Leaves) != 1 || receipt.Leaves[0].Frames != 250 || receipt.Share != 0.5 || len(components) != 2 {
			t.Fatalf("%+v, with %d components", receipt, len(components))
		}
		if c := components[1]; math.Abs(float64(c.Gaussian.Mean.Values[0]-want)) > 0.2 || math.Abs(float64(c.Weight)-0.5) > 0.06 {
			t.Errorf("%s received weight %g at %g, want 0.5 at %g", receipt.State, c.Weight, c.Gaussian.Mean.Values[0], want)
		}
	}
	if others := set.States()[2:]; !reflect.DeepEqual(others, triphones().States()[2:]) {
		t.Error("a state that received nothing changed")
	}
}

func TestWeightsSumToOneAndTyingSurvives(t *testing.T) {
	original, rebuilt := rebuild(t, false)
	for _, weight := range []float64{0, 0.01, 0.5, 1} {
		set, err := rebuilt.Weighted(weight)
		if err != nil {
			t.Fatal(err)
		}
		if len(set.States()) != len(original.States()) || set.Models[0].States[0] != set.Models[1].States[0] || !reflect.DeepEqual(set.List, original.List) {
			t.Errorf("at weight %g the tying changed", weight)
		}
		for _, state := range set.States() {
			sum, own := 0.0, state.Streams[0].Components[0].Weight
			for _, c := range state.Streams[0].Components {
				sum += float64(c.Weight)
			}
			if math.Abs(sum-1) > 1e-5 || weight < 1 && own != float32(1-weight) {
				t.Errorf("at weight %g, %s sums to %g and keeps %g", weight, state.Name, sum, own)
			}
		}
	}
	if !reflect.DeepEqual(original.Models, triphones().Models) {
		t.Error("the input changed")
	}
}

func TestExtendedPhonesCanBeDecoded(t *testing.T) {
	speech, counts := accented()
	confusions, _, err := reconstruct.Analyse(triphones(), counts, reconstruct.Thresholds{MinRatio: 1, Distance: 0.01})
	if err != nil {
		t.Fatal(err)
	}
	lex := &lexicon.Lexicon{Entries: []lexicon.Pronunciation{{Word: "ZHA", Phones: []string{"zh", "a"}}}}
	e, err := reconstruct.Extend(triphones(), lex, speech, confusions)
	if err != nil {
		t.Fatal(err)
	}
	if v := e.Lexicon.Entries; len(v) != 2 || !slices.Equal(v[1].Phones, []string{"zh_z", "a"}) || v[1].Probability != 0.5 {
		t.Fatalf("the lexicon is %+v", v)
	}
	if index := e.Set.Index(); index["zh_z+a"] != index["zh_z"] || index["zh_z-a"] != index["zh-a"] || index["zh_z"] == nil {
		t.Errorf("the list is %+v", e.Set.List.Entries)
	}
}
