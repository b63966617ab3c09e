package adapt

import (
	"cmp"
	"errors"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/train"
)

// alignTask finds the models of each utterance: its pronunciations and pauses.
type alignTask struct {
	// Search is by default the recogniser's own for alignment.
	Search decode.Search
	// Phones, if set, is a grammar of phones that replaces the transcripts.
	Phones grammar
	// Contexts, if set, are the phones whose models are named with their neighbours in the word.
	Contexts []string
}

type alignment struct {
	Models []string
	Phones []string // those that took any time
	// Timed is kept for networks alone.
	Timed []driver.Phone
}

func (t alignTask) run(w *worker, s system, all excerpts) (result, error) {
	r, compiler, err := w.open(s)
	if err != nil {
		return result{}, err
	}
	graphs := transcriptGraphs(compiler)
	if t.Phones.IsZero() {
		t.Search = cmp.Or(t.Search, r.Alignment())
	} else {
		if graphs, err = suitable(w.grammarGraph(t.Phones, decode.NewPhoneCompiler(r.Models))); err != nil {
			return result{}, err
		}
	}
	bases := r.Models.BasePhones()
	unmarked := func(phone string) string {
		if base, _ := lexicon.CutPosition(phone); !slices.Contains(bases, phone) && slices.Contains(bases, base) {
			return base
		}
		return phone
	}
	return w.each(r, "aligning", all, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		found, err := graphs.search(r, d, u, t.Search)
		if err != nil {
			return f, err
		}
		for _, word := range found.Words {
			var models []string
			for _, phone := range word.Phones {
				models = append(models, phone.Model.Name)
				if r.System().Network != nil {
					f.Alignment.Timed = append(f.Alignment.Timed, driver.Phone{Name: hmm.Centre(phone.Model.Name), Frames: phone.End - phone.Start})
				}
				if phone.End > phone.Start {
					f.Alignment.Phones = append(f.Alignment.Phones, unmarked(hmm.Centre(phone.Name)))
				}
			}
			f.Alignment.Models = append(f.Alignment.Models, triphones.Names(models, t.Contexts)...)
		}
		return f, nil
	})
}

// align returns the excerpts that could be aligned, labelled with their models, and their phones.
func (w *worker) align(s system, all excerpts, t alignTask) (labelled excerpts, phones [][]string, err error) {
	found, err := w.findings(s, all, t)
	for i, f := range found {
		if e := all[i]; len(f.Alignment.Models) > 0 {
			e.Labels = f.Alignment.Models
			labelled, phones = append(labelled, e), append(phones, f.Alignment.Phones)
		}
	}
	if err == nil && len(labelled) == 0 {
		err = unsuitedError{errors.New("no utterance could be aligned")}
	}
	return labelled, phones, err
}

// accumulateTask gathers the statistics of a pass of training, from excerpts labelled with models.
type accumulateTask struct {
	// Plain accumulates the features without their fMLLR transforms, which still align them.
	Plain bool
}

func (t accumulateTask) run(w *worker, s system, all excerpts) (result, error) {
	original, err := w.original(s)
	if err != nil {
		return result{}, err
	}
	set, err := w.set(s)
	if err != nil {
		return result{}, err
	}
	stats, err := train.NewStatistics(set)
	if err != nil {
		return result{}, err
	}
	load := func(_ *decode.Decoder, u *speech.Utterance) (labelled train.Utterance, err error) {
		if labelled.Models, err = u.Words(); err == nil {
			labelled.Features, err = u.Load()
		}
		if labelled.Name = u.Name; err == nil && t.Plain {
			labelled.Replacement, err = u.Plain().Load()
		}
		return labelled, err
	}
	err = stats.Gather(func(yield func(train.Utterance, error) bool) {
		for o, err := range recogniser.Each(w.ctx, original.Options(), "training", all.corpus(w.store), load) {
			if !yield(o.Value, errors.Join(err, o.Err)) {
				return
			}
		}
	}, train.Options{Pruning: train.Pruning{Beam: 250, Step: 250, Limit: 1000}, Jobs: original.Options().Jobs})
	if errors.Is(err, train.ErrNoSpeech) {
		err = nil // other shards may have some
	}
	if original.System().FixedTransitions {
		for _, counts := range stats.Sums().Transitions {
			clear(counts) // without counts they stay as they are
		}
	}
	return result{Sums: stats.Sums()}, err
}

// trainer carries a model set through passes over aligned speech.
type trainer struct {
	*builder
	system   system
	labelled excerpts
}

// update makes the next models from the present ones and their statistics.
type update func(*hmm.Set, *train.Statistics) (*hmm.Set, error)

// aligned labels the speech for training. Speaker-adaptive training estimates transforms and models in turn.
func (b *builder) aligned() (labelled excerpts, phones [][]string, err error) {
	all := b.Speech
	if !b.From.Models.IsZero() {
		if all, err = b.normalised(b.From, all, grammar{}); err != nil {
			return nil, nil, err
		}
	}
	return b.align(b.From, all, alignTask{})
}

// train aligns the speech once, and runs a pass for each update.
func (b *builder) train(updates ...update) (system, error) {
	labelled, _, err := b.aligned()
	if err != nil {
		return system{}, err
	}
	t := &trainer{b, b.From, labelled}
	err = t.passes(updates...)
	return t.system, err
}

func (t *trainer) passes(updates ...update) error {
	for _, update := range updates {
		set, err := t.set(t.system)
		if err != nil {
			return err
		}
		stats, err := t.gather(set, t.labelled)
		if err == nil {
			set, err = suitable(update(set, stats))
		}
		if err == nil {
			err = t.advance(set)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// gather runs a pass with the present models, and binds its sums to a copy of them.
func (t *trainer) gather(set *hmm.Set, labelled excerpts) (*train.Statistics, error) {
	return t.statistics(set, job{t.system.acoustic(), labelled, accumulateTask{}})
}

func (w *worker) statistics(set *hmm.Set, j job) (*train.Statistics, error) {
	r, err := w.perform(j)
	if err != nil {
		return nil, err
	}
	stats, err := train.NewStatistics(set)
	if err != nil {
		return nil, err
	}
	return stats, stats.Add(r.Sums)
}

// advance goes on with a set, and deletes the one before if this step made it.
func (t *trainer) advance(set *hmm.Set) (err error) {
	if t.system.Models != t.From.Models {
		t.system.Models.Remove(t.store)
	}
	t.system, err = t.withSet(t.system, set)
	return err
}
