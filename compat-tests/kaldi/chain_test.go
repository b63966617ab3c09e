package kaldi_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/testenv"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
)

// With Kaldi's scores this holds the topology, the biphones and the weights to nnet3-latgen-faster's
// in chain.sh. Without them it also holds the features and the i-vectors to those of Kaldi's scripts.
func TestChainModelDecodesAsInKaldi(t *testing.T) {
	for name, scores := range map[string]string{"given scores": "ark:results/chain.scores", "the network": ""} {
		t.Run(name, func(t *testing.T) {
			if scores == "" {
				testenv.Kaldi(t, "nnet3-compute")
			}
			s := openSystem(t, recogniser.Files{Model: []string{"exp/chain/tdnn"}, Scores: scores})
			words, phones := results(t, "chain.text"), results(t, "chain.phones")
			graph, acoustic := results(t, "chain_graph.costs"), results(t, "chain_acoustic.costs")
			done := 0
			for o, err := range s.Recognise(t.Context(), s.speech, s.graph, decode.Search{Scale: 10, PronunciationScale: 10, Detail: decode.PhoneTimes}) {
				if err != nil || o.Err != nil {
					t.Fatal(err, o.Err)
				}
				name := o.Utterance.Name
				g, _ := strconv.ParseFloat(graph[name][0], 64)
				a, _ := strconv.ParseFloat(acoustic[name][0], 64)
				if got, want := o.Value.Score/10, -a-g; math.Abs(got-want) > 0.05 {
					t.Errorf("%s scores %.3f, and in Kaldi %.3f", name, got, want)
				}
				var frames []string
				for _, w := range o.Value.Words {
					for _, p := range w.Phones {
						frames = append(frames, slices.Repeat([]string{hmm.Centre(p.Model.Name)}, p.End-p.Start)...)
					}
				}
				if got := o.Value.Symbols(); !slices.Equal(got, words[name]) || !slices.EqualFunc(frames, phones[name], samePhone) || o.Value.Period != 300_000 {
					t.Errorf("%s is %s, with frames of %d\n%s, and in Kaldi %s\n%s", name, got, o.Value.Period, frames, words[name], phones[name])
				}
				done++
			}
			if done != len(words) {
				t.Errorf("recognised %d of %d", done, len(words))
			}
		})
	}
}

// samePhone ignores the positions, since paths tie on where a phone ends that is said twice running.
func samePhone(a, b string) bool {
	a, _ = lexicon.CutPosition(a)
	b, _ = lexicon.CutPosition(b)
	return a == b
}
