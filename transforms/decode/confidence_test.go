package decode_test

import (
	"math"
	"testing"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode"
)

// One frame is three times as likely in one phone as in the other.
func TestConfidenceIsThePosterior(t *testing.T) {
	set, columns := &hmm.Set{}, map[*hmm.State][]int{}
	for i, name := range []string{"a", "b"} {
		state := &hmm.State{}
		columns[state] = []int{i}
		set.Models = append(set.Models, &hmm.Model{
			Name: name, States: []*hmm.State{state}, Transitions: &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, 0.5, 0.5, 0, 0, 0}},
		})
	}
	const scale = 10
	models, err := decode.NewScoredModels(set, func(s *hmm.State) []int { return columns[s] }, scale)
	if err != nil {
		t.Fatal(err)
	}
	loop, err := decode.NewPhoneCompiler(models).Loop()
	if err != nil {
		t.Fatal(err)
	}
	var d decode.Decoder
	if err := d.Load(models, &feature.Matrix{Dim: 2, Values: []float32{0, float32(math.Log(3))}}); err != nil {
		t.Fatal(err)
	}
	found, err := d.Decode(loop, decode.Search{Scale: scale, Predecessors: 3})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := found.Confidences(); err != nil || len(got) != 1 || found.Words[0].Pronunciation.Word != "b" || math.Abs(got[0]-0.75) > 1e-4 {
		t.Errorf("%s has the confidences %v (%v), want b with 0.75", found.Symbols(), got, err)
	}
}
