package triphones_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/train"
)

var means = map[string]float32{"aa": 0, "k": 20, "m": 40, "n": 60, "t": 80, "sil": 100}

func monophones() *hmm.Set {
	set := &hmm.Set{StreamWidths: []int{1}}
	for _, name := range strings.Fields("aa k m n t sil") {
		state := &hmm.State{Streams: []hmm.Mixture{{Components: []hmm.Component{
			{Weight: 0.1, Gaussian: hmm.NewGaussian([]float32{means[name] - 1}, []float32{1})},
			{Weight: 0.9, Gaussian: hmm.NewGaussian([]float32{means[name] + 1}, []float32{1})},
		}}}}
		set.Models = append(set.Models, &hmm.Model{
			Name: name, States: []*hmm.State{state},
			Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}},
		})
	}
	return set
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestAPauseIsTheEdgeOfAWord(t *testing.T) {
	got := triphones.Names(strings.Fields("k aa t sil aa sp"), []string{"aa", "k", "t"})
	if want := strings.Fields("k+aa k-aa+t aa-t sil aa sp"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// In this synthetic speech the vowel is higher before a nasal, of which only n is heard.
func TestAnUnheardContextFollowsItsClass(t *testing.T) {
	set, table := monophones(), must(phonetics.Builtin("arpabet"))
	phones := must(triphones.Phones(set, table))
	var speech []train.Utterance
	var names []string
	for _, word := range []string{"k aa t", "t aa k", "k aa n", "t aa n"} {
		u := train.Utterance{Features: &feature.Matrix{Dim: 1}, Models: triphones.Names(strings.Fields(word), phones)}
		for _, name := range u.Models {
			for frame := range 40 {
				value := means[hmm.Centre(name)] + float32(frame%3)/4
				if strings.HasSuffix(name, "aa+n") {
					value += 3
				}
				u.Features.Values = append(u.Features.Values, value)
			}
		}
		speech, names = append(speech, u), append(names, u.Models...)
	}
	probes := must(triphones.Probes(set, names))
	stats := must(train.NewStatistics(probes))
	if err := stats.Gather(parallel.Each(speech), train.Options{}); err != nil {
		t.Fatal(err)
	}
	questions := slices.DeleteFunc(triphones.Questions(phones, table), func(q *hmm.Question) bool { return !strings.Contains(q.Name, "nasal") })
	tied := triphones.Tie(set, phones, probes, stats, cluster.TreeOptions{Questions: questions, Threshold: 10, MinOccupancy: 20})
	if err := tied.Validate(); err != nil {
		t.Fatal(err)
	}
	index := tied.Index()
	state := func(name string) *hmm.State { return index[name].States[0] }
	if state("m-aa+m") != state("k-aa+n") || state("k-aa+t") != state("t-aa") || state("k-aa+t") == state("k-aa+n") || state("aa") == state("t-aa") {
		t.Error("the vowel's states are not divided by the nasal")
	}
	if want := 1 + 5*6*6; len(tied.List.Entries) != want {
		t.Errorf("listed %d models, want %d", len(tied.List.Entries), want)
	}

	triphones.Prune(tied, 0.8)
	kept, whole := state("k-aa+t").Streams[0].Components, state("aa").Streams[0].Components
	if len(kept) != 1 || math.Abs(float64(kept[0].Weight)-1) > 1e-6 || kept[0].Gaussian.Mean.Values[0] != 1 || len(whole) != 2 {
		t.Errorf("the triphone kept %v and the monophone %v", kept, whole)
	}
}

func TestTriphonesAreNotSplitAgain(t *testing.T) {
	set := monophones()
	set.Models[0].Name = "k-aa+t"
	if _, err := triphones.Phones(set, must(phonetics.Builtin("arpabet"))); err == nil || !strings.Contains(err.Error(), "k-aa+t") {
		t.Errorf("got %v", err)
	}
}
