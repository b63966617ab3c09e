package adapt

import (
	"fmt"
	"math"

	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

// outcome is how a recipe did on all the tuning speech at one setting.
type outcome struct {
	setting    setting
	search     decode.Search
	hypotheses [][]string // in the order of pipeline.tested
	results    []score.Result
	nearby     map[setting]int
}

func (o *outcome) counts() score.Counts { return score.Total(o.results) }

func (o *outcome) errors() int { return o.counts().Errors() }

func (o *outcome) add(u utterance, words []string) {
	o.hypotheses = append(o.hypotheses, words)
	o.results = append(o.results, score.Result{Name: fmt.Sprint(u.index), Speaker: u.speaker, Counts: score.Count(u.words, words)})
}

// decode recognises some speech and adds it to an outcome.
func (p *pipeline) decode(o *outcome, s system, speech part, work recogniseWork) error {
	t := newTask(s, speech)
	t.Recognise = &work
	found, err := p.findings(keyOf("recognise", string(s.Model), string(s.Lexicon), speech.key(), fmt.Sprint(work)), t)
	if err != nil {
		return err
	}
	o.search = p.search(s, work.Setting)
	settings := work.Setting.around(reach)
	for i, f := range found {
		o.add(speech.utterances[i], f.Recognition.Words)
		for j, errors := range f.Recognition.Nearby {
			o.nearby[settings[j]] += errors
		}
	}
	return nil
}

func (p *pipeline) measureAt(r recipe, at setting) (*outcome, error) {
	o := &outcome{setting: at, nearby: map[setting]int{}}
	for _, f := range p.folds {
		s, err := p.build(r, f.learn)
		if err != nil {
			return nil, err
		}
		if err := p.decode(o, s, f.test, recogniseWork{Grammar: p.tuningGrammar, Setting: at, Sweep: true}); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// measure tunes a recipe's scale and penalty from a starting point. The outcome
// is always that of a real decode; lattices only say where to try next.
// It does not move for a setting that promises more errors than the bar.
func (p *pipeline) measure(r recipe, from setting, moves, bar int) (*outcome, error) {
	best, err := p.measureAt(r, from)
	for ; err == nil && moves > 0; moves-- {
		next, promising := best.promising()
		if !promising || best.nearby[next] > bar {
			break
		}
		var o *outcome
		if o, err = p.measureAt(r, next); err != nil || float64(o.errors())*o.doubt(next) >= float64(best.errors())*o.doubt(best.setting) {
			break
		}
		best = o
	}
	return best, err
}

// promising returns the setting with the fewest errors nearby. It judges each
// together with its neighbours, since a lone dip is noise.
func (o *outcome) promising() (setting, bool) {
	smoothed := func(s setting) float64 {
		sum, n := 2*o.nearby[s], 2
		for _, near := range s.around(1) {
			if errors, ok := o.nearby[near]; ok {
				sum, n = sum+errors, n+1
			}
		}
		return float64(sum) / float64(n) * o.doubt(s)
	}
	best := o.setting
	for _, s := range o.setting.around(reach) {
		if smoothed(s) < smoothed(best) {
			best = s
		}
	}
	const worthADecode = 0.004
	return best, smoothed(best) < (1-worthADecode)*smoothed(o.setting)
}

// doubt is a factor for the errors at a setting. What suits a few sentences may suit
// nobody else, so there each step from the usual setting must earn its margin.
func (o *outcome) doubt(s setting) float64 {
	if !o.few() {
		return 1
	}
	return 1 + o.margin()*(math.Abs(float64(s.Scale-firstSetting.Scale))+math.Abs(float64(s.Penalty-firstSetting.Penalty)))
}
