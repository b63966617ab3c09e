package adapt

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// task is one pass over speech. Every pass that reads speech is a task, so
// every one can be divided into shards. Exactly one kind of work is set.
type task struct {
	System  system
	Role    role
	Indexes []int

	Recognise  *recogniseWork
	Align      *alignWork
	Accumulate *accumulateWork
	Listen     *listenWork
	Compare    *compareWork
}

// result is what a task or one of its shards found.
type result struct {
	Utterances []finding
	Sums       *accumulator.Sums
}

// finding is what a task found in one utterance.
type finding struct {
	Index       int
	Failed      bool // no path survived
	Recognition recognition
	Comparison  comparison
	Models      []string
	Phones      []string // those that took any time
	Heard       []pronounce.Observation
}

// add is exact and sorts, so the division into shards never shows in a result.
func (r *result) add(other result) error {
	r.Utterances = append(r.Utterances, other.Utterances...)
	slices.SortFunc(r.Utterances, func(a, b finding) int { return cmp.Compare(a.Index, b.Index) })
	if r.Sums == nil || other.Sums == nil {
		r.Sums = cmp.Or(r.Sums, other.Sums)
		return nil
	}
	return r.Sums.Add(other.Sums)
}

func newTask(s system, p part) task {
	t := task{System: s, Role: p.role}
	for _, u := range p.utterances {
		t.Indexes = append(t.Indexes, u.index)
	}
	return t
}

func (w *world) do(t task) (result, error) {
	data, err := w.open(t.Role)
	switch {
	case err != nil:
		return result{}, err
	case t.Recognise != nil:
		return w.recognise(t, data)
	case t.Align != nil:
		return w.align(t, data)
	case t.Accumulate != nil:
		return w.accumulate(t, data)
	case t.Listen != nil:
		return w.listen(t, data)
	case t.Compare != nil:
		return w.compare(t, data)
	}
	return result{}, errors.New("the task holds no work")
}

// each gathers a finding for each utterance of a task.
func (w *world) each(t task, what string, data *recogniser.Data, work func(*decode.Decoder, *speech.Utterance) (finding, error)) (result, error) {
	var r result
	for o, err := range recogniser.Each(w.env, what, selected(data.Speech, t.Indexes), len(t.Indexes), work) {
		if o.Value.Failed = errors.Is(o.Err, decode.ErrNoPath); err != nil || o.Err != nil && !o.Value.Failed {
			return result{}, cmp.Or(err, o.Err)
		}
		o.Value.Index = t.Indexes[len(r.Utterances)]
		r.Utterances = append(r.Utterances, o.Value)
	}
	return r, nil
}

// searchOne loads an utterance and searches its graph.
func searchOne(d *decode.Decoder, s *recogniser.System, u *speech.Utterance, graphOf func(*speech.Utterance) (*decode.Graph, error), search decode.Search) (*decode.Result, error) {
	graph, err := graphOf(u)
	if err != nil {
		return nil, err
	}
	if err := s.Load(d, u); err != nil {
		return nil, err
	}
	return d.Decode(graph, search)
}

// order is a task as it is sent to another machine.
type order struct {
	Inputs        Inputs
	Encoding      string
	AllowCommands bool
	Task          task
}

func shardExt(shard, shards int) string { return fmt.Sprintf("%d-of-%d", shard, shards) }

// perform does a task here, or in shards on the queue.
func (p *pipeline) perform(k key, t task) (result, error) {
	if p.opts.Dispatcher == nil {
		return p.do(t)
	}
	self, err := os.Executable()
	if err != nil {
		return result{}, err
	}
	if err := put(p.store, k, "task", order{p.inputs, p.env.Encoding, p.env.AllowCommands, t}); err != nil {
		return result{}, err
	}
	shards := min(p.opts.Shards, len(t.Indexes))
	err = p.opts.Dispatcher.Run(p.env.Context, queue.Task{
		// queue.pl names a job after its log, and Grid Engine refuses a name that starts with a digit.
		Name: filepath.Join(string(p.store), "log", "step-"+string(k)), Shards: shards,
		Command: []string{self, "adapt", "--jobs", "1", "--task", p.store.path(k, "task")},
		Done:    func(shard int) bool { return p.store.has(k, shardExt(shard, shards)) },
	})
	if err != nil {
		return result{}, err
	}
	var total result
	for ext := range shardExts(shards) {
		r, err := get[result](p.store, k, ext)
		if err == nil {
			err = total.add(r)
		}
		if err != nil {
			return result{}, err
		}
	}
	for ext := range shardExts(shards) {
		_ = os.Remove(p.store.path(k, ext)) // only a waste of space if it stays
	}
	return total, nil
}

func shardExts(shards int) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := 1; i <= shards && yield(shardExt(i, shards)); i++ {
		}
	}
}

// findings does a task, or recalls it.
func (p *pipeline) findings(k key, t task) ([]finding, error) {
	r, err := cached(p.store, k, "result", func() (result, error) { return p.perform(k, t) })
	return r.Utterances, err
}

// RunShard does one shard, from 1, of the task that a run left in a file, and
// leaves its result beside that file.
func RunShard(env *cli.Env, path string, shard, shards int) error {
	work, k := store(filepath.Dir(path)), key(strings.TrimSuffix(filepath.Base(path), ".task"))
	o, err := get[order](work, k, "task")
	if err != nil {
		return err
	}
	env.Encoding, env.AllowCommands = o.Encoding, o.AllowCommands
	w, err := newWorld(env, o.Inputs, string(work))
	if err != nil {
		return err
	}
	var indexes []int
	for i := shard - 1; i < len(o.Task.Indexes); i += shards {
		indexes = append(indexes, o.Task.Indexes[i])
	}
	o.Task.Indexes = indexes
	r, err := w.do(o.Task)
	if err != nil {
		return err
	}
	return put(work, k, shardExt(shard, shards), r)
}
