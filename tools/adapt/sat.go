package adapt

import (
	"cmp"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/speaker"
)

// This file is what speaker-adaptive models add to a run. Methods see only speech
// under its speakers' fMLLR transforms, and so need know nothing of them.

// mostHeldOut is less for speaker-adaptive models, since each system decodes that speech three times, and for networks, which are slow to run.
func (a *run) mostHeldOut() float64 {
	if s := a.recogniser.System(); s.SpeakerAdaptive || s.Network != nil {
		return 15 * 60
	}
	return tuningSeconds
}

// describedSpeech bounds what the report's account of the accent listens to, which would otherwise take longer than the training.
func (a *run) describedSpeech() excerpts {
	if len(a.inputs.Speech) == 0 {
		return a.tuning.speech // only that has transcripts
	}
	if s := a.recogniser.System(); s.SpeakerAdaptive || s.Network != nil {
		return a.inputs.Speech.thinned(15 * 60)
	}
	return a.inputs.Speech
}

// worthTrying keeps a run on speaker-adaptive models to the methods that gained
// most there for their time. The others are tried when they are named.
func (s situation) worthTrying(m method) bool {
	quick := []string{"map", "smooth", "selftrain"}
	if s.scarce() {
		quick = append(quick, "merge", "weights", "blend", "simplify")
	}
	if s.Aligner {
		quick = append(quick, "tables") // its users want to see which phones were said
	}
	return !s.SpeakerAdaptive || s.named(m.name) || slices.Contains(quick, m.name)
}

// fmllrTask estimates a transform for each voice: from the transcripts, or with a grammar as a decode does.
type fmllrTask struct{ Grammar grammar }

func (t fmllrTask) run(w *worker, s system, all excerpts) (found result, err error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return found, err
	}
	by, voices := recogniser.Supervision{Compiler: compiler}, slices.Clone(all)
	if !t.Grammar.IsZero() {
		// One setting serves all of a system's, as in Kaldi, which tunes on the last lattices.
		by.Search = searchFor(r, firstSetting)
		by.Graph, err = w.compile(t.Grammar, compiler)
	}
	start := speech.Transforms{}
	for i, e := range all {
		voices[i].Speaker = e.Voice
		if err == nil && by.Graph == nil && !e.FMLLR.IsZero() && start[e.Voice] == nil {
			by.Start = start
			start[e.Voice], err = e.FMLLR.Get(w.store)
		}
	}
	if err != nil {
		return found, err
	}
	found.Transforms, err = r.EstimateTransforms(w.ctx, voices.corpus(w.store), by)
	return found, err
}

// normalised returns speech under the transforms that a system's models give it.
// Without a grammar they come from the transcripts.
func (w *worker) normalised(s system, all excerpts, g grammar) (excerpts, error) {
	if r, err := w.original(s); err != nil || !r.System().SpeakerAdaptive || len(all) == 0 {
		return all, err
	}
	found, stored, err := cache.Do(w.store, "result", job{s.acoustic(), all, fmllrTask{g}}, w.perform)
	all = slices.Clone(all)
	for i := range all {
		e := &all[i]
		if e.FMLLR = (cache.Ref[*feature.Matrix]{}); found.Transforms[e.Voice] == nil {
			continue
		}
		e.FMLLR = cache.Ref[*feature.Matrix]{Key: cache.KeyOf(string(stored.Key) + e.Voice), Ext: "fmllr"}
		if err == nil && e.FMLLR.Missing(w.store) {
			err = e.FMLLR.Put(w.store, found.Transforms[e.Voice])
		}
	}
	return all, cmp.Or(err, w.ctx.Err())
}

// withFirstPass gives a system's new models their partners for plain features, trained on the same speech.
func (w *worker) withFirstPass(s system, all excerpts) (system, error) {
	if r, err := w.original(s); err != nil || r.Set.SAT == nil || s.Models.IsZero() || len(all) == 0 {
		return s, err
	}
	j := job{s.acoustic(), all, accumulateTask{Plain: true}}
	if s.FirstPass = (cache.Ref[storedSet]{Key: cache.KeyOf(j), Ext: "mmf"}); !s.FirstPass.Missing(w.store) {
		return s, nil
	}
	set, err := w.set(j.System)
	if err != nil {
		return s, err
	}
	if j.Speech, _, err = w.align(j.System, all, alignTask{}); err != nil {
		return s, err
	}
	stats, err := w.statistics(set, j)
	if err == nil {
		err = speaker.TrainFirstPass(set, stats)
	}
	if err != nil {
		return s, err
	}
	stored, err := encodeSet(set.FirstPass(), false)
	if err != nil {
		return s, err
	}
	return s, s.FirstPass.Put(w.store, stored)
}
