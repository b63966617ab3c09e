// Package evidence runs the passes over speech from which the papers' methods
// learn, for adapt and for the commands of single methods alike.
package evidence

import (
	"context"
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/pronounce"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// ErrNothingAligned says that no utterance fitted its transcript.
var ErrNothingAligned = errors.New("no utterance could be aligned")

func leftOut(r *recogniser.Recogniser, err error) {
	r.Options().Files.Warnf(formats.Position{}, "skipped", "left out %v", err)
}

// SourcePenalty is the score that each phone of the source's loop costs, unless another is given.
const SourcePenalty = -10

// CountFrames compares a forced alignment with a loop of the source's phones, and adds the frames to a tally.
func CountFrames(ctx context.Context, r *recogniser.Recogniser, corpus *speech.Corpus, source *hmm.Set, penalty float64, tally *bilingual.Tally) error {
	if err := r.NeedGaussians(); err != nil {
		return err
	}
	if err := bilingual.Compatible(r.Set, source); err != nil {
		return err
	}
	compiler, err := r.Compiler()
	if err != nil {
		return err
	}
	if corpus, err = r.Prepare(ctx, corpus, recogniser.Supervision{Compiler: compiler}); err != nil {
		return err
	}
	free, err := bilingual.ForPhoneLoop(source)
	if err != nil {
		return err
	}
	sourceModels, err := decode.NewModels(free)
	if err != nil {
		return err
	}
	loop, err := decode.NewPhoneCompiler(sourceModels).Loop()
	if err != nil {
		return fmt.Errorf("the source's phone loop: %w", err)
	}
	counted := 0
	for o, err := range recogniser.Each(ctx, r.Options(), "counting frames", corpus, func(d *decode.Decoder, u *speech.Utterance) (labels [2][]transcript.Label, err error) {
		graph, err := u.Graph(compiler)
		if err != nil {
			return labels, err
		}
		features, err := u.Load()
		if err != nil {
			return labels, err
		}
		for i, pass := range []struct {
			models *decode.Models
			graph  *decode.Graph
			search decode.Search
		}{{r.Models, graph, r.Alignment()}, {sourceModels, loop, decode.Search{Penalty: penalty, Detail: decode.PhoneTimes}}} {
			if err := d.Load(pass.models, features); err != nil {
				return labels, err
			}
			found, err := d.Decode(pass.graph, pass.search)
			if err != nil {
				return labels, err
			}
			labels[i] = found.Utterance(decode.LabelStyle{Phones: true, LexiconPhones: true}).Labels()
		}
		return labels, nil
	}) {
		if err != nil {
			return err
		}
		if o.Err != nil {
			leftOut(r, o.Err)
			continue
		}
		if err := tally.AddFrames(o.Value[0], o.Value[1]); err != nil {
			return err
		}
		counted++
	}
	if counted == 0 {
		return ErrNothingAligned
	}
	return nil
}

// Labelled is speech with the phone that was said for each canonical one.
type Labelled struct {
	Counts reconstruct.Counts
	Speech reconstruct.Speech
}

// Label labels speech for tree merging. Only the labels stay in memory.
func Label(ctx context.Context, r *recogniser.Recogniser, corpus *speech.Corpus) (*Labelled, error) {
	compiler, err := r.Compiler()
	if err != nil {
		return nil, err
	}
	if corpus, err = r.Prepare(ctx, corpus, recogniser.Supervision{Compiler: compiler}); err != nil {
		return nil, err
	}
	labeller, err := reconstruct.NewLabeller(r.Models)
	if err != nil {
		return nil, err
	}
	l := &Labelled{Counts: reconstruct.Counts{}}
	var segments [][]reconstruct.Segment
	for o, err := range recogniser.Each(ctx, r.Options(), "labelling", corpus, func(d *decode.Decoder, u *speech.Utterance) ([]reconstruct.Segment, error) {
		graph, err := u.Graph(compiler)
		if err != nil {
			return nil, err
		}
		features, err := u.Load()
		if err != nil {
			return nil, err
		}
		return labeller.Label(d, features, graph)
	}) {
		if err != nil {
			return nil, err
		}
		if o.Err != nil {
			leftOut(r, o.Err)
		}
		l.Counts.Add(o.Value)
		segments = append(segments, o.Value)
	}
	if len(l.Counts) == 0 {
		return nil, ErrNothingAligned
	}
	l.Speech = func(yield func(reconstruct.Utterance, error) bool) {
		n := -1
		for u, err := range corpus.All() {
			var labelled reconstruct.Utterance
			if n++; err == nil {
				if n >= len(segments) || segments[n] == nil {
					continue
				}
				labelled.Name, labelled.Segments = u.Name, segments[n]
				labelled.Features, err = u.Load()
			}
			if !yield(labelled, err) {
				return
			}
		}
	}
	return l, nil
}

// Transcribed returns a corpus as a [pronounce.Listener] takes it. It ends with the context.
func Transcribed(ctx context.Context, corpus *speech.Corpus) pronounce.Speech {
	return func(yield func(pronounce.Utterance, error) bool) {
		for u, err := range corpus.All() {
			var spoken pronounce.Utterance
			if err = errors.Join(err, ctx.Err()); err == nil {
				spoken = pronounce.Utterance{Name: u.Name, Speaker: u.Speaker, Load: u.Load}
				if spoken.Words, err = u.Words(); err != nil {
					err = fmt.Errorf("%s: %w", u.Name, err)
				}
			}
			if !yield(spoken, err) || err != nil {
				return
			}
		}
	}
}
