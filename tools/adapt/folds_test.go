package adapt

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/internal/folder"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/network"
	"github.com/accentkit/accentkit/transforms/score"
)

func readings(texts ...string) (all excerpts) {
	for _, text := range texts {
		all = append(all, excerpt{Labels: strings.Fields(text)})
	}
	return all
}

func TestAPromptIsCutAtOnePlaceDespiteSlips(t *testing.T) {
	const prompt, slip, fragment = "a b c d e f g h i j", "uh a b c c d e f g h i j", "g h i j"
	got := divideTexts(readings(prompt, prompt, prompt, slip, fragment))
	for text, want := range map[string]division{prompt: {0, 5}, slip: {0, 7}, fragment: {1, 4}} {
		if got[text] != want {
			t.Errorf("%s: got %v, want %v", text, got[text], want)
		}
	}
}

func TestManySharedSentencesStayWhole(t *testing.T) {
	var texts []string
	for i := range 30 {
		texts = append(texts, fmt.Sprintf("a%d b%[1]d c%[1]d d%[1]d", i%10))
	}
	var sides [2]int
	for text, d := range divideTexts(readings(texts...)) {
		if sides[d.Side]++; d.Cut != 4 {
			t.Errorf("%s is cut after %d words", text, d.Cut)
		}
	}
	if sides != [2]int{5, 5} {
		t.Errorf("the sides have %v sentences", sides)
	}
}

// onePrompt gives eight speakers the first sentence of the demo.
func onePrompt(t *testing.T) call {
	c := demoCall(t)
	first := must(c.begin(t)).inputs.Speech[0]
	file, _, _ := strings.Cut(string(must(os.ReadFile("accented.scp"))), "\n")
	var script, text, speakers string
	for i := range 8 {
		script += fmt.Sprintf("u%d.usr=%s\n", i, file)
		text += fmt.Sprintf("u%d %s\n", i, strings.Join(first.Labels, " "))
		speakers += fmt.Sprintf("u%d s%[1]d\n", i)
	}
	c.data.Accented.Speech, c.data.Accented.Transcripts, c.data.Accented.Speakers = writeFile(t, script), writeFile(t, text), writeFile(t, speakers)
	return c
}

func TestNoFoldLearnsItsSpeakersOrText(t *testing.T) {
	c := onePrompt(t)
	a := must(c.begin(t))
	for _, f := range a.tuning.folds {
		for _, e := range f.test {
			if slices.ContainsFunc(f.learn, func(l excerpt) bool { return l.Speaker == e.Speaker || slices.Equal(l.Labels, e.Labels) }) {
				t.Errorf("%s's %v was learnt from", e.Speaker, e.Labels)
			}
		}
	}
	if whole, tested := a.inputs.Speech.seconds(), a.tuning.speech.seconds(); math.Abs(whole-tested) > 1e-9 {
		t.Errorf("%g of %g seconds are tested", tested, whole)
	}
	// Each half must hold its own words, or the originals could not recognise them.
	if o := must(a.measure(nil, setting{Scale: 0, Penalty: slices.Index(penalties, -10)}, 0)); o.wer() > 50 {
		t.Errorf("the halves have %g%% errors", o.wer())
	}
	c.opts.SamePrompts = true
	if f := must(c.begin(t)).tuning.folds[0]; !slices.Equal(f.learn[0].Labels, f.test[0].Labels) {
		t.Errorf("with the same prompts, %v is learnt and %v tested", f.learn[0].Labels, f.test[0].Labels)
	}
}

func TestTheBestOfManyEqualSystemsOwesItsLeadToChance(t *testing.T) {
	// Each system saves errors for its own speaker and makes them for the next.
	const speakers = 12
	system := func(lucky int) *trial {
		o := &outcome{}
		for s := range speakers {
			wrong := 50
			if lucky >= 0 && s == lucky {
				wrong = 30
			} else if lucky >= 0 && s == (lucky+1)%speakers {
				wrong = 70
			}
			o.results = append(o.results, score.Result{Speaker: fmt.Sprint(s), Counts: score.Counts{Hits: 100 - wrong, Substitutions: wrong}})
		}
		return &trial{outcome: o}
	}
	var many []*trial
	for lucky := range speakers {
		many = append(many, system(lucky))
	}
	if one, all := optimism(system(-1), many[:1]), optimism(system(-1), many); one > 0.3 || all < 2 {
		t.Errorf("the optimism is %g points for one system and %g for twelve", one, all)
	}
}

func TestASecondRunIsToldThatTheFolderIsInUse(t *testing.T) {
	c := demoCall(t)
	c.opts.Methods = []string{"merge"}
	var second error
	c.opts.Progress = func(string) {
		if second == nil {
			other := c
			other.opts.Progress = nil
			_, second = other.begin(t)
		}
	}
	must(Run(t.Context(), must(recogniser.Open(t.Context(), c.files, recogniser.Options{})), c.data, c.opts))
	if _, after := c.begin(t); !errors.Is(second, folder.ErrInUse) || after != nil {
		t.Errorf("got %v during the run, and %v after it", second, after)
	}
}

func TestAGrammarThatRecitesTheTextIsNamed(t *testing.T) {
	sentences := [][]string{{"a", "b", "c"}, {"b", "a"}}
	words, pairs := knowledgeOf(&recogniser.Grammar{LM: network.Bigram(sentences)}, sentences)
	_, others := knowledgeOf(&recogniser.Grammar{LM: network.Bigram(sentences)}, [][]string{{"a", "b", "b"}})
	if words != 1 || pairs != 1 || others != 0.5 {
		t.Errorf("it knows %g of its words, %g of its pairs and %g of others", words, pairs, others)
	}
}
