package pronounce

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// languageOf makes a word of each pronunciation.
func languageOf(t *testing.T, set string, pronunciations ...string) *Language {
	t.Helper()
	lex := &lexicon.Lexicon{}
	for _, p := range pronunciations {
		lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: p, Phones: split(p)})
	}
	table, _ := phonetics.Builtin(set)
	l, err := NewLanguage(lex, table)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// Mertens and others, table I and figure 2; then a lexicon's own marks.
func TestParseTable(t *testing.T) {
	l := languageOf(t, "arpabet", "th r uw", "k ax m y uw n ih k ey sh ax n", "m y uw z", "n ow", "sh iy", "m y uw z . ih k")
	for phones, want := range map[string]string{
		"th r uw":                       "th r|uw  th r uw",
		"k ax m y uw n ih k ey sh ax n": "k|ax|m y|uw|n|ih|k|ey|sh|ax|n  k ax|m y uw|n ih|k ey|sh ax n",
		"m y uw z ih k":                 "m y|uw|z|ih|k  m y uw z|ih k",
	} {
		var table parseTable
		table.parse(l.inventory, l.canonical(phones))
		var rows []string
		for _, row := range table.rows[1:3] {
			var units []string
			for _, c := range row {
				units = append(units, c.unit)
			}
			rows = append(rows, strings.Join(units, "|"))
		}
		if got := strings.Join(rows, "  "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	var table parseTable
	want := Place{Layer: PhoneLayer, Unit: "r", Left: "th", Right: "uw", Parent: "th r", Class: onset}
	if got := table.locate(l.inventory, l.canonical("th r uw"), FullContext)[2][0]; got != want {
		t.Errorf("got the c-gram %+v, want %+v", got, want)
	}
}

// Section III.B.3 has the first case.
func TestInsertionsBelongToTheLeft(t *testing.T) {
	l := languageOf(t, "arpabet", "p aa r t", "d ax eh s")
	for said, want := range map[string]string{
		"p aa r d ax": "[∅ p aa r d ax]", "p aa r t ax s": "[∅ p aa r t ax s]", "eh p aa t": "[eh p aa ∅ t]", "": "[∅ ∅ ∅ ∅ ∅]",
	} {
		edits, _ := l.align(split("p aa r t"), split(said))
		if got := fmt.Sprint(edits); got != want || said == "p aa r d ax" && edits[4] != (Edit{"d", "ax"}) {
			t.Errorf("%s: got %s, want %s", said, got, want)
		}
	}
}

// Equations 4 to 6 by hand. On the phone layer th → s is 8 of 20; in /th r/ it is 8 of 10.
func TestInterpolation(t *testing.T) {
	l := languageOf(t, "arpabet", "th r uw", "th ow", "s ax")
	var counts Counts
	for _, c := range []struct {
		canonical, said string
		times           int
	}{{"th r uw", "s r uw", 6}, {"th r uw", "s ax r uw", 2}, {"th r uw", "th r uw", 2}, {"th ow", "th ow", 10}} {
		for range c.times {
			counts.Add(l.closest(c.canonical, l.words[c.canonical], split(c.said)))
		}
	}
	a, err := l.Tables(&counts, TableOptions{Layers: []Layer{PhoneLayer, ClusterLayer}, Context: ClassContext, Weights: []float64{1, 3}})
	if err != nil {
		t.Fatal(err)
	}
	p, _ := a.predictor()
	p.prepare(l.canonical("th r uw"))
	got := map[string]float64{}
	for edits, probability := range p.search.paths(p.buffer) {
		got[join(surface(edits))] = probability
	}
	const s = 0.25*8/20 + 0.75*8/10
	for said, want := range map[string]float64{"s r uw": s * 6 / 8, "s ax r uw": s * 2 / 8, "th r uw": 1 - s} {
		if math.Abs(got[said]-want) > 1e-9 || len(got) != 3 {
			t.Errorf("/%s/: got %v, want %g", said, got, want)
		}
	}
}

// Section IV.B: what th may become, and where a Spanish speaker may add a schwa.
func TestOffers(t *testing.T) {
	l := languageOf(t, "arpabet", "p aa r t", "s t aa r", "th dh s z t d sh f v r ax k iy")
	spanish := languageOf(t, "ipa", "m a r", "t a n", "p r o", "s e")
	n := l.newNeighbourhood(DefaultLearnOptions(TableMethod).Radius, 1, spanish)
	for _, phone := range split("th dh s z t d sh f v r") {
		if n.plain["th"].probability(Edit{Phone: phone}) == 0 {
			t.Errorf("th may not become %s", phone)
		}
	}
	if n.plain["th"].probability(Edit{}) == 0 || n.plain["th"].probability(Edit{Phone: "iy"}) > 0 {
		t.Errorf("th is offered as %v", n.plain["th"])
	}
	for phones, want := range map[string]string{"p aa r t": "t", "s t aa r": "s"} {
		var broken []string
		for _, b := range n.bins(nil, l.canonical(phones))[1:] {
			if b.probability(Edit{b[0].Phone, "ax"}) > 0 {
				broken = append(broken, b[0].Phone)
			}
		}
		if join(broken) != want {
			t.Errorf("/%s/ may have a schwa after %v, want %s", phones, broken, want)
		}
	}
}

// Tan and Besacier, table 1: with every component, equations 3 and 4 give a speaker back.
func TestReconstruction(t *testing.T) {
	l := languageOf(t, "ipa", "b a n", "d ə p", "ã ɑ")
	table := [][]int{{18, 2, 0, 18, 2}, {14, 4, 2, 20, 0}, {18, 1, 1, 18, 2}}
	speakers := map[string]*Counts{}
	for i, row := range table {
		counts := &Counts{}
		for k, said := range []string{"b a n", "b ã n", "b ɑ n", "d ə p", "d p"} {
			word := []string{"b a n", "d ə p"}[k/3]
			counts.Add(slices.Repeat([]Observation{l.closest(word, l.words[word], split(said))}, 50*row[k])...)
		}
		speakers[fmt.Sprint(i)] = counts
	}
	opts := DefaultSpaceOptions()
	opts.Threshold = 0.01
	space, err := l.Space(speakers, opts)
	if err != nil {
		t.Fatal(err)
	}
	speaker, _ := space.Locate("new", speakers["1"])
	a, _ := space.Accent(speaker)
	a.RuleThreshold = 0
	p, _ := a.predictor()
	b := p.bins(nil, l.canonical("b a n"))[2]
	for phone, want := range map[string]float64{"a": 0.7, "ã": 0.2, "ɑ": 0.1} {
		if got := b.probability(Edit{Phone: phone}); math.Abs(got-want) > 0.005 {
			t.Errorf("b-a+n → %s: got %g, want %g", phone, got, want)
		}
	}
}

func TestAlignByTime(t *testing.T) {
	row := func(phones string, ends ...transcript.Time) (all []timedPhone) {
		for i, name := range split(phones) {
			all = append(all, timedPhone{name: name, start: ends[i], end: ends[i+1]})
		}
		return all
	}
	got := alignByTime(row("a b c", 0, 12, 14, 30), row("x y z w", 0, 2, 12, 28, 30))
	if want := []Edit{{"", "x"}, {"y", ""}, {}, {"z", "w"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSearchListsEveryPathBestFirst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var bins []bin
		want := []float64{1}
		for _, ps := range rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(0.01, 1), 1, 4), 1, 4).Draw(t, "bins") {
			var b bin
			var products []float64
			for i, p := range ps {
				b = append(b, choice{Edit{Phone: fmt.Sprint(i)}, p})
				for _, q := range want {
					products = append(products, p*q)
				}
			}
			bins, want = append(bins, newBin(b, b[0].Edit, 0)), products
		}
		slices.Sort(want)
		seen := map[string]bool{}
		for edits, p := range new(search).paths(bins) {
			product := 1.0
			for i, e := range edits {
				product *= bins[i].probability(e)
			}
			if key := fmt.Sprint(edits); seen[key] || math.Abs(p-want[len(want)-1-len(seen)]) > 1e-12 || math.Abs(p-product) > 1e-12 {
				t.Fatalf("path %d, %v, has %g", len(seen), edits, p)
			} else {
				seen[key] = true
			}
		}
		if len(seen) != len(want) {
			t.Fatalf("got %d paths, want %d", len(seen), len(want))
		}
	})
}
