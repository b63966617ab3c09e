package adapt

import (
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/transforms/score"
)

// measurer builds recipes and decodes with them.
type measurer interface {
	// measure uses accented speech that the system has not learnt from.
	measure(recipe, setting) (*outcome, error)
	measureNative(recipe, setting) (*outcome, error)
}

// search keeps the trials of a run. After an error it tries nothing more.
type search struct {
	measurer
	situation
	note, report func(string)

	trials []*trial
	err    error
}

// trial is a recipe that has been measured, at its best setting.
type trial struct {
	recipe recipe
	*outcome
	native *nativeRates // nil until measured
}

// nativeRates are a system's native error rate, and the originals' that it is held against.
type nativeRates struct{ before, after float64 }

// margin is the share of the errors that another system or setting must save to be preferred.
// A few hundred words cannot rank close systems, so there it is wide.
func (o *outcome) margin() float64 {
	if o.few() {
		return 0.04
	}
	return 0.005
}

func (o *outcome) few() bool { return o.counts().Words() < 1500 }

// better prefers earlier trials, which are the simpler, unless a later one gains enough.
func better(trials ...*trial) (best *trial) {
	for _, t := range trials {
		if t != nil && (best == nil || float64(t.errors()) < (1-best.margin())*float64(best.errors())) {
			best = t
		}
	}
	return best
}

// allowedOf drops the steps whose methods are not allowed.
func (s *search) allowedOf(r recipe) recipe {
	return slices.DeleteFunc(slices.Clone(r), func(step step) bool { return !s.allows(methodOf(step)) })
}

// bestOf tries the methods of a stage as alternatives on top of a trial, which it returns if none helps.
func (s *search) bestOf(st stage, from *trial) *trial {
	best := from
	for _, m := range methods {
		if m.stage == st {
			best = better(best, s.bestWith(m, from))
		}
	}
	return best
}

// eachOf tries each method of a stage on top of the best before it.
func (s *search) eachOf(st stage, best *trial) *trial {
	for _, m := range methods {
		if m.stage == st {
			best = s.bestWith(m, best)
		}
	}
	return best
}

func (s *search) bestWith(m method, from *trial) *trial {
	best := from
	if s.allows(m) {
		for _, steps := range m.candidates(s.situation, from.recipe) {
			best = better(best, s.try(from.recipe.then(s.allowedOf(steps)...), from, 1))
		}
	}
	return best
}

// try measures a recipe, starting from the setting of a similar one. It returns
// nil if the recipe cannot be applied.
func (s *search) try(r recipe, like *trial, moves int) *trial {
	if s.err != nil {
		return nil
	}
	if at := slices.IndexFunc(s.trials, func(t *trial) bool { return t.recipe.String() == r.String() }); at >= 0 {
		return s.trials[at]
	}
	from, bar := firstSetting, math.MaxInt
	if like != nil {
		from, bar = like.setting, like.errors()
	}
	for _, t := range s.trials {
		if !s.Native { // otherwise a weaker system may be the only one allowed
			bar = min(bar, t.errors()+t.errors()/10)
		}
	}
	o, err := s.tune(r, from, moves, bar)
	if s.failed(err) {
		return nil
	}
	s.report(fmt.Sprintf("%5.1f%%  %s", o.wer(), r))
	s.trials = append(s.trials, &trial{recipe: r, outcome: o})
	return s.trials[len(s.trials)-1]
}

// tune moves a recipe's scale and penalty from a starting point. The outcome
// is always that of a real decode; lattices only say where to try next.
// It does not move for a setting that promises more errors than the bar.
func (s *search) tune(r recipe, from setting, moves, bar int) (*outcome, error) {
	best, err := s.measure(r, from)
	for ; err == nil && moves > 0; moves-- {
		next, promising := best.promising()
		if !promising || best.nearby[next] > bar {
			break
		}
		var o *outcome
		if o, err = s.measure(r, next); err != nil || float64(o.errors())*o.doubt(next) >= float64(best.errors())*o.doubt(best.setting) {
			break
		}
		best = o
	}
	return best, err
}

// failed reports whether there is an error. It notes one that only rules out a method, and keeps any other.
func (s *search) failed(err error) bool {
	if unsuitable(err) {
		s.note(fmt.Sprintf("Left out %v.", err))
	} else if err != nil {
		s.err = err
	}
	return err != nil
}

func (s *search) measureOnNative(t, baseline *trial) bool {
	if t.native != nil || s.err != nil {
		return s.err == nil
	}
	after, err := s.measureNative(t.recipe, t.setting)
	if s.failed(err) {
		return false
	}
	// A setting tuned on accented speech can suit native speakers badly. Against the
	// baseline's alone, a kinder setting would hide what the new models lose.
	before, err := s.measureNative(nil, t.setting)
	if s.failed(err) {
		return false
	}
	rates := &nativeRates{before.wer(), after.wer()}
	if baseline.native != nil {
		rates.before = min(rates.before, baseline.native.after)
	}
	s.report(fmt.Sprintf("%5.1f%%  on native speech, against %.1f%%: %s", rates.after, rates.before, t.recipe))
	t.native = rates
	return true
}

// convincing reports whether a trial beats the baseline by more than chance.
func convincing(t, baseline *trial) bool {
	if t.few() {
		return chance(t, baseline) >= 0.8 // so few words could confirm only a very large gain
	}
	return chance(t, baseline) >= 0.95
}

// chance returns the share of bootstrap samples in which a trial beats another.
// It resamples utterances: speakers may be very few.
func chance(t, other *trial) float64 {
	alone := func(results []score.Result) []score.Result {
		results = slices.Clone(results)
		for i := range results {
			results[i].Speaker = ""
		}
		return results
	}
	d, err := score.Compare(alone(t.results), alone(other.results))
	if err != nil {
		return 0
	}
	return d.Better
}
