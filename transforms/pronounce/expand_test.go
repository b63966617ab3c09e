package pronounce_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// accentOf learns rules in plain form: each is as likely anywhere as its rate says.
func accentOf(rules ...knownRule) *pronounce.Accent {
	l := language(words)
	return must(l.Tables(count(l, sentences(1, rules, 100)), pronounce.DefaultTableOptions()))
}

func TestExpandKeepsTheLexiconsStyle(t *testing.T) {
	a := accentOf(knownRule{"th", "s", "", 1}, knownRule{"k", "k ah", "last", 1}, knownRule{"ih", "iy", "", 1}, knownRule{"t", "", "last", 1})
	opts := pronounce.DefaultExpandOptions()
	opts.PerWord = 1
	for text, want := range map[string]string{
		"thick th ih k sp, <s> sil":              "thick th ih k sp, thick s iy k ah sp, <s> sil",
		"THICK TH IH1 K":                         "THICK TH IH1 K, THICK S IY1 K AH0",
		"thick th_B ih_I k_E, at ae_B t_E":       "thick th_B ih_I k_E, thick s_B iy_I k_I ah_E, at ae_B t_E, at ae_S",
		"THICK TH_B IH1_I K_E":                   "THICK TH_B IH1_I K_E, THICK S_B IY1_I K_I AH0_E",
		"method m eh . th ah d":                  "method m eh . th ah d, method m eh . s ah d",
		"thaw th ao, zoo z uw, thaw s ao":        "thaw th ao, zoo z uw, thaw s ao",
		"thumb th ah m, sum s ah m":              "thumb th ah m, sum s ah m",
		"t t":                                    "t t",
		"threw th r uw, through th r uw":         "threw th r uw, threw s r uw, through th r uw, through s r uw",
		"myth m ih th, miss m ih s, mess m eh s": "myth m ih th, miss m ih s, miss m iy s, mess m eh s",
	} {
		if got := show(must(pronounce.Expand(parseLexicon(text), opts, a)).Lexicon); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestExpandAccountsForWhatItDrops(t *testing.T) {
	a := accentOf(knownRule{"th", "s", "", 0.5})
	lex := parseLexicon("thumb th ah m, sum s ah m, thaw th ow, three th r iy")
	lex.Entries[2].Output, lex.Entries[2].HasOutput = "THAW", true
	opts := pronounce.DefaultExpandOptions()
	opts.Usable = func(phones []string) bool { return phones[0] != "s" || phones[1] != "r" }
	x := must(pronounce.Expand(lex, opts, a))
	if c := x.Collisions; x.Added != 1 || x.Unusable != 1 || len(c) != 1 || c[0].Word != "thumb" || c[0].Other != "sum" {
		t.Errorf("got %+v", x)
	}
	if v := x.Lexicon.Entries[3]; v.Symbol() != "THAW" || v.Phones[0] != "s" {
		t.Errorf("the variant %+v lost its output symbol", v)
	}
	lex = parseLexicon("thaw th ow")
	if x := must(pronounce.Expand(lex, opts, a)); !slices.Equal(x.New, []string{"s"}) {
		t.Errorf("new phones: got %v, want s", x.New)
	}
	lex.Inventory = &lexicon.Inventory{Speech: [][]string{{"th"}, {"ow"}}}
	if x := must(pronounce.Expand(lex, opts, a)); x.Added != 0 {
		t.Errorf("a phone outside the inventory was used: %s", show(x.Lexicon))
	}
}

func TestUnion(t *testing.T) {
	x := must(pronounce.Expand(parseLexicon("three th r iy"), pronounce.DefaultExpandOptions(),
		accentOf(knownRule{"th", "s", "", 0.7}), accentOf(knownRule{"r", "l", "", 0.3}), accentOf(knownRule{"th", "s", "", 0.2})))
	if got, want := show(x.Lexicon), "three th r iy, three s r iy, three th l iy"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOtherPhoneSetIsRefused(t *testing.T) {
	if _, err := pronounce.Expand(parseLexicon("thing θ ɪ ŋ"), pronounce.DefaultExpandOptions(), accentOf()); err == nil {
		t.Error("an ARPAbet accent was applied to an IPA lexicon")
	}
}

func TestLongWord(t *testing.T) {
	opts := pronounce.DefaultExpandOptions()
	opts.PerWord = pronounce.MaxPerWord
	x := must(pronounce.Expand(parseLexicon("long "+strings.Repeat("th ih ", 20)), opts, accentOf(knownRule{"th", "s", "", 0.5}, knownRule{"ih", "iy", "", 0.5})))
	if x.Added != pronounce.MaxPerWord {
		t.Errorf("got %d variants of 2^40, want %d", x.Added, pronounce.MaxPerWord)
	}
}

func TestExpandInvariants(t *testing.T) {
	a, phones := accentOf(slices.Concat(groupA, groupB)...), pronounce.PhoneNames(parseLexicon(words))
	rapid.Check(t, func(t *rapid.T) {
		lex := &lexicon.Lexicon{}
		for range rapid.IntRange(1, 12).Draw(t, "entries") {
			lex.Entries = append(lex.Entries, lexicon.Pronunciation{
				Word: rapid.StringMatching("[a-f]").Draw(t, "word"), Phones: rapid.SliceOfN(rapid.SampledFrom(phones), 1, 6).Draw(t, "phones"),
			})
		}
		lex.Deduplicate()
		opts := pronounce.DefaultExpandOptions()
		opts.PerWord, opts.Budget = rapid.IntRange(0, 6).Draw(t, "cap"), rapid.Float64Range(0.1, 4).Draw(t, "budget")
		opts.Probabilities = rapid.SampledFrom([]pronounce.Probabilities{pronounce.SumToOne, pronounce.RelativeToBest}).Draw(t, "kind")
		before := lex.Index()
		x := must(pronounce.Expand(lex, opts, a))
		if x.Added != len(x.Lexicon.Entries)-len(lex.Entries) || float64(x.Added) > opts.Budget*float64(len(before)) || x.Lexicon.Clone().Deduplicate() != nil {
			t.Fatalf("added %d to %d words: %s", x.Added, len(before), show(x.Lexicon))
		}
		for word, after := range x.Lexicon.Index() {
			sum, best := 0.0, 0.0
			for i, p := range after {
				sum, best = sum+p.Probability, max(best, p.Probability)
				collides := slices.ContainsFunc(lex.Entries, func(o lexicon.Pronunciation) bool { return slices.Equal(o.Phones, p.Phones) })
				if old := i < len(before[word]); p.Probability <= 1e-6 || old && !slices.Equal(p.Phones, before[word][i].Phones) || !old && collides {
					t.Fatalf("%+v in %s", p, show(x.Lexicon))
				}
			}
			if len(after) > len(before[word])+opts.PerWord || opts.Probabilities == pronounce.SumToOne && math.Abs(sum-1) > 0.002 ||
				opts.Probabilities == pronounce.RelativeToBest && best != 1 {
				t.Fatalf("%s has %d entries, with sum %g and best %g", word, len(after), sum, best)
			}
		}
	})
}

func Example() {
	english := language("three th r iy, think th ih ng k, see s iy")
	var counts pronounce.Counts
	for _, said := range []string{"s r iy", "s r iy", "s r iy", "th r iy"} {
		observations, _ := english.Observe(pronounce.Transcription{
			Words: transcript.New("u1", "three"), Surface: transcript.New("u1", strings.Fields(said)...),
		}, false)
		counts.Add(observations...)
	}
	accent, _ := english.Tables(&counts, pronounce.DefaultTableOptions())
	rules, _ := accent.Rules(0.1, 1)
	fmt.Println(rules[0])

	expansion, _ := pronounce.Expand(parseLexicon("THIN TH IH1 N"), pronounce.DefaultExpandOptions(), accent)
	for _, p := range expansion.Lexicon.Entries {
		fmt.Printf("%s %.1f %s\n", p.Word, p.Probability, p.Phones)
	}
	// Output:
	// th → s / anywhere, 0.75, 3 of 4
	// THIN 0.6 [TH IH1 N]
	// THIN 1.0 [S IH1 N]
}
