package decode

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

func near(a, b float64) bool { return math.Abs(a-b) < 2e-3+2e-6*math.Abs(b) }

func (rec *randomRecogniser) decode(options Options, network *lattice.Lattice, s Search) (*Compiler, *Result, error) {
	models := must(NewModels(rec.set))
	compiler := must(NewCompiler(models, rec.lexicon, options))
	var d Decoder
	kernels := trellis.Kernels()
	d.rows.kernel = kernels[rec.IntN(len(kernels))]
	if err := d.Load(models, rec.speech); err != nil {
		panic(err)
	}
	r, err := d.Decode(must(compiler.Network(network)), s)
	return compiler, r, err
}

// checkPath checks that a path's times meet and its scores add up at every level.
func checkPath(t *testing.T, p Path, frames int, ending float64) {
	t.Helper()
	total, at := ending, 0
	for _, word := range p.Words {
		acoustic := 0.0
		if word.Start != at {
			t.Fatalf("%s starts at %d, after %d", word.Pronunciation.Word, word.Start, at)
		}
		for _, phone := range word.Phones {
			for _, stay := range phone.States {
				if stay.Start != at || stay.End <= at {
					t.Fatalf("a state lasts from %d to %d, after %d", stay.Start, stay.End, at)
				}
				at = stay.End
			}
			acoustic += phone.Score
		}
		if total += word.Score; at != word.End || !near(acoustic, word.Acoustic) {
			t.Fatalf("%+v: its phones end at %d and score %g", word, at, acoustic)
		}
	}
	if at != frames || !math.IsNaN(ending) && !near(total, p.Score) {
		t.Fatalf("the words end at %d of %d and score %g of %g", at, frames, total, p.Score)
	}
}

// bestByWords scores a back-off network one whole word at a time.
func (rec *randomRecogniser) bestByWords(l *lattice.Lattice, s Search) float64 {
	frames, models, prons := rec.speech.Frames(), rec.set.Index(), rec.lexicon.Index()
	ends := make([][]float64, len(l.Nodes))
	for i := range ends {
		ends[i] = rec.only(0, never)
	}
	ends[0][0] = 0
	for changed := true; changed; {
		changed = false
		for node := 1; node < len(ends); node++ {
			starts := rec.only(0, never)
			for _, a := range l.Arcs {
				for t := 0; a.To == node && t <= frames; t++ {
					starts[t] = max(starts[t], ends[a.From][t]+s.Scale*a.Language)
				}
			}
			improve := func(scores []float64, extra float64) {
				for t, score := range scores {
					if score+extra > ends[node][t] {
						ends[node][t], changed = score+extra, true
					}
				}
			}
			if l.Nodes[node].Word == "" {
				improve(starts, 0)
			}
			for _, p := range prons[l.Nodes[node].Word] {
				scores := starts
				for _, phone := range p.Phones {
					scores = rec.through(models[phone], scores)
				}
				improve(scores, s.Penalty+s.PronunciationScale*math.Log(p.Probability))
			}
		}
	}
	return ends[l.End][frames]
}

func TestBackOffNetworksGiveTheBestPath(t *testing.T) {
	for seed := range uint64(24) {
		rec := newRecogniser(seed, []int{4, 40}[seed%2], 20)
		s := Search{Scale: float64(seed % 5), PronunciationScale: 2, Penalty: 1 - float64(seed%3), Detail: StateTimes}
		network := rec.bigram()
		_, r, err := rec.decode(Options{}, network, s)
		if want := rec.bestByWords(network, s); err != nil || !near(r.Score, want) {
			t.Fatalf("seed %d: got %+v, %v; want a score of %g", seed, r, err, want)
		}
		checkPath(t, r.Path, 20, math.NaN())
	}
}

// allSequences scores every word sequence of a network with no cycle.
func (rec *randomRecogniser) allSequences(c *Compiler, l *lattice.Lattice, s Search) map[string]float64 {
	best, index := map[string]float64{}, rec.lexicon.Index()
	var walk func(node int, words []string, phones [][]string, score float64)
	leave := func(node int, words []string, phones [][]string, score float64) {
		for _, a := range l.Arcs {
			if a.From == node {
				walk(a.To, words, phones, score+s.Scale*a.Language)
			}
		}
		if node != l.End {
			return
		}
		scores := rec.only(0, score)
		for _, m := range must(c.Sequence(phones)) {
			scores = rec.through(m, scores)
		}
		key := strings.Join(words, " ")
		if old, ok := best[key]; scores[len(scores)-1] > never && (!ok || scores[len(scores)-1] > old) {
			best[key] = scores[len(scores)-1]
		}
	}
	walk = func(node int, words []string, phones [][]string, score float64) {
		word := l.Nodes[node].Word
		if word == "" {
			leave(node, words, phones, score)
		}
		for _, p := range index[word] {
			cost := s.Penalty + s.PronunciationScale*math.Log(p.Probability)
			leave(node, append(slices.Clip(words), word), append(slices.Clip(phones), p.Phones), score+cost)
		}
	}
	walk(l.Start, nil, nil, 0)
	return best
}

func TestEveryReachOfContextGivesTheBestPaths(t *testing.T) {
	found, wanted := 0, 0
	for seed := range uint64(90) {
		rec := newRecogniser(seed, 4, 14, [][]string{nil, {"a", "b", "c", ""}, {"a", "b", "c", "sil", ""}}[seed%3]...)
		if seed%4 == 0 {
			rec.lexicon.Entries[0].Phones = []string{"sp"}
		}
		s := Search{Scale: 2, PronunciationScale: 1, Penalty: -0.5, Detail: StateTimes, NBest: 4, Predecessors: 8}
		network := rec.acyclicNetwork()
		compiler, r, err := rec.decode(Options{}, network, s)
		if want := []reach{noContext, insideWords, acrossWords}[seed%3]; compiler.namer.reach != want {
			t.Fatalf("seed %d: inferred reach %d, want %d", seed, compiler.namer.reach, want)
		}
		scores, best := rec.allSequences(compiler, network, s), never
		for _, score := range scores {
			best = max(best, score)
		}
		if len(scores) == 0 && errors.Is(err, ErrNoPath) {
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if !near(r.Score, best) || !near(r.Alternatives[0].Score, best) {
			t.Fatalf("seed %d: got %q at %g and %d alternatives; want the best of %v", seed, r.Symbols(), r.Score, len(r.Alternatives), scores)
		}
		wanted += min(len(scores), s.NBest)
		for _, p := range r.Alternatives {
			// A lattice keeps one time for each pair of words, so a path may fall short.
			want, ok := scores[strings.Join(p.Symbols(), " ")]
			if !ok || p.Score > want && !near(p.Score, want) {
				t.Fatalf("seed %d: %q scores %g, but its best is %g", seed, p.Symbols(), p.Score, want)
			}
			found += count(near(p.Score, want))
			checkPath(t, p, 14, math.NaN())
		}
	}
	if found < wanted*8/10 {
		t.Errorf("only %d of %d alternatives were found with their best scores", found, wanted)
	}
}

func TestLongSpeechFreesRecordsAndKeepsItsPath(t *testing.T) {
	rec := newRecogniser(3, 40, 6000)
	network := rec.bigram()
	s := Search{Scale: 3, PronunciationScale: 1, Detail: StateTimes}
	models := must(NewModels(rec.set))
	graph := must(must(NewCompiler(models, rec.lexicon, Options{})).Network(network))
	var d Decoder
	if err := d.Load(models, rec.speech); err != nil {
		t.Fatal(err)
	}
	freed, kept := must(d.Decode(graph, s)), len(d.search.history.records)
	s.Predecessors = 1 // a lattice needs every record
	whole := must(d.Decode(graph, s))
	if all := len(d.search.history.records); kept >= all || !slices.Equal(freed.Symbols(), whole.Symbols()) || freed.Score != whole.Score {
		t.Errorf("with %d records the score is %g; with %d, %g", kept, freed.Score, all, whole.Score)
	}
	checkPath(t, freed.Path, 6000, math.NaN())
}

func TestBeamWidensUntilAPathSurvives(t *testing.T) {
	rec := newRecogniser(5, 6, 60)
	models := must(NewModels(rec.set))
	graph := must(must(NewCompiler(models, rec.lexicon, Options{})).Transcript(rec.words))
	var d Decoder
	if err := d.Load(models, rec.speech); err != nil {
		t.Fatal(err)
	}
	if _, err := d.Decode(graph, Search{Beam: 0.01}); !errors.Is(err, ErrNoPath) {
		t.Errorf("a narrow beam gave %v", err)
	}
	r := must(d.Decode(graph, Search{Beam: 0.01, BeamStep: 5, BeamLimit: 500, Detail: StateTimes}))
	if r.Beam < 5 || !slices.Equal(r.Symbols(), rec.words) {
		t.Errorf("got %q with a beam of %g", r.Symbols(), r.Beam)
	}
	checkPath(t, r.Path, 60, 0)
	if few, all := must(d.Decode(graph, Search{MaxActive: 2, Partial: true})), must(d.Decode(graph, Search{})); few.Active >= all.Active {
		t.Errorf("MaxActive left %g states of %g", few.Active, all.Active)
	}
}

func TestOneGraphServesOtherModels(t *testing.T) {
	rec, other := newRecogniser(1, 40, 20), newRecogniser(2, 40, 20)
	network, s := rec.bigram(), Search{Scale: 1, PronunciationScale: 1}
	graph := must(must(NewCompiler(must(NewModels(rec.set)), rec.lexicon, Options{})).Network(network))
	var d Decoder
	for _, set := range []*hmm.Set{rec.set, other.set, rec.set} {
		rec.set = set
		if err := d.Load(must(NewModels(set)), rec.speech); err != nil {
			t.Fatal(err)
		}
		if got, want := must(d.Decode(graph, s)).Score, rec.bestByWords(network, s); !near(got, want) {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

func TestCyclesThatTakeNoTimeEnd(t *testing.T) {
	rec := newRecogniser(1, 3, 10)
	rec.lexicon.Entries = append(rec.lexicon.Entries, lexicon.Pronunciation{Word: "PAUSE", Phones: []string{"sp"}, Probability: 1})
	rec.words = append(rec.words, "PAUSE")
	network := rec.bigram()
	s := Search{Scale: 1, PronunciationScale: 1, Penalty: -2, NBest: 3}
	if _, r, err := rec.decode(Options{}, network, s); err != nil || !near(r.Score, rec.bestByWords(network, s)) {
		t.Errorf("got %+v, %v", r, err)
	}
	s.Penalty = 50 // now going round gains for ever
	if _, _, err := rec.decode(Options{}, network, s); err != nil {
		t.Error(err)
	}
}

func TestSearchAllocatesNothingForEachFrame(t *testing.T) {
	rec := newRecogniser(1, 40, 400)
	models := must(NewModels(rec.set))
	graph := must(must(NewCompiler(models, rec.lexicon, Options{})).Network(rec.bigram()))
	var d Decoder
	if err := d.Load(models, rec.speech); err != nil {
		t.Fatal(err)
	}
	must(d.Decode(graph, Search{Scale: 1}))
	if n := testing.AllocsPerRun(2, func() { d.search.begin(Search{Scale: 1}); d.rows.run() }); n > 4 {
		t.Errorf("%g allocations in 400 frames", n)
	}
}
