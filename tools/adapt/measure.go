package adapt

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

// outcome is how a system did on some speech at one setting.
type outcome struct {
	setting    setting
	usual      setting // the one from which tuning began
	search     decode.Search
	hypotheses [][]string
	results    []score.Result
	// nearby has the errors that its lattices promise at other settings.
	nearby   map[setting]int
	rescorer rescorerWeights
	cost     cost
}

func (o *outcome) counts() score.Counts { return score.Total(o.results) }

func (o *outcome) errors() int { return o.counts().Errors() }

func (o *outcome) wer() float64 { return o.counts().WER() }

func (o *outcome) add(e excerpt, silent unscored, words []string) {
	o.hypotheses = append(o.hypotheses, words)
	o.results = append(o.results, score.Result{Name: strconv.Itoa(len(o.results)), Speaker: e.Speaker, Counts: score.Count(silent.drop(e.Labels), words)})
}

func (a *run) situation() situation {
	accented := slices.Concat(a.inputs.Speech, a.inputs.Audio)
	words := len(slices.Concat(accented.distinctTexts()...))
	if a.opts.SamePrompts || len(a.inputs.Audio) > 0 {
		words = math.MaxInt // no other text will come, or it is unknown
	}
	models := gaussians
	if n := a.recogniser.System().Network; n != nil && n.Train != nil {
		models = networks
	} else if n != nil {
		models = scores
		a.note(fmt.Sprintf("The network was not trained, since %s.", n.Untrainable))
	}
	if a.recogniser.System().FixedGraph {
		a.note("The graph and the decoder's settings stay as they are, so only changes to the acoustic model were tried unasked.")
	}
	return situation{
		Models: models, First: usualSetting(a.recogniser),
		Traits: a.recogniser.System().Traits, Inputs: a.inputs.present(), Methods: a.opts.Methods,
		Seconds: accented.seconds(), Folds: len(a.tuning.folds),
		Speakers: len(accented.speakers()), Words: words, MaxSlowdown: a.opts.MaxSlowdown,
		Contexts: triphones.In(a.recogniser.Set),
		Native:   len(a.native.speech) > 0, NativeLoss: a.opts.NativeLoss, LearnsNative: len(a.nativeLearning) > 0, NativeSeconds: a.nativeLearning.seconds(),
	}
}

// searchAt narrows the recogniser's default beam, which must serve any system and
// so is wide. This costs about half a point, and is two or three times as fast.
func searchAt(at setting) decode.Search {
	weights := at.scales()
	search := recogniser.Recognition(weights.Language, weights.Penalty)
	search.Beam = min(search.Beam, 100+4.5*weights.Language-min(weights.Penalty, 0))
	search.Beam = math.Round(search.Beam * math.Pow(0.9, float64(at.Narrowing)))
	search.PronunciationScale = weights.Pronunciation
	return search
}

// searchFor also limits the active models of cross-word graphs that are weighed as
// Kaldi's are, since its scripts do so too.
func searchFor(r *recogniser.Recogniser, at setting) decode.Search {
	search := searchAt(at)
	if r.System().Words.Weights != (decode.GraphWeights{}) {
		search.MaxActive = 2000
	}
	return search
}

// buildFrom builds a recipe from some accented speech, and the native speech that is learnt from.
func (a *run) buildFrom(accented excerpts, r recipe) (system, error) {
	return a.build(a.inputs.with(slices.Concat(accented, a.nativeLearning)), r)
}

// measure builds a recipe for each fold, and decodes the speech that it has not learnt from.
func (a *run) measure(r recipe, at setting, distance int) (*outcome, error) {
	o := &outcome{setting: at, usual: usualSetting(a.recogniser), nearby: map[setting]int{}}
	var nearby []setting
	if distance > 0 {
		nearby = at.around(distance)
	}
	for _, f := range a.tuning.folds {
		s, err := a.buildFrom(f.learn, r)
		if err == nil {
			err = a.decode(o, s, testSet{f.test, a.tuning.grammar}, nearby)
		}
		if err != nil {
			return nil, err
		}
	}
	return o, nil
}

// measureNative decodes the native speech with what a recipe makes in the first fold, which is built already.
func (a *run) measureNative(r recipe, at setting) (*outcome, error) {
	s, err := a.buildFrom(a.tuning.folds[0].learn, r)
	if err != nil {
		return nil, err
	}
	o := &outcome{setting: at}
	return o, a.decode(o, s, a.native, nil)
}

// decode recognises some speech and adds it to an outcome.
func (a *run) decode(o *outcome, s system, test testSet, nearby []setting) (err error) {
	if test.speech, err = a.normalised(s, test.speech, test.grammar); err != nil {
		return err
	}
	if o.search = searchFor(a.recogniser, o.setting); !s.Rescorer.IsZero() {
		return a.rescore(o, s, test)
	}
	t := recogniseTask{Grammar: test.grammar, Search: o.search}
	for _, near := range nearby {
		t.Sweep = append(t.Sweep, near.scales())
	}
	found, err := a.findings(s, test.speech, t)
	for i, f := range found {
		o.add(test.speech[i], a.unscored, f.Recognition.Words)
		o.cost.add(f.Recognition.Cost)
		for j, errors := range f.Recognition.Errors {
			o.nearby[nearby[j]] += errors
		}
	}
	return err
}
