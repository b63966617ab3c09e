package adapt

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/transforms/score"
)

// fakeMeasurer gives the originals 60% errors on accented speech and 10% on
// native speech. Each method in a recipe takes off its gain and adds its loss, once.
type fakeMeasurer struct {
	gain, loss map[string]float64
	work       map[string]float64
	speakers   int
	fails      map[string]error
	// uneven makes triphones help some speakers and harm others.
	uneven bool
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

func (f fakeMeasurer) measure(r recipe, at setting, _ int) (*outcome, error) {
	for name, err := range f.fails {
		if r.uses(name) {
			return nil, err
		}
	}
	// Each narrowing of the beam costs a point and saves a quarter of the work.
	o := f.outcome(60-effect(r, f.gain)+float64(at.Narrowing), at)
	for i := 0; f.uneven && r.uses("contexts") && i < len(o.results); i++ {
		change := 2 - 4*(i/5%2)
		o.results[i].Hits, o.results[i].Substitutions = o.results[i].Hits-change, o.results[i].Substitutions+change
	}
	o.cost.States = (1 + effect(r, f.work)) * math.Pow(0.75, float64(at.Narrowing))
	return o, nil
}

func (f fakeMeasurer) measureNative(r recipe, at setting) (*outcome, error) {
	return f.outcome(10+effect(r, f.loss), at), nil
}

func TestPolicy(t *testing.T) {
	type points = map[string]float64
	ample := situation{Traits: driver.Traits{TakesTriphones: true}, Inputs: needSpeech | needPhones | needSource, Seconds: 6000, Folds: 1, Speakers: 50, Words: 9000}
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
			name: "a rescorer stands in for variants", situation: ample, chosen: "mllr map rescore",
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
			name: "native speakers get a blend", situation: native, chosen: "mllr map blend", note: "native errors ruled out",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 30}, loss: points{"map": 4}},
		},
		{
			name: "or a method that spares them", situation: native, chosen: "tables",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "tables": 5}, loss: points{"map": 80}},
		},
		{
			name: "or models that have learnt from them", situation: native, chosen: "mllr map contexts",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "contexts": 5}, loss: points{"map": 1, "contexts": -2}},
		},
		{name: "one prompt is scarce speech", situation: with(func(s *situation) { s.Words = 34 }), untried: "grow mmi contexts"},
		{
			name: "few speakers get only cautious methods", situation: with(func(s *situation) { s.Speakers = 3 }), untried: "mllr map", chosen: "merge blend simplify",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 30, "blend": 10}},
		},
		{
			name: "the cheaper of two that are alike", situation: ample, chosen: "mllr map",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "contexts": 0.3}, work: points{"contexts": 2}, uneven: true},
		},
		{
			name: "a limit on time narrows the beam", situation: with(func(s *situation) { s.MaxSlowdown = 2 }), chosen: "mllr map contexts",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "contexts": 5}, work: points{"contexts": 2}},
		},
		{
			name: "or rules a method out", situation: with(func(s *situation) { s.MaxSlowdown = 2 }), chosen: "mllr map",
			fakeMeasurer: fakeMeasurer{gain: points{"map": 20, "contexts": 1}, work: points{"contexts": 2}},
		},
		{
			name: "an unsuited method is left out", situation: ample, chosen: "mllr map", note: "Left out tied",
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
			if limit := c.MaxSlowdown; limit > 0 && chosen.cost.work() > limit {
				t.Errorf("the work is %g", chosen.cost.work())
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

// settingMeasurer has the native rates of the originals, by language scale, and of any other system.
type settingMeasurer struct {
	fakeMeasurer
	originals map[int]float64
	adapted   []float64 // of each speaker
}

func (m settingMeasurer) measureNative(r recipe, at setting) (*outcome, error) {
	o := m.outcome(m.originals[at.Scale], at)
	for i := 0; len(r) > 0 && i < len(o.results); i++ {
		o.results[i].Counts = m.outcome(m.adapted[i/5], at).results[i].Counts
	}
	return o, nil
}

func TestNothingHidesANativeLoss(t *testing.T) {
	for name, c := range map[string]struct {
		originals map[int]float64
		adapted   []float64
		spared    bool
	}{
		"no loss":                       {map[int]float64{1: 20, 2: 20}, []float64{20, 20, 20}, true},
		"a kinder setting":              {map[int]float64{1: 20, 2: 10}, []float64{16, 16, 16}, false},
		"a harsher setting":             {map[int]float64{1: 10, 2: 20}, []float64{16, 16, 16}, false},
		"one speaker who gains greatly": {map[int]float64{1: 20, 2: 20}, []float64{0, 28, 28}, false},
		"memorised, and a little lost":  {map[int]float64{1: 0.8, 2: 0.8}, []float64{1.2, 1.2, 1.2}, true},
		"memorised, and much lost":      {map[int]float64{1: 0.8, 2: 0.8}, []float64{2, 2, 2}, false},
		"not memorised, a little lost":  {map[int]float64{1: 4, 2: 4}, []float64{4.4, 4.4, 4.4}, false},
	} {
		s := &search{measurer: settingMeasurer{fakeMeasurer{speakers: 3}, c.originals, c.adapted}, report: func(string) {}, note: func(string) {}}
		s.NativeLoss, s.baseline = 3, &trial{outcome: &outcome{setting: setting{Scale: 1}}}
		adapted := &trial{recipe: recipe{usualMAP}, outcome: &outcome{setting: setting{Scale: 2}}}
		if !s.measureOnNative(s.baseline) || !s.measureOnNative(adapted) || s.sparesNatives(adapted) != c.spared {
			t.Errorf("%s: got %+v", name, adapted.native)
		}
	}
}
