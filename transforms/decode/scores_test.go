package decode

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// logLikelihoods scores every state on every frame, in shuffled columns.
func (rec *randomRecogniser) logLikelihoods() (_ *feature.Matrix, columns []int) {
	bank := must(gaussian.Compile(rec.set))
	scorer, columns := bank.NewScorer(), rec.Perm(bank.Len())
	if err := scorer.Load(rec.speech); err != nil {
		panic(err)
	}
	m := &feature.Matrix{Dim: bank.Len(), Values: make([]float32, bank.Len()*scorer.Frames())}
	for frame := range m.Frames() {
		for state, column := range columns {
			var block Block
			scorer.Score(state, frame/BlockFrames, &block)
			m.Frame(frame)[column] = block[frame%BlockFrames]
		}
	}
	return m, columns
}

func TestOutsideScoresEqualGaussians(t *testing.T) {
	sameName := cmp.Comparer(func(a, b *hmm.Model) bool { return a.Name == b.Name })
	var d Decoder // shared, so that nothing may linger from the other kind of model
	for seed := range uint64(8) {
		rec := newRecogniser(seed, 6, 5*BlockFrames+int(seed), [][]string{nil, {"a", "b", "c", "sil", ""}}[seed%2]...)
		rec.speech.Name, rec.speech.Period = "u", 300_000
		network := rec.bigram()
		search := func(models *Models, loading error) []*Result {
			if loading != nil {
				t.Fatal(loading)
			}
			compiler := must(NewCompiler(models, rec.lexicon, Options{Silence: "sil"}))
			return []*Result{
				must(d.Decode(must(compiler.Network(network)), Search{Scale: 2, Beam: 60, Detail: StateTimes, NBest: 3})),
				must(d.Decode(must(compiler.Transcript(rec.words[:3])), Search{Detail: StateTimes})),
			}
		}
		models := must(NewModels(rec.set))
		want := search(models, d.Load(models, rec.speech))

		scorer, empty := must(NewMatrixScorer(rec.logLikelihoods())), rec.set.Clone()
		empty.StreamWidths = nil
		for _, state := range empty.States() {
			state.Streams = nil
		}
		models = must(NewModelsWithoutGaussians(empty))
		got := search(models, d.LoadScores(models, scorer, "u", 300_000))
		if diff := cmp.Diff(want, got, sameName, cmp.AllowUnexported(Result{})); diff != "" {
			t.Fatalf("seed %d: %s", seed, diff)
		}
	}
}

func TestStatesThatOnlyTreesReachComeLast(t *testing.T) {
	set, spare := newRecogniser(1, 1, 1).set, &hmm.State{Name: "spare"}
	set.Trees, set.Unused = &hmm.Trees{}, []hmm.Macro{{Object: spare}}
	if got := must(NewModelsWithoutGaussians(set)).States(); !slices.Equal(got, append(set.States(), spare)) {
		t.Errorf("got %d states for the models' %d", len(got), len(set.States()))
	}
}

func TestScoresThatDoNotFitAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		value  float64
		column int
	}{"NaN": {math.NaN(), 0}, "infinity": {math.Inf(1), 0}, "column 1": {0, 1}, "column -1": {0, -1}} {
		if _, err := NewMatrixScorer(&feature.Matrix{Dim: 1, Values: []float32{float32(c.value)}}, []int{c.column}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	rec := newRecogniser(1, 3, 10)
	models := must(NewModelsWithoutGaussians(rec.set))
	matrix, columns := rec.logLikelihoods()
	matrix.Values[0] = float32(math.Inf(-1)) // the logarithm of a posterior of 0 is fine
	var d Decoder
	if d.LoadScores(models, must(NewMatrixScorer(matrix, columns[1:])), "", 0) == nil {
		t.Error("scores for too few states were accepted")
	}
	if d.Load(models, rec.speech) == nil {
		t.Error("features were accepted without Gaussians")
	}
}
