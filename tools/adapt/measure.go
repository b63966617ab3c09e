package adapt

import (
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/score"
)

// outcome is how a system did on some speech at one setting.
type outcome struct {
	setting    setting
	search     decode.Search
	hypotheses [][]string
	results    []score.Result
	// nearby has the errors that its lattices promise at other settings.
	nearby   map[setting]int
	rescorer rescorerWeights
}

func (o *outcome) counts() score.Counts { return score.Total(o.results) }

func (o *outcome) errors() int { return o.counts().Errors() }

func (o *outcome) wer() float64 { return o.counts().WER() }

func (o *outcome) add(e excerpt, silent unscored, words []string) {
	o.hypotheses = append(o.hypotheses, words)
	o.results = append(o.results, score.Result{Name: strconv.Itoa(len(o.results)), Speaker: e.Speaker, Counts: score.Count(silent.drop(e.Labels), words)})
}

func (a *run) situation() situation {
	return situation{
		Traits: a.recogniser.System().Traits, Inputs: a.inputs.present(), Methods: a.opts.Methods,
		Seconds: a.inputs.Speech.seconds(), Folds: len(a.tuning.folds),
		PhoneLoop: !bilingual.Positioned(a.recogniser.Set) || !hasContexts(a.recogniser.Set),
		Native:    len(a.native.speech) > 0, NativeLoss: a.opts.NativeLoss,
	}
}

func hasContexts(set *hmm.Set) bool {
	return slices.ContainsFunc(set.Models, func(m *hmm.Model) bool { return hmm.Centre(m.Name) != m.Name })
}

// searchFor narrows the beam of a system with very many paths, which is several times as fast.
func (a *run) searchFor(s system, at setting) decode.Search {
	const narrowing = 0.75
	weights := at.scales()
	search := recogniser.Recognition(weights.Language, weights.Penalty)
	if !s.Lexicon.IsZero() || a.recogniser.System().CrossWord && hasContexts(a.recogniser.Set) {
		search.Beam *= narrowing
	}
	search.PronunciationScale, search.Partial = weights.Pronunciation, false
	return search
}

// measure builds a recipe for each fold, and decodes the speech that it has not learnt from.
func (a *run) measure(r recipe, at setting) (*outcome, error) {
	o := &outcome{setting: at, nearby: map[setting]int{}}
	for _, f := range a.tuning.folds {
		s, err := a.build(a.inputs.with(f.learn), r)
		if err == nil {
			err = a.decode(o, s, testSet{f.test, a.tuning.grammar}, at.around(reach))
		}
		if err != nil {
			return nil, err
		}
	}
	return o, nil
}

// measureNative decodes the native speech with what a recipe makes of all the accented speech.
func (a *run) measureNative(r recipe, at setting) (*outcome, error) {
	s, err := a.build(a.inputs, r)
	if err != nil {
		return nil, err
	}
	o := &outcome{setting: at}
	return o, a.decode(o, s, a.native, nil)
}

// decode recognises some speech and adds it to an outcome.
func (a *run) decode(o *outcome, s system, test testSet, nearby []setting) error {
	if o.search = a.searchFor(s, o.setting); !s.Rescorer.IsZero() {
		return a.rescore(o, s, test)
	}
	t := recogniseTask{Grammar: test.grammar, Search: o.search}
	for _, near := range nearby {
		t.Sweep = append(t.Sweep, near.scales())
	}
	found, err := a.findings(s, test.speech, t)
	for i, f := range found {
		o.add(test.speech[i], a.unscored, f.Recognition.Words)
		for j, errors := range f.Recognition.Errors {
			o.nearby[nearby[j]] += errors
		}
	}
	return err
}

type recogniseTask struct {
	Grammar grammar
	Search  decode.Search
	// Sweep asks for the errors at other settings too, which a lattice gives
	// for much less than a decode at each.
	Sweep []score.Scales
}

type recognition struct {
	Words  []string
	Errors []int // at each setting of the sweep
}

func (t recogniseTask) run(w *worker, s system, all excerpts) (result, error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	lex, err := r.Lexicon()
	if err != nil {
		return result{}, err
	}
	graph, err := w.compile(t.Grammar, compiler)
	if err != nil {
		return result{}, err
	}
	if len(t.Sweep) > 0 {
		t.Search.Predecessors = 3
	}
	silent := unscoredWords(lex)
	return w.each(r, "recognising", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		found, err := r.Decode(d, u, graph, t.Search)
		if err != nil {
			return f, err
		}
		for _, word := range found.Words {
			if name := word.Pronunciation.Word; !word.Optional && !silent[name] {
				f.Recognition.Words = append(f.Recognition.Words, name)
			}
		}
		if len(t.Sweep) == 0 {
			return f, nil
		}
		said, err := u.Words()
		if err != nil {
			return f, err
		}
		paths, err := score.Sweep(found.Lattice, t.Sweep)
		for _, words := range paths {
			f.Recognition.Errors = append(f.Recognition.Errors, score.Count(silent.drop(said), silent.drop(words)).Errors())
		}
		return f, err
	})
}
