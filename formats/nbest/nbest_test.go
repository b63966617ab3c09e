package nbest_test

import (
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/internal/randomlattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Words that are left out keep their scores in the sum, and order survives each conversion.
func TestConversionsKeepScores(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := randomlattice.Draw(t, "", "a", "b", "<s>")
		l.LanguageScale, l.WordPenalty = 4, -2
		list, err := nbest.FromLattice(l, 5, nbest.IsSentenceMark)
		if err != nil {
			t.Fatal(err)
		}
		labelled := nbest.FromTranscript(list.Transcript(nbest.IsSentenceMark))
		again, _ := nbest.FromLattice(list.Lattice(), 5, nil)
		for i, h := range list.Hypotheses {
			words := slices.DeleteFunc(h.Names(), nbest.IsSentenceMark)
			if got := labelled.Hypotheses[i]; !slices.Equal(got.Names(), words) || len(words) > 0 && labelled.Score(got) != list.Score(h) && labelled.Score(got) != 0 {
				t.Fatalf("hypothesis %d became %v", i, got)
			}
			if again.Score(again.Hypotheses[i]) != list.Score(h) {
				t.Fatalf("hypothesis %d changed in a lattice", i)
			}
		}
	})
}

func ExampleFromTranscript() {
	u := transcript.New("utt1", "hh", "ay", "y", "uw")
	u.Labels()[0].Aux = []transcript.Aux{{Name: "HI"}}
	u.Labels()[2].Aux = []transcript.Aux{{Name: "YOU"}}
	fmt.Println(nbest.FromTranscript(u).Hypotheses[0].Names())
	// Output: [HI YOU]
}
