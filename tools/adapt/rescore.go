package adapt

import (
	"fmt"
	"iter"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/rescorer/rescorerjson"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/rescore"
)

// compareWork recognises phones, beside the aligned words or, with a grammar, a lattice.
type compareWork struct {
	Grammar grammar
	Setting setting
}

type comparison struct {
	Words, Phones []transcript.Label
	Lattice       *lattice.Lattice
}

const (
	// rescorerSeconds bounds the speech that a rescorer is learnt from.
	rescorerSeconds = 2 * 3600
	// latticeBeam, in units of the language scale, keeps stored lattices small.
	latticeBeam = 8
	phoneBeam   = 150
)

func (w *world) compare(t task, data *recogniser.Data) (result, error) {
	prepared, compiler, err := w.prepare(t.System)
	if err != nil {
		return result{}, err
	}
	lex, err := w.words(t.System)
	if err != nil {
		return result{}, err
	}
	phones, _, err := decode.NewPhoneCompiler(prepared.Models).LanguageModel(rescore.PhoneBigram(lex, prepared.Models.Phones()))
	if err != nil {
		return result{}, inapplicable{err}
	}
	graphOf, search := func(u *speech.Utterance) (*decode.Graph, error) { return data.Graph(compiler, u) }, recogniser.Alignment()
	if t.Compare.Grammar.Key != "" {
		graph, err := w.compile(t.Compare.Grammar, compiler)
		if err != nil {
			return result{}, err
		}
		graphOf, search = func(*speech.Utterance) (*decode.Graph, error) { return graph, nil }, w.search(t.System, t.Compare.Setting)
		search.Predecessors = 5
	}
	return w.each(t, "recognising phones", data, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		words, err := searchOne(d, prepared, u, graphOf, search)
		if err != nil {
			return f, err
		}
		if words.Lattice == nil {
			f.Comparison.Words = words.Utterance(decode.LabelStyle{}).Labels()
		} else if f.Comparison.Lattice, err = words.Lattice.Prune(latticeBeam * search.Scale); err != nil {
			return f, err
		}
		heard, err := d.Decode(phones, decode.Search{Scale: rescore.PhoneScale, PronunciationScale: 1, Beam: phoneBeam, Partial: true})
		if err == nil {
			f.Comparison.Phones = heard.Utterance(decode.LabelStyle{}).Labels()
		}
		return f, err
	})
}

func (p *pipeline) compared(s system, speech part, work compareWork) ([]finding, error) {
	t := newTask(s, speech)
	t.Compare = &work
	return p.findings(keyOf("compare", string(s.Model), string(s.Lexicon), speech.key(), fmt.Sprint(work)), t)
}

func (p *pipeline) learnRescorer(s system, speech part) (*rescore.Rescorer, error) {
	found, err := p.compared(s, speech.thinned(rescorerSeconds), compareWork{})
	if err != nil {
		return nil, err
	}
	lex, err := p.words(s)
	if err != nil {
		return nil, err
	}
	var examples []rescore.Example
	for _, f := range found {
		if !f.Failed {
			examples = append(examples, rescore.Example{Words: f.Comparison.Words, Phones: f.Comparison.Phones})
		}
	}
	return applicable(rescore.Learn(lex, parallel.Each(examples), rescorer.Combined))
}

// rescoring is the outcome of a rescorer on the tuning speech, and its tuned weights.
type rescoring struct {
	Hypotheses               [][]string
	Separate, Merged, Ranked rescorer.Weights
}

// tryRescoring measures a second pass after a trial. It needs one ample tuning set.
func (p *pipeline) tryRescoring(first *trial) *trial {
	if p.err != nil || !p.allowed("rescore") || len(p.folds) > 1 {
		return nil
	}
	f := p.folds[0]
	s, err := p.build(first.recipe, f.learn)
	if p.stops(err) {
		return nil
	}
	work := compareWork{p.tuningGrammar, first.setting}
	r, err := cached(p.store, keyOf(string(s.Model), string(s.Lexicon), f.learn.key(), f.test.key(), fmt.Sprint(work)), "rescoring",
		func() (rescoring, error) { return p.tuneRescorer(s, f, work) })
	if p.stops(err) {
		return nil
	}
	t := &trial{outcome: &outcome{setting: first.setting, search: first.search}, rescoring: &r, recipe: first.recipe.then(method{
		name: "rescore", label: "rescore", offline: true,
		description: "A second pass prefers the hypotheses whose pronunciations explain the recognised phones.",
		apply:       func(_ key, s system, _ part) (system, error) { return s, nil },
	})}
	for i, words := range r.Hypotheses {
		t.add(f.test.utterances[i], words)
	}
	return p.record(t)
}

// tuneRescorer rescores each half of the tuning speech with weights tuned on the
// other, since so many weights would flatter the speech that set them.
func (p *pipeline) tuneRescorer(s system, f fold, work compareWork) (rescoring, error) {
	r, err := p.learnRescorer(s, f.learn)
	if err != nil {
		return rescoring{}, err
	}
	found, err := p.compared(s, f.test, work)
	if err != nil {
		return rescoring{}, err
	}
	without := func(half int) iter.Seq2[rescore.Trial, error] {
		return func(yield func(rescore.Trial, error) bool) {
			for i, u := range found {
				c := u.Comparison
				if !u.Failed && 2*i/len(found) != half && !yield(rescore.Trial{Lattice: c.Lattice, Phones: c.Phones, Reference: f.test.utterances[i].words}, nil) {
					return
				}
			}
		}
	}
	outcome, untuned := rescoring{Hypotheses: make([][]string, len(found))}, *r.Model
	for half := range 3 { // no utterance is in the third, so that tunes on all
		r.Model.Separate, r.Model.Merged, r.Model.Ranked = untuned.Separate, untuned.Merged, untuned.Ranked
		if _, err := applicable(r.Tune(without(half), p.env.Jobs)); err != nil {
			return rescoring{}, err
		}
		for i, u := range found {
			if !u.Failed && 2*i/len(found) == half {
				if outcome.Hypotheses[i], err = p.rescored(r, u.Comparison); err != nil {
					return rescoring{}, err
				}
			}
		}
	}
	outcome.Separate, outcome.Merged, outcome.Ranked = r.Model.Separate, r.Model.Merged, r.Model.Ranked
	return outcome, nil
}

func (p *pipeline) rescored(r *rescore.Rescorer, c comparison) ([]string, error) {
	l, err := r.Lattice(c.Lattice, c.Phones)
	if err != nil {
		return nil, err
	}
	best, err := nbest.FromLattice(l, 1, nil)
	if err != nil {
		return nil, err
	}
	return p.scored(transcript.Names(best.Transcript(r.Hidden).Labels())), nil
}

func (p *pipeline) writeRescorer(s system, tuned *rescoring) error {
	r, err := p.learnRescorer(s, p.all)
	if err != nil {
		return err
	}
	r.Model.Separate, r.Model.Merged, r.Model.Ranked = tuned.Separate, tuned.Merged, tuned.Ranked
	return formats.Save(p.written(rescorerFile), rescorerjson.Name, r.Model, p.env.Options())
}
