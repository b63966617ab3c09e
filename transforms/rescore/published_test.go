package rescore_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/transforms/rescore"
)

func TestPublishedListHasThePapersLengthAndScores(t *testing.T) {
	for _, c := range []struct {
		method             rescorer.Method
		acoustic, language float64
		want               int // 0 if it is refused
	}{
		{rescorer.WordHMMs, -1, -1, 10},
		{rescorer.WordHMMs, -1, 0, 0},
		{rescorer.Triphones, -1, 0, 100},
		{rescorer.Triphones, 0, 0, 0},
		{rescorer.Combined, -1, -1, 0},
	} {
		list := nbest.New("u")
		for rank := range 150 {
			word := nbest.Word{Name: "A", End: 1, Acoustic: c.acoustic * float64(rank+1), Language: c.language}
			list.Hypotheses = append(list.Hypotheses, nbest.Hypothesis{Words: []nbest.Word{word}})
		}
		got, err := rescore.PublishedList(c.method, list)
		if (err != nil) != (c.want == 0) || err == nil && len(got.Hypotheses) != c.want {
			t.Errorf("%+v: found %v, %v", c, got, err)
		}
	}
}
