package adapt

import (
	"iter"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/rescore"
)

var rescoreMethod = method{
	name: "rescore", help: "adds a second pass, which scores each hypothesis by its pronunciation",
	needs: needSpeech, serves: gaussians | networks | scores, stage: rescoring,
	// Its many weights need one ample tuning set, and it is not measured on native speech.
	candidates: func(s situation, _ recipe) []recipe {
		return when(s.Folds == 1 && !s.Native, recipe{secondPass{}})
	},
}

type secondPass struct{}

func (secondPass) method() string { return "rescore" }
func (secondPass) String() string { return "rescore" }
func (secondPass) describe() string {
	return "A second pass prefers the hypotheses whose pronunciations explain the recognised phones."
}

func (secondPass) build(b *builder) (system, error) {
	const mostSeconds = 2 * 3600
	s := b.From
	found, err := b.findings(s, b.Speech.thinned(mostSeconds), compareTask{Search: recogniser.Alignment()})
	if err != nil {
		return s, err
	}
	lex, err := b.lexicon(s)
	if err != nil {
		return s, err
	}
	var examples []rescore.Example
	for _, f := range found {
		if !f.Failed {
			examples = append(examples, rescore.Example{Words: f.Comparison.Words, Phones: f.Comparison.Phones})
		}
	}
	learnt, err := suitable(rescore.Learn(lex, parallel.Each(examples), rescorer.Combined))
	if err == nil {
		s.Rescorer, err = keep(b, "rescorer", learnt.Model)
	}
	return s, err
}

// compareTask recognises phones, beside the aligned words or, with a grammar, a lattice.
type compareTask struct {
	Grammar grammar
	Search  decode.Search
}

type comparison struct {
	Words, Phones []transcript.Label
	Lattice       *lattice.Lattice
}

func (t compareTask) run(w *worker, s system, all excerpts) (result, error) {
	const (
		latticeBeam = 8 // in units of the language scale; it keeps stored lattices small
		phoneBeam   = 150
	)
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	lex, err := r.Lexicon()
	if err != nil {
		return result{}, err
	}
	phones, _, err := decode.NewPhoneCompiler(r.Models).LanguageModel(rescore.PhoneBigram(lex, r.Models.BasePhones()))
	if err != nil {
		return result{}, unsuitedError{err}
	}
	graphs := transcriptGraphs(compiler)
	if !t.Grammar.IsZero() {
		if graphs, err = w.grammarGraph(t.Grammar, compiler); err != nil {
			return result{}, err
		}
	}
	return w.each(r, "recognising phones", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		words, err := graphs.search(r, d, u, t.Search)
		if err != nil {
			return f, err
		}
		if words.Lattice == nil {
			f.Comparison.Words = words.Utterance(decode.LabelStyle{}).Labels()
		} else if f.Comparison.Lattice, err = words.Lattice.Prune(latticeBeam * t.Search.Scale); err != nil {
			return f, err
		}
		heard, err := d.Decode(phones, decode.Search{Scale: rescore.PhoneScale, PronunciationScale: 1, Beam: phoneBeam, Partial: true})
		if err == nil {
			f.Comparison.Phones = heard.Utterance(decode.LabelStyle{}).Labels()
		}
		return f, err
	})
}

// rescorerWeights are the tuned part of a rescorer.
type rescorerWeights struct{ Separate, Merged, Ranked rescorer.Weights }

func weightsOf(m *rescorer.Model) rescorerWeights {
	return rescorerWeights{m.Separate, m.Merged, m.Ranked}
}

func (w rescorerWeights) applyTo(m *rescorer.Model) {
	m.Separate, m.Merged, m.Ranked = w.Separate, w.Merged, w.Ranked
}

// rescored is what a second pass made of the tuning speech.
type rescored struct {
	Hypotheses [][]string
	Weights    rescorerWeights
}

// tuneRescorer does a job of a [compareTask] with a grammar. It rescores each half of the speech
// with weights tuned on the other, since so many weights would flatter the speech that set them.
func (w *worker) tuneRescorer(j job) (outcome rescored, err error) {
	model, err := j.System.Rescorer.Get(w.store)
	if err != nil {
		return outcome, err
	}
	r, err := rescore.New(model)
	if err != nil {
		return outcome, err
	}
	original, err := w.original(j.System)
	if err != nil {
		return outcome, err
	}
	lex, err := w.lexicon(j.System)
	if err != nil {
		return outcome, err
	}
	found, err := w.findings(j.System, j.Speech, j.Task)
	if err != nil {
		return outcome, err
	}
	silent, untuned := unscoredWords(lex), weightsOf(r.Model)
	without := func(half int) iter.Seq2[rescore.Trial, error] {
		return func(yield func(rescore.Trial, error) bool) {
			for i, f := range found {
				t := rescore.Trial{Lattice: f.Comparison.Lattice, Phones: f.Comparison.Phones, Reference: silent.drop(j.Speech[i].Labels)}
				if !f.Failed && 2*i/len(found) != half && !yield(t, nil) {
					return
				}
			}
		}
	}
	outcome.Hypotheses = make([][]string, len(found))
	for half := range 3 { // no utterance is in the third, so that tunes on all
		untuned.applyTo(r.Model)
		if _, err := suitable(r.Tune(without(half), original.Options().Jobs)); err != nil {
			return outcome, err
		}
		for i, f := range found {
			if !f.Failed && 2*i/len(found) == half {
				words, err := bestAfter(r, f.Comparison)
				if err != nil {
					return outcome, err
				}
				outcome.Hypotheses[i] = silent.drop(words)
			}
		}
	}
	outcome.Weights = weightsOf(r.Model)
	return outcome, nil
}

func bestAfter(r *rescore.Rescorer, c comparison) ([]string, error) {
	l, err := r.Lattice(c.Lattice, c.Phones)
	if err != nil {
		return nil, err
	}
	best, err := nbest.FromLattice(l, 1, nil)
	if err != nil {
		return nil, err
	}
	return transcript.Names(best.Transcript(r.Hidden).Labels()), nil
}

// rescore adds to an outcome what a system with a second pass recognises.
func (a *run) rescore(o *outcome, s system, test testSet) error {
	search := o.search
	search.Predecessors = 5
	r, _, err := cache.Do(a.store, "rescored", job{s, test.speech, compareTask{test.grammar, search}}, a.tuneRescorer)
	for i, words := range r.Hypotheses {
		o.add(test.speech[i], a.unscored, words)
	}
	o.rescorer = r.Weights
	return err
}
