package adapt

import (
	"cmp"
	"errors"
	"maps"

	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// job is one pass of a system over speech. It is a plain value, so it is its own
// key in the store, and any job can be sent to a cluster in shards.
type job struct {
	System system
	Speech excerpts
	Task   task
}

// task is what a job does. Its type must be registered with gob.
type task interface {
	run(w *worker, s system, speech excerpts) (result, error)
}

// result is what a job or one of its shards found.
type result struct {
	Findings   []finding // one for each excerpt, unless there are Sums
	Sums       *accumulator.Sums
	Transforms speech.Transforms
	Weights    driver.Weights
}

// finding is what a task found in one excerpt.
type finding struct {
	Failed      bool // no path survived
	Recognition recognition
	Comparison  comparison
	Alignment   alignment
	Boundaries  []int
	Words       []heardWord
	Heard       []pronounce.Observation
}

// add appends the next shard. Sums are exact, so the division never shows in a result.
func (r *result) add(next result) error {
	r.Findings = append(r.Findings, next.Findings...)
	if next.Weights != nil {
		r.Weights = next.Weights
	}
	if r.Transforms == nil {
		r.Transforms = next.Transforms
	}
	maps.Copy(r.Transforms, next.Transforms)
	if r.Sums == nil || next.Sums == nil {
		r.Sums = cmp.Or(r.Sums, next.Sums)
		return nil
	}
	return r.Sums.Add(next.Sums)
}

// perform does a job here, or on the cluster.
func (w *worker) perform(j job) (result, error) {
	if w.send != nil {
		return w.send(j)
	}
	return w.do(j)
}

// findings does a job, or recalls it.
func (w *worker) findings(s system, speech excerpts, t task) ([]finding, error) {
	r, _, err := cache.Do(w.store, "result", job{s, speech, t}, w.perform)
	return r.Findings, cmp.Or(err, w.ctx.Err())
}

// each gathers a finding for each excerpt.
func (w *worker) each(r *recogniser.Recogniser, stage string, all excerpts, work func(*decode.Decoder, *speech.Utterance) (finding, error)) (result, error) {
	var found result
	for o, err := range recogniser.Each(w.ctx, r.Options(), stage, all.corpus(w.store), work) {
		if o.Value.Failed = errors.Is(o.Err, decode.ErrNoPath); err != nil || o.Err != nil && !o.Value.Failed {
			return result{}, cmp.Or(err, o.Err)
		}
		found.Findings = append(found.Findings, o.Value)
	}
	return found, nil
}

// progressOf returns a way to report the progress of a stage.
func progressOf(r *recogniser.Recogniser, stage string) func(done, total int) {
	return func(done, total int) {
		if progress := r.Options().Progress; progress != nil {
			progress(stage, done, total)
		}
	}
}

// graphSource gives the graph to search for an utterance.
type graphSource func(*speech.Utterance) (*decode.Graph, error)

func transcriptGraphs(compiler *decode.Compiler) graphSource {
	return func(u *speech.Utterance) (*decode.Graph, error) { return u.Graph(compiler) }
}

func (w *worker) grammarGraph(g grammar, compiler *decode.Compiler) (graphSource, error) {
	graph, err := w.compile(g, compiler)
	return func(*speech.Utterance) (*decode.Graph, error) { return graph, nil }, err
}

func (graphs graphSource) search(r *recogniser.Recogniser, d *decode.Decoder, u *speech.Utterance, search decode.Search) (*decode.Result, error) {
	graph, err := graphs(u)
	if err != nil {
		return nil, err
	}
	return r.Decode(d, u, graph, search)
}
