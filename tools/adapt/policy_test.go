package adapt

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/transforms/score"
)

// fakeMeasurer gives the originals 60% errors on accented speech and 10% on
// native speech. Each method in a recipe takes off its gain and adds its loss, once.
type fakeMeasurer struct {
	gain, loss map[string]float64
	speakers   int
	fails      map[string]error
}

func (f fakeMeasurer) outcome(rate float64, at setting) *outcome {
	o := &outcome{setting: at}
	const sentences, words = 5, 50
	for i := range f.speakers * sentences {
		wrong := int(rate*words/100*float64(i+1)) - int(rate*words/100*float64(i))
		o.results = append(o.results, score.Result{
			Name: fmt.Sprint(i), Speaker: fmt.Sprint(i / sentences), Counts: score.Counts{Hits: words - wrong, Substitutions: wrong, Sentences: 1},
		})
	}
	return o
}

func effect(r recipe, by map[string]float64) (sum float64) {
	for name, points := range by {
		if r.uses(name) {
			sum += points
		}
	}
	for _, s := range r {
		if b, ok := s.(blend); ok && len(b.Other) == 0 {
			sum *= 1 - b.Share
		}
	}
	return sum
}

func (f fakeMeasurer) measure(r recipe, at setting) (*outcome, error) {
	for name, err := range f.fails {
		if r.uses(name) {
			return nil, err
		}
	}
	return f.outcome(60-effect(r, f.gain), at), nil
}

func (f fakeMeasurer) measureNative(r recipe, at setting) (*outcome, error) {
	return f.outcome(10+effect(r, f.loss), at), nil
}

func TestPolicy(t *testing.T) {
	type points = map[string]float64
	ample := situation{Traits: driver.Traits{TakesTriphones: true}, Inputs: needSpeech | needPhones | needSource, Seconds: 6000, Folds: 1, PhoneLoop: true}
	with := func(change func(*situation)) situation {
		s := ample
		change(&s)
		return s
	}
	scarce := with(func(s *situation) { s.Seconds, s.Folds = 300, 4 })
	native := with(func(s *situation) { s.Native, s.NativeLoss = true, 3 })
	broken := errors.New("the disk is full")
	for _, c := range []struct {
		name string
		situation
		fakeMeasurer
		chosen, untried, note string
		err                   error
	}{
		{name: "nothing helps", situation: ample, chosen: ""},
		{name: "a tie goes to the simpler", situation: ample, fakeMeasurer: fakeMeasurer{gain: points{"mllr": 10, "map": 0.1}}, chosen: "mllr"},
		{
			name: "stages stack", situation: ample, chosen: "mllr map map grow mmi tables contexts",
			fakeMeasurer: fakeMeasurer{gain: points{"mllr": 5, "map": 5, "grow": 3, "mmi": 2, "tables": 2, "contexts": 4}},
		},
		{
			name: "a rescorer stands in for variants", situation: ample, chosen: "map rescore",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 10, "tables": 2, "rescore": 4}},
		},
		{
			name: "only what is named", situation: with(func(s *situation) { s.Methods = []string{"map", "grow"} }), untried: "mllr merge tables",
			fakeMeasurer: fakeMeasurer{gain: points{"mllr": 20, "map": 5, "grow": 3}}, chosen: "map map grow",
		},
		{
			name: "only what the inputs allow", situation: with(func(s *situation) { s.Inputs, s.Methods = needSpeech, []string{"merge", "tables", "map"} }),
			untried: "merge tables", note: "merge was not tried",
		},
		{
			name: "only what the toolkit can take", situation: with(func(s *situation) { s.Traits = driver.Traits{FixedStates: true} }),
			fakeMeasurer: fakeMeasurer{gain: points{"parallel": 9, "contexts": 9}}, untried: "parallel contexts",
		},
		{name: "scarce speech is not trained deeply", situation: scarce, untried: "grow mmi contexts rescore"},
		{
			name: "few words keep the usual stack", situation: scarce, chosen: "merge blend simplify",
			fakeMeasurer: fakeMeasurer{speakers: 4, gain: points{"merge": 1, "blend": 10, "simplify": 1}},
		},
		{name: "few words prove no small gain", situation: scarce, fakeMeasurer: fakeMeasurer{speakers: 4, gain: points{"map": 1}}},
		{
			name: "native speakers get a blend", situation: native, chosen: "map blend", note: "native errors ruled out",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 30}, loss: points{"map": 4}},
		},
		{
			name: "or a method that spares them", situation: native, chosen: "tables",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "tables": 5}, loss: points{"map": 80}},
		},
		{
			name: "an unsuited method is left out", situation: ample, chosen: "map", note: "Left out tied",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 10}, fails: map[string]error{"mmi": unsuitedError{errors.New("tied")}}},
		},
		{name: "any other error ends the run", situation: ample, fakeMeasurer: fakeMeasurer{fails: map[string]error{"map": broken}}, err: broken, untried: "tables"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.speakers == 0 {
				c.speakers = 12
			}
			notes := ""
			s := &search{measurer: c.fakeMeasurer, situation: c.situation, note: func(n string) { notes += n }, report: func(string) {}}
			_, chosen, err := s.choose()
			if !errors.Is(err, c.err) {
				t.Fatalf("got the error %v, want %v", err, c.err)
			}
			var names []string
			for _, step := range chosen.recipe {
				names = append(names, step.method())
			}
			if got := strings.Join(names, " "); got != c.chosen || !strings.Contains(notes, c.note) {
				t.Errorf("chose %q, want %q; the notes are %q", chosen.recipe, c.chosen, notes)
			}
			for _, trial := range s.trials {
				for name := range strings.FieldsSeq(c.untried) {
					if trial.recipe.uses(name) {
						t.Errorf("tried %s", trial.recipe)
					}
				}
			}
		})
	}
}
