package adapt

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/transforms/score"
)

// trial is a recipe that has been measured.
type trial struct {
	recipe recipe
	*outcome
	// The native error rate, and the originals' that it is held against; nil until measured.
	nativeWER, nativeBefore *float64
	rescoring               *rescoring // nil without a second pass
}

// margin is the share of the errors that another system or setting must save to be preferred.
// A few hundred words cannot rank close systems, so there it is wide.
func (o *outcome) margin() float64 {
	if o.few() {
		return 0.04
	}
	return 0.005
}

func (o *outcome) few() bool { return o.counts().Words() < 1500 }

// try measures a recipe, starting from the setting of a similar one. It returns
// nil if the recipe uses a method that is not allowed or cannot be applied.
func (p *pipeline) try(r recipe, like *trial, moves int) *trial {
	if p.err != nil || slices.ContainsFunc(r, func(m method) bool { return !p.allowed(m.name) }) {
		return nil
	}
	if at := slices.IndexFunc(p.trials, func(t *trial) bool { return t.recipe.String() == r.String() }); at >= 0 {
		return p.trials[at]
	}
	from, bar := firstSetting, math.MaxInt
	if like != nil {
		from, bar = like.setting, like.errors()
	}
	for _, t := range p.trials {
		if len(p.native.utterances) == 0 { // otherwise a weaker system may be the only one allowed
			bar = min(bar, t.errors()+t.errors()/10)
		}
	}
	o, err := p.measure(r, from, moves, bar)
	if p.stops(err) {
		return nil
	}
	return p.record(&trial{recipe: r, outcome: o})
}

func (p *pipeline) record(t *trial) *trial {
	p.env.Notef("%5.1f%%  %s", t.counts().WER(), t.recipe)
	p.trials = append(p.trials, t)
	return t
}

// extend tries methods on top of a trial, and returns the better of the two.
func (p *pipeline) extend(t *trial, methods ...method) *trial {
	if t == nil {
		return nil
	}
	return better(t, p.try(t.recipe.then(methods...), t, 1))
}

// better prefers earlier trials, which are the simpler, unless a later one gains enough.
func better(trials ...*trial) (best *trial) {
	for _, t := range trials {
		if t != nil && (best == nil || float64(t.errors()) < (1-best.margin())*float64(best.errors())) {
			best = t
		}
	}
	return best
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
