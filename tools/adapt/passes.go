package adapt

import (
	"errors"
	"fmt"
	"iter"
	"os"

	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/train"
)

// alignWork finds the models of each utterance: its pronunciations and pauses.
type alignWork struct {
	Search decode.Search
	// Free, if it has a key, is a grammar of phones that replaces the transcripts.
	Free grammar
	// Contexts, if set, are the phones whose models are named with their neighbours in the word.
	Contexts []string
}

func (w *world) align(t task, data *recogniser.Data) (result, error) {
	prepared, compiler, err := w.prepare(t.System)
	if err != nil {
		return result{}, err
	}
	graphOf := func(u *speech.Utterance) (*decode.Graph, error) { return data.Graph(compiler, u) }
	if t.Align.Free.Key != "" {
		graph, err := applicable(w.compile(t.Align.Free, decode.NewPhoneCompiler(prepared.Models)))
		if err != nil {
			return result{}, err
		}
		graphOf = func(*speech.Utterance) (*decode.Graph, error) { return graph, nil }
	}
	return w.each(t, "aligning", data, func(d *decode.Decoder, u *speech.Utterance) (f finding, err error) {
		found, err := searchOne(d, prepared, u, graphOf, t.Align.Search)
		if err != nil {
			return f, err
		}
		for _, word := range found.Words {
			var models []string
			for _, phone := range word.Phones {
				models = append(models, phone.Model.Name)
				if phone.End > phone.Start {
					f.Phones = append(f.Phones, hmm.Centre(phone.Name))
				}
			}
			f.Models = append(f.Models, triphones.Names(models, t.Align.Contexts)...)
		}
		return f, nil
	})
}

// alignment aligns speech, and returns the key of the result.
func (p *pipeline) alignment(s system, speech part) (key, error) {
	t := newTask(s, speech)
	t.Align = &alignWork{Search: recogniser.Alignment()}
	k := keyOf("alignment", string(s.Model), string(s.Lexicon), speech.key())
	_, err := p.findings(k, t)
	return k, err
}

// accumulateWork gathers the statistics of a pass of training.
type accumulateWork struct{ Alignment key }

// labelled streams the utterances of a task that an alignment has models for.
func (w *world) labelled(data *recogniser.Data, indexes []int, alignment key) (iter.Seq2[train.Utterance, error], error) {
	aligned, err := get[result](w.store, alignment, "result")
	if err != nil {
		return nil, err
	}
	models := map[int][]string{}
	for _, f := range aligned.Utterances {
		models[f.Index] = f.Models
	}
	var usable []int
	for _, index := range indexes {
		if len(models[index]) > 0 {
			usable = append(usable, index)
		}
	}
	return func(yield func(train.Utterance, error) bool) {
		progress, n := w.env.Progress("training", len(usable)), 0
		defer progress.Done()
		for u, err := range parallel.Map(selected(data.Speech, usable), w.env.Jobs, func() func(*speech.Utterance) (train.Utterance, error) {
			return func(u *speech.Utterance) (train.Utterance, error) {
				features, err := u.Load()
				return train.Utterance{Name: u.Name, Features: features}, err
			}
		}) {
			if err == nil {
				u.Models, n = models[usable[n]], n+1
			}
			if progress.Step(); !yield(u, err) {
				return
			}
		}
	}, nil
}

func (w *world) accumulate(t task, data *recogniser.Data) (result, error) {
	set, err := w.set(t.System)
	if err != nil {
		return result{}, err
	}
	stats, err := train.NewStatistics(set)
	if err != nil {
		return result{}, err
	}
	utterances, err := w.labelled(data, t.Indexes, t.Accumulate.Alignment)
	if err != nil {
		return result{}, err
	}
	err = stats.Gather(utterances, train.Options{Pruning: train.Pruning{Beam: 250, Step: 250, Limit: 1000}, Jobs: w.env.Jobs})
	if errors.Is(err, train.ErrNoSpeech) {
		err = nil // other shards may have some
	}
	return result{Sums: stats.Sums()}, err
}

// trainer carries a model set through passes over aligned speech.
type trainer struct {
	*pipeline
	key       key
	system    system
	speech    part
	alignment key
	scratch   []key
}

func (p *pipeline) newTrainer(k key, from system, speech part) (*trainer, error) {
	alignment, err := p.alignment(from, speech)
	return &trainer{pipeline: p, key: k, system: from, speech: speech, alignment: alignment}, err
}

// gather runs a pass with the current models.
func (t *trainer) gather(alignment key) (*accumulator.Sums, error) {
	work := newTask(t.system, t.speech)
	work.Accumulate = &accumulateWork{alignment}
	r, err := t.perform(keyOf("accumulate", string(t.system.Model), string(alignment)), work)
	return r.Sums, err
}

// statistics binds the sums of a pass to a copy of the models that gathered them.
func statistics(set *hmm.Set, sums *accumulator.Sums) (*train.Statistics, error) {
	stats, err := train.NewStatistics(set)
	if err != nil {
		return nil, err
	}
	return stats, stats.Add(sums)
}

// pass gathers statistics, and goes on with the set that update makes of them.
func (t *trainer) pass(update func(*hmm.Set, *train.Statistics) (*hmm.Set, error)) error {
	next := t.system
	next.Model, next.Adapted = keyOf(string(t.key), fmt.Sprint(len(t.scratch))), true
	t.scratch = append(t.scratch, next.Model)
	if !t.store.has(next.Model, "mmf") {
		sums, err := t.gather(t.alignment)
		if err != nil {
			return err
		}
		set, err := t.set(t.system) // only now, so that the pass does not hold two copies
		if err != nil {
			return err
		}
		stats, err := statistics(set, sums)
		if err != nil {
			return err
		}
		if set, err = update(set, stats); err != nil {
			return err
		}
		if _, err := t.withModel(next, next.Model, set); err != nil {
			return err
		}
	}
	t.system = next
	return nil
}

// finish returns the trained system, and deletes the models on the way to it.
func (t *trainer) finish() (system, error) {
	for _, k := range t.scratch {
		if k != t.system.Model {
			_ = os.Remove(t.store.path(k, "mmf")) // only a waste of space if it stays
		}
	}
	return t.system, nil
}
