package bilingual_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// state returns a one-dimensional mixture with equal weights.
func state(name string, means ...float32) *hmm.State {
	var components []hmm.Component
	for _, mean := range means {
		components = append(components, hmm.Component{Weight: 1 / float32(len(means)), Gaussian: hmm.NewGaussian([]float32{mean}, []float32{1})})
	}
	return &hmm.State{Name: name, Streams: []hmm.Mixture{{Components: components}}}
}

func chain(name string, states int) *hmm.Transitions {
	t := &hmm.Transitions{Name: name, Size: states + 2, Values: make([]float32, (states+2)*(states+2))}
	t.Row(0)[1] = 1
	for i := 1; i <= states; i++ {
		t.Row(i)[i], t.Row(i)[i+1] = 0.75, 0.25
	}
	return t
}

func model(name string, states ...*hmm.State) *hmm.Model {
	return &hmm.Model{Name: name, States: states, Transitions: chain("", len(states))}
}

func set(models ...*hmm.Model) *hmm.Set {
	return &hmm.Set{FeatureKind: feature.MFCC, StreamWidths: []int{1}, Models: models}
}

// describe lists a state's components as weight:mean.
func describe(s *hmm.State) string {
	var parts []string
	for _, c := range s.Streams[0].Components {
		parts = append(parts, fmt.Sprintf("%.4g:%.4g", c.Weight, c.Gaussian.Mean.Values[0]))
	}
	return strings.Join(parts, " ")
}

func ExampleMerge() {
	english, mandarin := set(model("th", state("", 1, 2))), set(model("s", state("", 9)))
	merged, _, _ := bilingual.Merge(english, mandarin, bilingual.Map{"th": "s"}, bilingual.MergeOptions{Weight: 0.2})
	fmt.Println(describe(merged.Models[0].States[0]))
	// Output: 0.2:9 0.4:1 0.4:2
}

func ExampleParallel() {
	english, mandarin := set(model("th", state("", 1))), set(model("s", state("", 8), state("", 9)))
	joined, _, _ := bilingual.Parallel(english, mandarin, bilingual.Map{"th": "s"}, 0.4)
	for i := range 4 {
		fmt.Println(joined.Models[0].Transitions.Row(i))
	}
	// Output:
	// [0 0.6 0.4 0 0]
	// [0 0.75 0 0 0.25]
	// [0 0 0.75 0.25 0]
	// [0 0 0 0.75 0.25]
}

func TestStatesAlignInProportion(t *testing.T) {
	three := set(model("a", state("", 1), state("", 2), state("", 3)))
	five := set(model("a", state("", 1), state("", 2), state("", 3), state("", 4), state("", 5)))
	for _, c := range []struct {
		target, source *hmm.Set
		want           []string
	}{
		{three, five, []string{"1:1", "1:3", "1:5"}},
		{five, three, []string{"1:1", "1:1", "1:2", "1:3", "1:3"}},
	} {
		merged, _, err := bilingual.Merge(c.target, c.source, bilingual.Map{"a": "a"}, bilingual.MergeOptions{Weight: 1})
		if err != nil {
			t.Fatal(err)
		}
		for i, s := range merged.Models[0].States {
			if got := describe(s); got != c.want[i] {
				t.Errorf("state %d of %d is %s, want %s", i, len(c.want), got, c.want[i])
			}
		}
	}
}

func TestCombinePairsByDistanceNotByIndex(t *testing.T) {
	target, source := set(model("a", state("", 0, 100))), set(model("x", state("", 110, 10)))
	for _, pairing := range []bilingual.Pairing{bilingual.ByTransport, bilingual.ByNearest} {
		got, _, err := bilingual.Combine(target, source, bilingual.Map{"a": "x"}, bilingual.CombineOptions{Weights: []float64{0.3}, Pairing: pairing})
		if err != nil || describe(got.Models[0].States[0]) != "0.5:3 0.5:103" {
			t.Errorf("%s: got %s, %v", pairing, describe(got.Models[0].States[0]), err)
		}
	}
}

func TestWhatATeeModelSharesIsHeld(t *testing.T) {
	shared := state("silst", 0)
	sp := model("sp", shared)
	sp.Transitions.Row(0)[1], sp.Transitions.Row(0)[2] = 0.5, 0.5
	target, source := set(model("sil", state("", 1), shared), sp), set(model("sil", state("", 7), state("silst", 8)))
	merged, report, err := bilingual.Merge(target, source, bilingual.Map{"sil": "sil", "sp": "sil", "zz": "sil"}, bilingual.MergeOptions{Weight: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	sil := merged.Models[0]
	if describe(sil.States[0]) != "0.5:7 0.5:1" || describe(sil.States[1]) != "1:0" || sil.States[1] != merged.Models[1].States[0] {
		t.Errorf("sil is %s, %s", describe(sil.States[0]), describe(sil.States[1]))
	}
	want := bilingual.Report{Models: 1, States: 1, Unmapped: []string{"sp"}, Unused: []string{"zz"}, Held: []string{"sil"}}
	if diff := cmp.Diff(want, report); diff != "" {
		t.Error(diff)
	}
}

func TestKeysCoverMarksStressAndCase(t *testing.T) {
	target := set(model("AH0_B", state("", 0)), model("k-AH1_E+t", state("", 0)), model("s", state("", 0)), model("S", state("", 0)))
	source := set(model("l-a+r", state("", 4)), model("m-a+n", state("", 6)))
	merged, report, err := bilingual.Merge(target, source, bilingual.Map{"ah": "a", "s": "a"}, bilingual.MergeOptions{Weight: 1})
	if err != nil || report.Models != 3 || !slices.Equal(report.Unmapped, []string{"S"}) {
		t.Fatalf("got %+v, %v", report, err)
	}
	if got := describe(merged.Models[1].States[0]); got != "0.5:4 0.5:6" {
		t.Errorf("the source's contexts were pooled as %s", got)
	}
}

func TestRefusals(t *testing.T) {
	target, other := set(model("a", state("", 0))), set(model("x", state("", 0)))
	plp := other.Clone()
	plp.FeatureKind = feature.PLP | feature.Energy
	for want, c := range map[string]struct {
		source *hmm.Set
		m      bilingual.Map
		weight float64
	}{
		"MFCC features of size 1, the source models for PLP_E": {plp, bilingual.Map{"a": "x"}, 0.5},
		"no such phone; they have x":                           {other, bilingual.Map{"a": "y"}, 0.5},
		"names no phone of the target":                         {other, bilingual.Map{"x": "a"}, 0.5},
		"between 0 and 1":                                      {other, bilingual.Map{"a": "x"}, math.NaN()},
	} {
		for name, apply := range transforms {
			if _, err := apply(target, c.source, c.m, c.weight); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", name, err, want)
			}
		}
	}
}

var transforms = map[string]func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, error){
	"merge": func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, error) {
		result, _, err := bilingual.Merge(target, source, m, bilingual.MergeOptions{Weight: weight})
		return result, err
	},
	"parallel": func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, error) {
		result, _, err := bilingual.Parallel(target, source, m, weight)
		return result, err
	},
	"combine": func(target, source *hmm.Set, m bilingual.Map, weight float64) (*hmm.Set, error) {
		result, _, err := bilingual.Combine(target, source, m, bilingual.CombineOptions{Weights: []float64{weight}})
		return result, err
	},
}

// tiedSet draws triphones of a, b and c whose states and matrices are tied
// freely, under macro names that every such set uses.
func tiedSet(t *rapid.T) *hmm.Set {
	var states []*hmm.State
	for i := range rapid.IntRange(1, 8).Draw(t, "states") {
		states = append(states, state(fmt.Sprint("s", i), rapid.SliceOfN(rapid.Float32Range(-9, 9), 1, 4).Draw(t, "means")...))
	}
	matrices := []*hmm.Transitions{chain("T1", 1), chain("T2", 2), chain("T3", 3)}
	s := set()
	for _, name := range []string{"a", "b-a+c", "b", "a-b", "c"} {
		own := rapid.SliceOfN(rapid.SampledFrom(states), 1, 3).Draw(t, name)
		s.Models = append(s.Models, &hmm.Model{Name: name, States: own, Transitions: matrices[len(own)-1]})
	}
	return s
}

// tying numbers the first states of each model by identity.
func tying(s, like *hmm.Set) (numbers []int) {
	var seen []*hmm.State
	for m, original := range like.Models {
		for _, st := range s.Models[m].States[:len(original.States)] {
			if !slices.Contains(seen, st) {
				seen = append(seen, st)
			}
			numbers = append(numbers, slices.Index(seen, st))
		}
	}
	return numbers
}

func TestInvariants(t *testing.T) {
	for name, apply := range transforms {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			target, source := tiedSet(t), tiedSet(t)
			before, sourceBefore := target.Clone(), source.Clone()
			weight := float64(rapid.IntRange(0, 4).Draw(t, "quarters")) / 4
			result, err := apply(target, source, bilingual.Map{"a": "b", "b": "c"}, weight)
			if err != nil {
				t.Fatal(err)
			}
			same := func(what string, a, b []*hmm.Model) {
				if !reflect.DeepEqual(a, b) {
					t.Fatalf("%s changed:\n%s", what, cmp.Diff(a, b))
				}
			}
			same("the target", before.Models, target.Models)
			same("the source", sourceBefore.Models, source.Models)
			same("the unmapped model", target.Models[4:], result.Models[4:])
			if weight == 0 {
				same("at weight 0 the set", target.Models, result.Models)
			}
			if !slices.Equal(tying(target, target), tying(result, target)) {
				t.Fatal("the tying changed")
			}
			if err := result.Validate(); err != nil {
				t.Fatal(err)
			}
			checkSums(t, result)
		}))
	}
}

func checkSums(t *rapid.T, s *hmm.Set) {
	one := func(what string, values []float32) {
		sum := float32(0)
		for _, v := range values {
			sum += v
		}
		if math.Abs(float64(sum-1)) > 1e-5 {
			t.Fatalf("%s sums to %g", what, sum)
		}
	}
	names := map[string]bool{}
	for _, st := range s.States() {
		var weights []float32
		for _, c := range st.Streams[0].Components {
			weights = append(weights, c.Weight)
		}
		if one("a mixture", weights); names[st.Name] {
			t.Fatalf("two states are called %q", st.Name)
		}
		names[st.Name] = true
	}
	for _, m := range s.Models {
		for i := range m.Transitions.Size - 1 {
			one("a row", m.Transitions.Row(i))
		}
	}
}

func ExampleTally() {
	label := func(name string, start, end transcript.Time) transcript.Label {
		return transcript.Label{Name: name, Start: start * 100000, End: end * 100000}
	}
	var tally bilingual.Tally
	_ = tally.AddFrames(
		[]transcript.Label{label("sil", 0, 5), label("th+ih", 5, 15)},
		[]transcript.Label{label("br", 0, 7), label("s", 7, 13), label("f", 13, 15)})
	fmt.Println(tally.Rank(), bilingual.Best(tally.Rank()))
	// Output: [{th [{s 6 0.75 0} {f 2 0.25 0}]}] map[th:s]
}
