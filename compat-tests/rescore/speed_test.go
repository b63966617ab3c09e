package rescore_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/testenv"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// BenchmarkList rescores HVite's 20-best lists, with tables made afresh as in a new process.
func BenchmarkList(b *testing.B) {
	read := func(name string) []*transcript.Utterance {
		all, err := formats.Collect(formats.Read[*transcript.Utterance](testenv.Shared(b, "testbed", "reference", name), formats.Options{}))
		if err != nil {
			b.Fatal(err)
		}
		return all
	}
	lex, err := formats.Load[*lexicon.Lexicon](testenv.Shared(b, "testbed", "all.dict"), formats.Options{})
	if err != nil {
		b.Fatal(err)
	}
	phones := map[string][]transcript.Label{}
	for _, u := range append(read("phones.accent-train.mlf"), read("phones.accent-eval.mlf")...) {
		phones[u.Name] = u.Labels()
	}
	var examples []rescore.Example
	for _, u := range read("aligned.accent-train.mlf") {
		examples = append(examples, rescore.Example{Words: transcript.Level(u.Labels(), 1), Phones: phones[u.Name]})
	}
	learnt, err := rescore.Learn(lex, parallel.Each(examples), rescorer.Combined)
	if err != nil {
		b.Fatal(err)
	}
	lists, hypotheses := read("nbest.accent-eval.mlf"), 0
	for b.Loop() {
		r, _ := rescore.New(learnt.Model)
		for _, u := range lists {
			hypotheses += len(r.List(nbest.FromTranscript(u), phones[u.Name]).Order)
		}
	}
	b.ReportMetric(float64(hypotheses)/b.Elapsed().Seconds(), "hypotheses/s")
}
