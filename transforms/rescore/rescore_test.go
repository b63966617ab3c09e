package rescore

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/score"
)

var methods = []rescorer.Method{rescorer.Combined, rescorer.WordHMMs, rescorer.Triphones}

// timed gives each label a tenth of a second.
func timed(names ...string) []transcript.Label {
	labels := make([]transcript.Label, len(names))
	for i, name := range names {
		labels[i] = transcript.Label{Name: name, Start: transcript.Time(i) * 1e6, End: transcript.Time(i+1) * 1e6}
	}
	return labels
}

func smallLexicon() *lexicon.Lexicon {
	lex := &lexicon.Lexicon{}
	for _, line := range []string{"<s> sil", "A ah sp", "A ey", "THIN th ih n", "THICK th ih k", "TICK t ih k", "TIN t ih n", "AND ah n t", "AND ah n"} {
		fields := strings.Fields(line)
		lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: fields[0], Phones: fields[1:]})
	}
	return lex
}

// accented is a speaker who says s for th.
func accented() iter.Seq2[Example, error] {
	var all []Example
	for range 15 {
		for _, pair := range [][2]string{{"A THIN TIN", "ah s ih n t ih n"}, {"TIN AND THIN", "k t ih n n ah s ih n"}} {
			all = append(all, Example{transcript.New("", strings.Fields(pair[0])...).Labels(), timed(strings.Fields(pair[1])...)})
		}
	}
	return parallel.Each(all)
}

func learnt(t *testing.T, method rescorer.Method) *Rescorer {
	t.Helper()
	r, err := Learn(smallLexicon(), accented(), method)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var (
	anyPhones = rapid.SliceOfN(rapid.SampledFrom(strings.Fields("ah s ih n t k")), 1, 5)
	anyWord   = rapid.SampledFrom(strings.Fields("A THIN TICK AND"))
)

func (s Scores) weigh(w rescorer.Weights) float64 {
	return w.Channel*s.Channel + w.Words*s.Words + w.Canonical*s.Canonical + w.Pauses*s.Pauses
}

// everyPath walks all state sequences of a word HMM.
func everyPath(h *wordHMM, from int, tokens []token) float64 {
	if len(tokens) == 0 {
		return float64(h.moves[from][len(h.moves)])
	}
	best := math.Inf(-1)
	for to := max(from, 1); to < len(h.moves); to++ {
		best = max(best, float64(h.moves[from][to]+h.emit[to-1][tokens[0].phone])+everyPath(h, to, tokens[1:]))
	}
	return best
}

// everyEdit tries all ways for a pronunciation to be heard as the tokens.
func everyEdit(c *channel, units []unit, tokens []token) float64 {
	if len(units) == 0 {
		return math.Log(float64(1 - min(len(tokens), 1)))
	}
	u := units[0]
	best, run := float64(u.logHeard[c.size])+everyEdit(c, units[1:], tokens), 0.0
	for i, t := range tokens {
		p := c.further[u.phone][t.phone]
		if i == 0 {
			p = u.heard[t.phone]
		}
		run += math.Log(p) + float64(c.duration(u.phone, t, i > 0))
		best = max(best, run+math.Log(c.further[u.phone][c.size])+everyEdit(c, units[1:], tokens[i+1:]))
	}
	return best
}

// everyDivision tries all ways to share the tokens among words and pauses.
func everyDivision(h *utteranceScorer, words []string, from int) float64 {
	if len(words) == 0 {
		return h.pause(from, len(h.tokens), true)
	}
	w, best := h.word(words[0]), math.Inf(-1)
	for start := from; start <= len(h.tokens); start++ {
		for end := start; end <= len(h.tokens); end++ {
			tokens := h.tokens[start:end]
			s := Scores{Channel: math.Inf(-1), Words: everyPath(w.trained, 0, tokens), Canonical: everyPath(w.canonical, 0, tokens)}
			for _, v := range w.variants {
				s.Channel = max(s.Channel, everyEdit(h.channel, v, tokens))
			}
			best = max(best, h.pause(from, start, false)+s.weigh(h.weights)+everyDivision(h, words[1:], end))
		}
	}
	return best
}

func TestViterbiMatchesBruteForce(t *testing.T) {
	for _, method := range methods {
		r := learnt(t, method)
		rapid.Check(t, func(t *rapid.T) {
			words, phones := rapid.SliceOfN(anyWord, 0, 3).Draw(t, "words"), timed(anyPhones.Draw(t, "phones")...)
			w := r.Model.Separate
			want := everyDivision(r.scorer(tokenise(phones, r.phones), w), words, 0)
			if got := r.Score(words, phones, w).weigh(w); math.Abs(got-want) > 1e-3 {
				t.Fatalf("%s: got %g, want %g", method, got, want)
			}
		})
	}
}

func anyLattice(t *rapid.T) *lattice.Lattice {
	l := lattice.New("u")
	l.End, l.LanguageScale, l.WordPenalty = rapid.IntRange(1, 4).Draw(t, "end"), 10, -5
	for n := range l.End + 1 {
		l.Nodes = append(l.Nodes, lattice.Node{Time: 0.5 * float64(n) / float64(l.End)})
	}
	for i := range l.End + rapid.IntRange(0, 5).Draw(t, "extra") {
		a := lattice.Arc{From: i, To: i + 1, Word: rapid.OneOf(anyWord, rapid.SampledFrom([]string{"", "<s>", "UNKNOWN"})).Draw(t, "word")}
		if a.Acoustic, a.Language = rapid.Float64Range(-30, -1).Draw(t, "a"), rapid.Float64Range(-3, -1).Draw(t, "l"); i >= l.End {
			a.From = rapid.IntRange(0, l.End-1).Draw(t, "from")
			a.To = rapid.IntRange(a.From+1, l.End).Draw(t, "to")
		}
		l.Arcs = append(l.Arcs, a)
	}
	return l
}

func allPaths(l *lattice.Lattice, node int, arcs []int) (paths []lattice.Path) {
	if node == l.End {
		return []lattice.Path{{Arcs: arcs}}
	}
	for _, i := range l.Leaving().Of(node) {
		paths = append(paths, allPaths(l, l.Arcs[i].To, append(slices.Clip(arcs), int(i)))...)
	}
	return paths
}

// A lattice's best score is that of the best of all its paths rescored as a list.
func TestLatticeMatchesItsPaths(t *testing.T) {
	r := learnt(t, rescorer.Combined)
	rapid.Check(t, func(t *rapid.T) {
		l, phones := anyLattice(t), timed(anyPhones.Draw(t, "phones")...)
		rescored, err := r.Lattice(l, phones)
		if err != nil {
			t.Fatal(err)
		}
		got, _ := rescored.BestPath()
		all := nbest.FromPaths(l, allPaths(l, l.Start, nil))
		list := r.List(all, phones).List
		if want := list.Score(list.Hypotheses[0]); math.Abs(got.Score-want) > 1e-3 {
			t.Fatalf("got %g, want %g", got.Score, want)
		}
		reference := rapid.SliceOfN(anyWord, 0, 3).Draw(t, "reference")
		want := math.MaxInt
		for _, h := range all.Hypotheses {
			want = min(want, score.Unit.Count(reference, slices.DeleteFunc(h.Names(), r.Silent)).Errors())
		}
		if got, _ := FewestErrors(l, reference, r.Silent); got != want {
			t.Fatalf("the oracle has %d errors, want %d", got, want)
		}
	})
}

func TestZeroWeightsKeepTheOrder(t *testing.T) {
	r := learnt(t, rescorer.Combined)
	r.Model.Separate = rescorer.Weights{Acoustic: 1, Language: 99, Penalty: 50}
	rapid.Check(t, func(t *rapid.T) {
		l, phones := anyLattice(t), timed(anyPhones.Draw(t, "phones")...)
		if ranking := r.List(nbest.FromPaths(l, allPaths(l, l.Start, nil)), phones); !slices.IsSorted(ranking.Order) {
			t.Fatal(ranking.Order)
		}
		if same, err := r.Lattice(l, phones); same != l || err != nil {
			t.Fatal("the lattice changed", err)
		}
	})
}

func TestDistributionsSumToOne(t *testing.T) {
	one := func(what string, total float64) {
		if math.Abs(total-1) > 2e-3 {
			t.Errorf("%s sums to %g", what, total)
		}
	}
	for _, method := range methods[:2] {
		for _, m := range learnt(t, method).WordModels().Models {
			for i := range m.Transitions.Size - 1 {
				total := 0.0
				for _, p := range m.Transitions.Row(i) {
					total += float64(p)
				}
				one("a row of "+m.Name, total)
			}
			for _, s := range m.States {
				total := 0.0
				for _, v := range s.Streams[0].Discrete {
					total += math.Exp(float64(v) / discreteScale)
				}
				one("a state of "+m.Name, total)
			}
		}
	}
	lm := PhoneBigram(smallLexicon(), strings.Fields("sil ah ey th ih_B ih_I n k t"))
	s := ngram.NewScorer(lm)
	for _, history := range []string{"<s>", "ih_I", "n"} {
		total := 0.0
		for next := range s.Transitions(s.After(history)) {
			total += math.Exp(next.LogProb)
		}
		one("the bigram after "+history, total)
	}
}

func TestPublishedValues(t *testing.T) {
	r := learnt(t, rescorer.WordHMMs)
	tick, a := r.word("TICK").trained, r.word("A").canonical
	tan := learnt(t, rescorer.Triphones)
	for want, got := range map[float64]float32{
		0.99: tick.emit[0][r.phones["t"]], 0.495: a.emit[0][r.phones["ey"]],
		0.05: tick.moves[1][1], 0.0025: tick.moves[1][4], 0.8975: tick.moves[1][2],
		// th was always heard as s, in the context that THICK has too; ih never came before k.
		1: tan.word("THICK").variants[0][0].logHeard[tan.phones["s"]], 0.2: tan.word("THICK").variants[0][1].logHeard[tan.phones["ih"]],
		channelFloor: tan.word("THICK").variants[0][0].logHeard[tan.phones["k"]],
	} {
		if math.Abs(float64(got)-math.Log(want)) > 1e-5 {
			t.Errorf("got %g, want %g", math.Exp(float64(got)), want)
		}
	}
}

func merged(sums ...[2]float64) *nbest.List {
	l := nbest.New("u")
	for _, s := range sums {
		l.Hypotheses = append(l.Hypotheses, nbest.Hypothesis{Words: []nbest.Word{{Name: "A", Acoustic: s[0], End: s[1]}}})
	}
	return l
}

func TestBasisOf(t *testing.T) {
	separate := merged([2]float64{-1, 1})
	separate.Hypotheses[0].Words[0].Language = -1
	for i, c := range []struct {
		list *nbest.List
		want Basis
	}{
		{separate, Separate},
		{merged([2]float64{-1, 1}, [2]float64{-2, 1}), Merged},
		{merged([2]float64{-1, 1}, [2]float64{-2, 1.5}), Ranked},
		{merged([2]float64{-2, 1}, [2]float64{-1, 1}), Ranked},
		{merged([2]float64{0, 1}, [2]float64{0, 1}), Ranked},
	} {
		if got := BasisOf(c.list); got != c.want {
			t.Errorf("list %d: got %v, want %v", i, got, c.want)
		}
	}
}

// choice is a lattice of two words, of which the first pass prefers the first by a margin.
func choice(first, second string, margin float64) *lattice.Lattice {
	l := lattice.New("u")
	l.Nodes, l.End, l.LanguageScale = []lattice.Node{{}, {Time: 0.3}}, 1, 16
	l.Arcs = []lattice.Arc{{To: 1, Word: first, Acoustic: -100, Language: -2}, {To: 1, Word: second, Acoustic: -100 - margin, Language: -2}}
	return l
}

func TestTuningFindsWeightsThatHelp(t *testing.T) {
	var trials []Trial
	for range 30 {
		trials = append(trials,
			Trial{Lattice: choice("TICK", "THICK", 60), Phones: timed("s", "ih", "k"), Reference: []string{"THICK"}},
			Trial{Lattice: choice("TICK", "THICK", 60), Phones: timed("t", "ih", "k"), Reference: []string{"TICK"}})
	}
	var first rescorer.Weights
	for jobs := 1; jobs <= 2; jobs++ {
		r := learnt(t, rescorer.Combined)
		tunings, err := r.Tune(parallel.Each(trials), jobs)
		if err != nil || len(tunings) != 3 {
			t.Fatal(tunings, err)
		}
		for _, got := range tunings {
			if got.Baseline.Errors() != 30 || got.Rescored.Errors() != 0 {
				t.Errorf("%+v", got)
			}
		}
		if jobs == 2 && r.Model.Separate != first {
			t.Errorf("two jobs gave %v, one %v", r.Model.Separate, first)
		}
		first = r.Model.Separate
	}
}

// The speaker says s for th. THICK was never heard, yet it gains.
func ExampleRescorer_Lattice() {
	r, err := Learn(smallLexicon(), accented(), rescorer.Combined)
	if err != nil {
		panic(err)
	}
	l, _ := r.Lattice(choice("TICK", "THICK", 10), timed("s", "ih", "k"))
	best, _ := l.BestPath()
	fmt.Println(l.Words(best))
	// Output: [THICK]
}
