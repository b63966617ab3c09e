package recogniser_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/testenv"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// BenchmarkSearch runs the search on a twentieth of the test bed's accent-dev, for profiling.
func BenchmarkSearch(b *testing.B) {
	b.Chdir(testenv.Shared(b, "testbed"))
	files := recogniser.Files{Model: []string{"models/english/hmmdefs"}, Lexicon: "sets/accent-dev.dict"}
	r := must(recogniser.Open(b.Context(), files, recogniser.Options{Jobs: 1}))
	compiler := must(r.Compiler())
	words := must(must(recogniser.LoadGrammar(recogniser.GrammarFiles{Network: "sets/accent-dev.slf"}, formats.Options{})).Compile(compiler, nil))
	phones := must(decode.NewPhoneCompiler(r.Models).Loop())
	data := must(r.OpenSpeech(b.Context(), speech.Files{Speech: "sets/accent-dev.scp", Transcripts: "sets/accent-dev.mlf"})).Shard(1, 20)
	for _, c := range []struct {
		name   string
		graph  *decode.Graph
		search decode.Search
	}{
		{"words", words, decode.Search{Scale: 16, Penalty: -20, Beam: 220}},
		{"nbest", words, decode.Search{Scale: 16, Penalty: -20, Beam: 220, Predecessors: 4, NBest: 20}},
		{"phones", phones, decode.Search{Penalty: -10}},
		{"align", nil, decode.Search{Detail: decode.PhoneTimes}},
	} {
		b.Run(c.name, func(b *testing.B) {
			outcomes := r.Recognise(b.Context(), data, c.graph, c.search)
			if c.graph == nil {
				outcomes = r.Align(b.Context(), data, compiler, c.search)
			}
			var frames, active float64
			for b.Loop() {
				for o, err := range outcomes {
					r := must(must(o, err).Value, o.Err)
					frames, active = frames+float64(r.Frames), active+r.Active*float64(r.Frames)
				}
			}
			b.ReportMetric(active/frames, "states/frame")
			b.ReportMetric(frames/float64(b.N), "frames/op")
		})
	}
}
