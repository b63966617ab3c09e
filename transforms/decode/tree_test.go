package decode

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/ngram"
)

func (rec *randomRecogniser) graph(network *lattice.Lattice) (*Models, *Graph) {
	models := must(NewModels(rec.set))
	return models, must(must(NewCompiler(models, rec.lexicon, Options{})).Network(network))
}

func (d *Decoder) recognise(models *Models, speech *feature.Matrix, g *Graph, s Search) *Result {
	if err := d.Load(models, speech); err != nil {
		panic(err)
	}
	return must(d.Decode(g, s))
}

func TestTreesGiveTheBestPathOfBackOffNetworks(t *testing.T) {
	for seed := range uint64(16) {
		rec := newRecogniser(seed, []int{4, 40}[seed%2], 20)
		rec.lexicon.Entries = append(rec.lexicon.Entries, lexicon.Pronunciation{Word: "PAUSE", Phones: []string{"sp"}, Probability: 1})
		rec.words = append(rec.words, "PAUSE")
		network, s := rec.bigram(), Search{Scale: float64(seed % 3), PronunciationScale: 2, Penalty: -2, Detail: StateTimes}
		models, g := rec.graph(network)
		g.makeLazy()
		r := new(Decoder).recognise(models, rec.speech, g, s)
		if want := rec.bestByWords(network, s); !near(r.Score, want) {
			t.Fatalf("seed %d: got %g, want %g", seed, r.Score, want)
		}
		checkPath(t, r.Path, 20, math.NaN())
	}
}

// Which decoder gets which utterance depends on the number of jobs.
func TestATreeDoesNotRememberEarlierSpeech(t *testing.T) {
	rec := newRecogniser(2, 60, 200, "a", "b", "c", "sil", "")
	models, g := rec.graph(rec.bigram())
	if !g.lazy {
		t.Fatal("the graph was built whole")
	}
	// With no language scores, homophones tie.
	s := Search{Beam: 6, MaxActive: 30, Partial: true, Predecessors: 3}
	var used Decoder
	for part := range slices.Chunk(rec.speech.Values, 40) {
		speech := &feature.Matrix{Dim: 1, Values: part}
		got, want := used.recognise(models, speech, g, s), new(Decoder).recognise(models, speech, g, s)
		if diff := cmp.Diff(want.Lattice, got.Lattice); diff != "" || got.Active != want.Active {
			t.Fatalf("%g active states, not %g: %s", got.Active, want.Active, diff)
		}
	}
}

func TestATreeThatForgetsKeepsItsPath(t *testing.T) {
	for seed := range uint64(6) {
		rec := newRecogniser(seed, 12, 150, "a", "b", "c", "sil", "")
		models, g := rec.graph(rec.bigram())
		s := Search{Scale: 2, PronunciationScale: 1, Beam: 40, Detail: StateTimes}
		var d Decoder
		want := d.recognise(models, rec.speech, g, s)
		d.search.tidy = func() { d.trees.tree.forget(d.trees.active) }
		d.search.begin(s)
		last, finished := d.trees.run()
		got := must(d.result(last, !finished))
		if !near(got.Score, want.Score) || !slices.Equal(got.Symbols(), want.Symbols()) {
			t.Errorf("seed %d: got %q at %g, want %q at %g", seed, got.Symbols(), got.Score, want.Symbols(), want.Score)
		}
		checkPath(t, got.Path, 150, math.NaN())
	}
}

func TestALargeLanguageModelScoresAsItIsDefined(t *testing.T) {
	const words = 360
	rec := newRecogniser(4, words, 30)
	lm := &ngram.Model{Vocabulary: append(slices.Clone(rec.words), "<s>", "</s>"), Orders: make([]ngram.Order, 3)}
	add := func(logProb, backoff float64, gram ...int32) {
		o := &lm.Orders[len(gram)-1]
		o.Words, o.LogProbs, o.Backoffs = append(o.Words, gram...), append(o.LogProbs, float32(logProb)), append(o.Backoffs, float32(backoff))
	}
	// Backing off never beats a listed n-gram, so the best path's score is the model's.
	for a := range int32(words + 2) {
		add(-3, -0.2, a)
		for b := int32(0); b < words && a <= words; b++ {
			if add(-2-rec.Float64(), -0.3*rec.Float64(), a, b); rec.IntN(20) == 0 {
				add(-rec.Float64(), 0, a, b, rec.Int32N(words))
			}
		}
	}
	models := must(NewModels(rec.set))
	g, _, err := must(NewCompiler(models, rec.lexicon, Options{})).LanguageModel(lm)
	if err != nil || !g.net.large() {
		t.Fatalf("the network is small, or %v", err)
	}
	g.makeLazy()
	r := new(Decoder).recognise(models, rec.speech, g, Search{Scale: 1, PronunciationScale: 1, Beam: 20, Penalty: 3})
	scorer, want := ngram.NewScorer(lm), 0.0
	state := scorer.After("<s>")
	for _, word := range append(r.Symbols(), "</s>") {
		index, _ := scorer.Word(word)
		logProb, next := scorer.Score(state, index)
		want, state = want+logProb, next
	}
	got := r.Score
	for _, w := range r.Words {
		got -= w.Acoustic + 3 + math.Log(w.Pronunciation.Probability)
	}
	if len(r.Words) < 3 || !near(got, want) {
		t.Errorf("%q has the language score %g, want %g", r.Symbols(), got, want)
	}
}

func TestLongLatticesArePrunedAsTheSearchGoes(t *testing.T) {
	rec := newRecogniser(3, 40, 2000)
	models, g := rec.graph(rec.bigram())
	s := Search{Scale: 3, PronunciationScale: 1, Beam: 30, NBest: 5, Predecessors: 4}
	var d Decoder
	want, all := d.recognise(models, rec.speech, g, s), len(d.search.history.records)
	d.search.tidy = func() {
		if d.search.frame%(16*BlockFrames) == 0 {
			d.lattices.nextPruning = 0
			d.lattices.prune()
		}
	}
	d.search.begin(s)
	last, finished := d.rows.run()
	got := must(d.result(last, !finished))
	if kept := len(d.search.history.records); kept > all*2/3 {
		t.Errorf("%d of %d word ends were kept", kept, all)
	}
	for i, p := range want.Alternatives {
		if !near(got.Alternatives[i].Score, p.Score) {
			t.Errorf("path %d scores %g, want %g", i+1, got.Alternatives[i].Score, p.Score)
		}
	}
}
