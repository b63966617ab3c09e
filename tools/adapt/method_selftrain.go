package adapt

import (
	"encoding/gob"
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

var selftrainMethod = method{
	name: "selftrain", help: "learns from speech without transcripts, by the words that the recogniser is surest of",
	needs: needAudio, serves: gaussians | networks, stage: training, replacesModels: true,
	candidates: func(s situation, _ recipe) []recipe {
		if s.Models == networks {
			return []recipe{{selftrain{sureEnough, finetune{Passes: 3, Rate: 0.0003, Frozen: 0.5}}}}
		}
		return []recipe{{safeSelfTraining}, {safeSelfTraining, selftrain{sureEnough, mapPasses{Prior: 20, Passes: 2}}}}
	},
}

const sureEnough = 0.7

// safeSelfTraining changes all phones alike, so wrong words do it little harm. On the test bed, where most
// are wrong even among the surest, any training that tells phones apart made more errors.
var safeSelfTraining = selftrain{sureEnough, globalRegression}

// selftrain recognises the speech, and trains on the words that have at least some confidence.
type selftrain struct {
	Confidence float64
	Training   step
}

func (selftrain) method() string   { return "selftrain" }
func (m selftrain) String() string { return fmt.Sprintf("selftrain(%s, %g)", m.Training, m.Confidence) }
func (m selftrain) describe() string {
	return fmt.Sprintf("The speech is recognised, and the words with a confidence of at least %g serve as its transcripts. %s", m.Confidence, m.Training.describe())
}

func (m selftrain) build(b *builder) (system, error) {
	const mostSeconds = 2 * 3600
	sure, err := b.sureWords(b.From, b.Audio.thinned(mostSeconds), b.Grammar, m.Confidence)
	if err != nil {
		return system{}, err
	} else if len(sure) == 0 {
		return system{}, unsuitedError{errors.New("the recogniser is sure of no word")}
	}
	s := b.From
	s.Fragments = true
	if s, err = b.buildOn(s, inputs{Original: b.Original, Speech: sure}, recipe{m.Training}); err == nil {
		s, err = b.withFirstPass(s, sure)
	}
	s.Fragments = false
	return s, err
}

// sureWords returns each run of words of which a system is sure, with the pauses beside it.
func (w *worker) sureWords(s system, all excerpts, g grammar, least float64) (sure excerpts, _ error) {
	r, err := w.original(s)
	if err != nil {
		return nil, err
	}
	if all, err = w.normalised(s, all, g); err != nil {
		return nil, err
	}
	found, err := w.findings(s, all, confidenceTask{g, searchFor(r, usualSetting(r))})
	for i, f := range found {
		words := f.Words
		for len(words) > 0 {
			n := slices.IndexFunc(words, func(w heardWord) bool { return w.Confidence < least })
			if n < 0 {
				n = len(words)
			}
			if run := words[:n]; slices.ContainsFunc(run, func(w heardWord) bool { return w.Word != "" }) {
				e := w.cut(s, all[i], run[0].Start, run[n-1].End)
				for _, word := range run {
					if word.Word != "" {
						e.Labels = append(e.Labels, word.Word)
					}
				}
				sure = append(sure, e)
			}
			words = words[min(n+1, len(words)):]
		}
	}
	return sure, err
}

// confidenceTask recognises words, and says how sure it is of each.
type confidenceTask struct {
	Grammar grammar
	Search  decode.Search
}

// heardWord has no Word if it is a pause that the grammar does not name.
type heardWord struct {
	Word       string
	Start, End int
	Confidence float64
}

func init() { gob.Register(confidenceTask{}) }

func (t confidenceTask) run(w *worker, s system, all excerpts) (result, error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	graph, err := w.compile(t.Grammar, compiler)
	if err != nil {
		return result{}, err
	}
	t.Search.Predecessors = 3
	return w.each(r, "recognising", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		found, err := r.Decode(d, u, graph, t.Search)
		if err != nil {
			return f, err
		}
		confidences, err := found.Confidences()
		for i, confidence := range confidences {
			word := found.Words[i]
			if f.Words = append(f.Words, heardWord{word.Pronunciation.Word, word.Start, word.End, confidence}); word.Optional {
				f.Words[i].Word, f.Words[i].Confidence = "", 1
			}
		}
		return f, err
	})
}
