package adapt

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/transforms/score"
)

// measurer builds recipes and decodes with them.
type measurer interface {
	// measure uses accented speech that the system has not learnt from. Its lattices give the
	// errors at the settings within a distance, unless that is 0.
	measure(r recipe, at setting, distance int) (*outcome, error)
	measureNative(recipe, setting) (*outcome, error)
}

// search keeps the trials of a run. After an error it tries nothing more.
type search struct {
	measurer
	situation
	note, report func(string)

	baseline *trial
	trials   []*trial
	err      error
}

// trial is a recipe that has been measured, at its best setting.
type trial struct {
	recipe recipe
	*outcome
	native *nativeRates // nil until measured
}

// nativeRates are a system's native error rate, and the originals' that it is held against.
type nativeRates struct {
	before, after float64
	// mostSpared is set if at least half of the speakers are within the limit. One whom the originals fail could otherwise hide the loss of all the rest.
	mostSpared bool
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
func (s *search) bestOf(st stage, from *trial) *trial { return s.bestBefore(nil, st, from) }

// bestBefore is bestOf for methods that go before the last steps of the trial's recipe.
func (s *search) bestBefore(suffix recipe, st stage, from *trial) *trial {
	best := from
	for _, m := range methods {
		if m.stage == st {
			best = better(best, s.bestWith(m, from, suffix))
		}
	}
	return best
}

// eachOf tries each method of a stage on top of the best before it.
func (s *search) eachOf(st stage, best *trial) *trial {
	for _, m := range methods {
		if m.stage == st {
			best = s.bestWith(m, best, nil)
		}
	}
	return best
}

func (s *search) bestWith(m method, from *trial, suffix recipe) *trial {
	best, prefix := from, from.recipe[:len(from.recipe)-len(suffix)]
	if s.allows(m) && s.worthTrying(m) && (!m.replacesModels || !s.fewSpeakers() || s.named(m.name)) {
		for _, steps := range m.candidates(s.situation, prefix) {
			best = better(best, s.try(slices.Concat(prefix, s.allowedOf(steps), suffix), from, 1))
		}
	}
	return best
}

func (s *search) find(r recipe, narrowing int) *trial {
	for _, t := range s.trials {
		if t.setting.Narrowing == narrowing && t.recipe.String() == r.String() {
			return t
		}
	}
	return nil
}

func (s *search) record(r recipe, o *outcome, err error) *trial {
	if s.failed(err) {
		return nil
	}
	t := &trial{recipe: r, outcome: o}
	s.report(fmt.Sprintf("%5.1f%%  %s", o.wer(), cmp.Or(strings.Join(t.labels(), " + "), r.String())))
	s.trials = append(s.trials, t)
	return t
}

func (t *trial) labels() []string {
	if t.setting.Narrowing > 0 {
		return append(t.recipe.labels(), fmt.Sprintf("beam(%g)", t.search.Beam))
	}
	return t.recipe.labels()
}

// narrowed measures a trial again with the next narrower beam.
func (s *search) narrowed(t *trial) *trial {
	at := t.setting
	if at.Narrowing++; s.err != nil || s.find(t.recipe, at.Narrowing) != nil {
		return s.find(t.recipe, at.Narrowing)
	}
	o, err := s.measure(t.recipe, at, 0)
	return s.record(t.recipe, o, err)
}

// try measures a recipe, starting from the setting of a similar one. It returns
// nil if the recipe cannot be applied.
func (s *search) try(r recipe, like *trial, moves int) *trial {
	if t := s.find(r, 0); t != nil || s.err != nil {
		return t
	}
	from, bar := s.First, math.MaxInt
	if like != nil {
		from, bar = setting{Scale: like.setting.Scale, Penalty: like.setting.Penalty}, like.errors()
	}
	for _, t := range s.trials {
		bar = min(bar, t.errors()+t.errors()/10)
	}
	o, err := s.tune(r, from, moves, bar)
	return s.record(r, o, err)
}

// tuneBaseline takes most care, since what the baseline misses would pass for a gain, and every
// other system starts from its setting. Lattices hold few paths with more or fewer words than
// the best, so real decodes then move the penalty for as long as that helps.
func (s *search) tuneBaseline() *trial {
	const moves, stride = 4, 2
	best, err := s.tune(nil, s.First, moves, math.MaxInt)
	for _, direction := range []int{stride, -stride} {
		moved := false
		for err == nil && !s.FixedGraph {
			next := best.setting
			if next.Penalty += direction; next.Penalty < 0 || next.Penalty >= len(penalties) {
				break
			}
			var o *outcome
			if o, err = s.measure(nil, next, reach); err != nil || !o.beats(best) {
				break
			}
			best, moved = o, true
		}
		if moved {
			break
		}
	}
	return s.record(nil, best, err)
}

// retuneBaseline gives the baseline another system's setting, or the one that its
// lattices like best, if that suits it better.
func (s *search) retuneBaseline(other setting) {
	other.Narrowing = 0
	own, liked := s.baseline.setting, s.baseline.setting
	for _, at := range own.around(reach) {
		if errors, known := s.baseline.nearby[at]; known && !s.baseline.few() && errors < s.baseline.nearby[liked] {
			liked = at
		}
	}
	for _, at := range []setting{other, liked} {
		if at == own || s.err != nil || s.FixedGraph {
			continue
		}
		if o, err := s.measure(nil, at, 0); !s.failed(err) && o.errors() < s.baseline.errors() {
			s.baseline.outcome = o
		}
	}
}

// beats compares two settings of one system.
func (o *outcome) beats(other *outcome) bool {
	return float64(o.errors())*o.doubt(o.setting) < float64(other.errors())*o.doubt(other.setting)
}

// tune moves a recipe's scale and penalty from a starting point. The outcome
// is always that of a real decode; lattices only say where to try next.
// It does not move for a setting that promises more errors than the bar.
func (s *search) tune(r recipe, from setting, moves, bar int) (*outcome, error) {
	best, err := s.measure(r, from, reach)
	for ; err == nil && !s.FixedGraph && moves > 0; moves-- {
		next, promising := best.promising()
		if !promising || best.nearby[next] > bar {
			break
		}
		distance := reach
		if moves == 1 && len(r) > 0 {
			distance = 0 // lattices double a decode's time, and nothing would read these
		}
		var o *outcome
		if o, err = s.measure(r, next, distance); err != nil || !o.beats(best) {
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

func (s *search) measureOnNative(t *trial) bool {
	if t.native != nil || s.err != nil {
		return s.err == nil
	}
	after, err := s.measureNative(t.recipe, t.setting)
	if s.failed(err) {
		return false
	}
	// A setting tuned on accented speech can suit native speakers badly. Against the
	// baseline's alone, a kinder setting would hide what the new models lose.
	before, err := s.measureNative(nil, setting{Scale: t.setting.Scale, Penalty: t.setting.Penalty})
	if s.failed(err) {
		return false
	}
	spared, speakers, slack := 0, score.BySpeaker(before.results), s.nativeSlack(before.wer())
	for i, speaker := range score.BySpeaker(after.results) {
		if float64(speaker.Errors()) <= math.Ceil(float64(speakers[i].Errors())*(1+s.NativeLoss/100)+float64(speaker.Words())*slack/100) {
			spared++
		}
	}
	rates := &nativeRates{before.wer(), after.wer(), 2*spared >= len(speakers)}
	if s.baseline.native != nil {
		rates.before = min(rates.before, s.baseline.native.after)
	}
	s.report(fmt.Sprintf("%5.1f%%  on native speech, against %.1f%%: %s", rates.after, rates.before, t.recipe))
	t.native = rates
	return true
}
