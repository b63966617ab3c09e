package train_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/train"
)

func TestGrowFollowsTheFrames(t *testing.T) {
	r := newRandom(1)
	loop := &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, .9, .1, 0, 0, 0}}
	for frames, want := range map[int]int{5: 2, 29: 2, 35: 3, 45: 4, 200: 4} {
		state := randomState(r, 2)
		set := randomSet(r)
		set.Models = []*hmm.Model{{Name: "a", States: []*hmm.State{state}, Transitions: loop}}
		stats := gather(t, set, []train.Utterance{{Features: noise(r, frames), Models: []string{"a"}}}, train.Options{})
		if err := stats.Grow(10); err != nil {
			t.Fatal(err)
		}
		if got := len(state.Streams[0].Components); got != want {
			t.Errorf("%d frames gave %d components, want %d", frames, got, want)
		}
	}
}

func TestGrowRefuses(t *testing.T) {
	r := newRandom(1)
	set := randomSet(r)
	if gather(t, set, randomSpeech(r, 2), train.Options{}).Grow(0) == nil {
		t.Error("components grew on no frames")
	}
	set.Gaussians()[0].Variance = set.Gaussians()[1].Variance
	if gather(t, set, randomSpeech(r, 2), train.Options{}).Grow(1) == nil {
		t.Error("Gaussians that share a variance were split")
	}
}
