package recogniser_test

import (
	"io"
	"testing"

	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/internal/testenv"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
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
	env := &cli.Env{Jobs: 1, Stderr: io.Discard}
	system := must(recogniser.ModelFlags{Model: []string{"models/english/hmmdefs"}}.Load(env))
	_, compiler, err := recogniser.LexiconFlags{Lexicon: "sets/accent-dev.dict"}.Load(env, system)
	if err != nil {
		b.Fatal(err)
	}
	words := must(must(recogniser.GrammarFlags{Network: "sets/accent-dev.slf"}.Load(env)).Compile(env, compiler))
	phones := must(decode.NewPhoneCompiler(system.Models).Loop())
	data := must(recogniser.DataFlags{Speech: "sets/accent-dev.scp", Transcripts: "sets/accent-dev.mlf"}.Load(env, system))
	if err := data.Shard.UnmarshalText([]byte("1/20")); err != nil {
		b.Fatal(err)
	}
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
			outcomes := data.Recognise(env, system, c.graph, c.search)
			if c.graph == nil {
				outcomes = data.Align(env, system, compiler, c.search)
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
