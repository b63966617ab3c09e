package recogniser

import (
	"cmp"
	"context"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// The settings of Kaldi's align_fmllr.sh and decode_fmllr.sh.
const (
	leastFrames     = 500
	firstActiveMost = 2000
)

// Supervision says how the states of a speaker's frames are found.
type Supervision struct {
	// Compiler aligns the transcripts, if there is no Graph.
	Compiler *decode.Compiler
	// Graph is searched with Search.
	Graph  *decode.Graph
	Search decode.Search
	// Start, if set, are transforms to improve on. The first-pass models are then not used.
	Start speech.Transforms
}

// Prepare returns speech as the models take it: under each speaker's transform if they are
// speaker-adaptive, and as log likelihoods if they are neural. With a compiler it also reports the words that the lexicon lacks.
// [Recogniser.Align] and [Recogniser.Recognise] do this themselves, but a
// corpus must be prepared before it is cut into shards, which hold only part of a speaker.
func (r *Recogniser) Prepare(ctx context.Context, corpus *speech.Corpus, by Supervision) (*speech.Corpus, error) {
	if corpus.Transformed() {
		return corpus, nil
	}
	if by.Graph == nil {
		if err := r.CountUnknown(corpus, by.Compiler); err != nil {
			return nil, err
		}
	}
	if r.system.Network != nil {
		return r.scored(ctx, corpus)
	}
	transforms, err := r.EstimateTransforms(ctx, corpus, by)
	return corpus.With(transforms), err
}

// EstimateTransforms returns each speaker's fMLLR matrix. It returns nil if the models are not
// speaker-adaptive, or [Recogniser.Transforms] is set. As in Kaldi, a first pass uses the models for plain
// features; where the words are unknown, a second one with the final models improves the matrices.
func (r *Recogniser) EstimateTransforms(ctx context.Context, corpus *speech.Corpus, by Supervision) (speech.Transforms, error) {
	if !r.system.SpeakerAdaptive || r.Transforms != nil {
		return nil, nil
	}
	p := &fmllrPass{Recogniser: r, Supervision: by, models: r.Models, left: map[string]int{}}
	for u, err := range corpus.All() {
		if err != nil {
			return nil, err
		}
		p.left[speakerOf(u)]++
	}
	if p.Search = r.Alignment(); by.Graph != nil {
		p.Search = by.Search
	}
	p.Search.Detail, p.Search.Predecessors, p.Search.NBest = decode.StateTimes, 0, 0
	if by.Start == nil {
		first, err := p.withFirstPassModels()
		if err == nil {
			p.Start, err = first.run(ctx, "first pass", corpus)
		}
		if err != nil {
			return nil, err
		}
	}
	transforms, err := p.Start, error(nil)
	if by.Graph != nil || by.Start != nil {
		transforms, err = p.run(ctx, "estimating fMLLR", corpus)
	}
	if few := len(p.left) - len(transforms); few > 0 && err == nil {
		r.opts.Files.Warnf(formats.Position{}, "little-speech", "%d of %d speakers have under %d frames of speech, too few for fMLLR, "+
			"and keep plain features; if the speakers are not named, give speech.Files.Speakers", few, len(p.left), leastFrames)
	}
	return transforms, err
}

func speakerOf(u *speech.Utterance) string { return cmp.Or(u.Speaker, u.Name) }

// fmllrPass is one search of the speech, from which transforms are estimated.
type fmllrPass struct {
	*Recogniser
	Supervision
	models *decode.Models
	// final gives the state of the final models for each of the first pass.
	final map[*hmm.State]*hmm.State
	left  map[string]int // how many utterances each speaker has
}

func (p *fmllrPass) withFirstPassModels() (_ *fmllrPass, err error) {
	first, set := *p, p.Set.FirstPass()
	first.final = map[*hmm.State]*hmm.State{}
	final := p.Set.States()
	for i, state := range set.States() {
		first.final[state] = final[i]
	}
	if p.Graph != nil {
		// Kaldi narrows the beam too, but this search loses more by that than a determinised graph does.
		first.Search.MaxActive = min(cmp.Or(p.Search.MaxActive, firstActiveMost), firstActiveMost)
		first.Search.Partial, first.Search.BeamStep = true, 0
	}
	first.models, err = decode.NewModels(set)
	return &first, err
}

// run leaves out the utterances that fail, since the pass that follows reports them.
func (p *fmllrPass) run(ctx context.Context, stage string, corpus *speech.Corpus) (speech.Transforms, error) {
	transforms, sums, done := speech.Transforms{}, map[string]*mllr.FMLLR{}, map[string]int{}
	for o, err := range Each(ctx, p.opts, stage, corpus, p.collect) {
		if err != nil {
			return nil, err
		}
		speaker := speakerOf(o.Utterance)
		if sums[speaker] = cmp.Or(sums[speaker], &mllr.FMLLR{}); o.Err == nil {
			sums[speaker].Add(o.Value)
		}
		if done[speaker]++; done[speaker] == p.left[speaker] {
			if m := sums[speaker].Matrix(leastFrames); m != nil {
				m.Name, transforms[speaker] = speaker, m
			}
			delete(sums, speaker)
		}
	}
	return transforms, nil
}

func (p *fmllrPass) collect(d *decode.Decoder, u *speech.Utterance) (_ *mllr.Frames, err error) {
	graph := p.Graph
	if graph == nil {
		if graph, err = u.Graph(p.Supervision.Compiler); err != nil {
			return nil, err
		}
	}
	plain, err := u.Plain().Load()
	if err != nil {
		return nil, err
	}
	scored, err := speech.NewUtterance(u.Name, "", nil, nil).With(p.Start[speakerOf(u)]).Convert(speech.Data{Features: plain})
	if err == nil {
		err = d.Load(p.models, scored)
	}
	if err != nil {
		return nil, err
	}
	found, err := d.Decode(graph, p.Search)
	if err != nil {
		return nil, err
	}
	return mllr.Collect(p.runs(found), scored, plain, func(s *hmm.State) *hmm.State { return cmp.Or(p.final[s], s) })
}

// runs leaves out silence, which says little of a speaker.
func (p *fmllrPass) runs(found *decode.Result) (runs []mllr.Run) {
	for _, word := range found.Words {
		for _, phone := range word.Phones {
			name := hmm.Centre(phone.Model.Name)
			if silences := p.system.Silences; slices.Contains(silences, name) || silences == nil && phonetics.IsSilence(name) {
				continue
			}
			for _, stay := range phone.States {
				runs = append(runs, mllr.Run{State: phone.Model.States[stay.State], Start: stay.Start, End: stay.End})
			}
		}
	}
	return runs
}
