package recogniser

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"runtime"
	"strings"

	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// The language scale and word penalty of a recogniser that has not been tuned.
const (
	DefaultScale   = 16
	DefaultPenalty = -20
)

// Recognition returns the settings for recognising words, with a beam that suits the scale.
func Recognition(scale, penalty float64) decode.Search {
	beam := max(220, 14*scale)
	return decode.Search{
		Scale: scale, Penalty: penalty, PronunciationScale: 1,
		Beam: beam, BeamStep: beam, BeamLimit: 3 * beam, MaxActiveIfLarge: 4000, Partial: true,
	}
}

// Usual returns the language scale and word penalty of this recogniser before it is tuned.
func (r *Recogniser) Usual() (scale, penalty float64) {
	if r.system.LanguageScale > 0 {
		return r.system.LanguageScale, 0
	}
	return DefaultScale, DefaultPenalty
}

// Alignment returns the settings for forced alignment down to phones.
func Alignment() decode.Search {
	return decode.Search{Scale: 1, PronunciationScale: 1, Beam: 1000, BeamStep: 2000, BeamLimit: 9000, Detail: decode.PhoneTimes}
}

// Alignment returns the settings for forced alignment that suit this recogniser.
func (r *Recogniser) Alignment() decode.Search {
	search := Alignment()
	if scale := r.system.Words.Weights.TranscriptScale; scale > 0 {
		// Twice the first beam of Kaldi's scripts.
		search.PronunciationScale, search.Beam, search.BeamStep = scale, 20*scale, 80*scale
	}
	return search
}

// PronunciationScale returns the usual weight of pronunciation probabilities beside a
// language scale. A compiled graph, such as Kaldi's, weighs the two alike.
func (r *Recogniser) PronunciationScale(languageScale float64) float64 {
	if r.system.Words.Weights == (decode.GraphWeights{}) {
		return 1
	}
	return languageScale
}

// Outcome is what came of one utterance.
type Outcome[T any] struct {
	Utterance *speech.Utterance
	Value     T
	Err       error // names the utterance
}

// Each calls work on every utterance, on all cores, each with a decoder of its own,
// and yields the outcomes in order. Only a failure to list the speech, or the end
// of the context, is yielded as an error, which ends the sequence.
func Each[T any](ctx context.Context, opts Options, stage string, corpus *speech.Corpus,
	work func(*decode.Decoder, *speech.Utterance) (T, error),
) iter.Seq2[Outcome[T], error] {
	return func(yield func(Outcome[T], error) bool) {
		report, done := opts.Progress, 0
		if report == nil {
			report = func(string, int, int) {}
		}
		report(stage, 0, corpus.Len())
		defer func() {
			if done != corpus.Len() {
				report(stage, done, done)
			}
		}()
		for o, err := range parallel.Map(corpus.All(), cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0)), func() func(*speech.Utterance) (Outcome[T], error) {
			var decoder decode.Decoder
			return func(u *speech.Utterance) (Outcome[T], error) {
				if err := ctx.Err(); err != nil {
					return Outcome[T]{}, err
				}
				value, err := work(&decoder, u)
				return Outcome[T]{u, value, naming(u, err)}, nil
			}
		}) {
			done++
			report(stage, done, corpus.Len())
			if !yield(o, err) || err != nil {
				return
			}
		}
	}
}

func naming(u *speech.Utterance, err error) error {
	if err == nil || strings.HasPrefix(err.Error(), u.Path) || strings.HasPrefix(err.Error(), u.Name+":") {
		return err
	}
	return fmt.Errorf("%s: %w", u.Name, err)
}

// Recognise decodes every utterance over one graph.
func (r *Recogniser) Recognise(ctx context.Context, corpus *speech.Corpus, graph *decode.Graph, search decode.Search) iter.Seq2[Outcome[*decode.Result], error] {
	return r.eachPrepared(ctx, "recognising", corpus, Supervision{Graph: graph, Search: search}, func(d *decode.Decoder, u *speech.Utterance) (*decode.Result, error) {
		return r.Decode(d, u, graph, search)
	})
}

// Align aligns every utterance with its transcript.
func (r *Recogniser) Align(ctx context.Context, corpus *speech.Corpus, compiler *decode.Compiler, search decode.Search) iter.Seq2[Outcome[*decode.Result], error] {
	return r.eachPrepared(ctx, "aligning", corpus, Supervision{Compiler: compiler}, func(d *decode.Decoder, u *speech.Utterance) (*decode.Result, error) {
		graph, err := u.Graph(compiler)
		if err != nil {
			return nil, err
		}
		return r.Decode(d, u, graph, search)
	})
}

func (r *Recogniser) eachPrepared(ctx context.Context, stage string, corpus *speech.Corpus, by Supervision,
	work func(*decode.Decoder, *speech.Utterance) (*decode.Result, error),
) iter.Seq2[Outcome[*decode.Result], error] {
	return func(yield func(Outcome[*decode.Result], error) bool) {
		if prepared, err := r.Prepare(ctx, corpus, by); err != nil {
			yield(Outcome[*decode.Result]{}, err)
		} else {
			Each(ctx, r.opts, stage, prepared, work)(yield)
		}
	}
}

// Decode loads one utterance and searches a graph. For speaker-adaptive and neural
// models the utterance must come from [Recogniser.Prepare].
func (r *Recogniser) Decode(d *decode.Decoder, u *speech.Utterance, graph *decode.Graph, search decode.Search) (*decode.Result, error) {
	if err := r.Load(d, u); err != nil {
		return nil, err
	}
	return d.Decode(graph, search)
}
