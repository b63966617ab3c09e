package rescore_test

import (
	"math"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/rescore"
)

func TestScripts(t *testing.T) { scripttest.Run(t, "scripts") }

func utterances(t *testing.T, path string) []*transcript.Utterance {
	t.Helper()
	all, err := formats.Collect(formats.Read[*transcript.Utterance]("testdata/"+path, formats.Options{}))
	if err != nil || len(all) == 0 {
		t.Fatal(path, err)
	}
	return all
}

func TestWordScoresAreHVites(t *testing.T) {
	lex, err := formats.Load[*lexicon.Lexicon]("testdata/in/dict", formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var examples []rescore.Example
	heard, test := utterances(t, "in/train.phones"), utterances(t, "in/test.phones")
	for i, said := range utterances(t, "in/train.text") {
		examples = append(examples, rescore.Example{Words: said.Labels(), Phones: heard[i].Labels()})
	}
	for _, method := range []rescorer.Method{rescorer.WordHMMs, rescorer.Combined} {
		r, err := rescore.Learn(lex, parallel.Each(examples), method)
		if err == nil {
			// HVite knows no pauses, so make every one alike and too dear to use.
			r.Model.Pauses = [2]rescorer.Pause{}
			r, err = rescore.New(r.Model)
		}
		if err != nil {
			t.Fatal(err)
		}
		weights := rescorer.Weights{Words: 1, Pauses: 1e4}
		for i, aligned := range utterances(t, "golden/"+string(method)+".mlf") {
			want := 0.0
			for _, w := range aligned.Labels() {
				want += w.Score
			}
			got := r.Score(transcript.Names(aligned.Labels()), test[i].Labels(), weights).Words
			if math.Abs(got-want) > 2e-3 {
				t.Errorf("%s, %s: got %g, HVite %g", method, aligned.Name, got, want)
			}
		}
	}
}
