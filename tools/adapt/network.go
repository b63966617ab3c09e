package adapt

import (
	"encoding/binary"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
)

// This file is what neural models add to a run. Excerpts hold the network's inputs, and
// tasks that search get its scores in their place, so they need know nothing of it.

// network returns nil if a system has Gaussians.
func (w *worker) network(s system) *driver.Network {
	if r, err := w.original(s); err == nil {
		return r.System().Network
	}
	return nil
}

// do runs a job here.
func (w *worker) do(j job) (_ result, err error) {
	if _, trains := j.Task.(trainTask); !trains && w.network(j.System) != nil {
		if j.Speech, err = w.scored(j.System, j.Speech); err != nil {
			return result{}, err
		}
	}
	return j.Task.run(w, j.System, j.Speech)
}

func (w *worker) weights(s system) (driver.Weights, error) {
	if s.Weights.IsZero() {
		return nil, nil
	}
	return s.Weights.Get(w.store)
}

const scoresExt = "scores"

// scored returns excerpts of the scores that a system's network gives some speech.
func (w *worker) scored(s system, all excerpts) (excerpts, error) {
	j := job{System: system{Original: s.Original, Weights: s.Weights}, Speech: all}
	file := cache.Ref[[]float32]{Key: cache.KeyOf(j), Ext: scoresExt}
	if file.Missing(w.store) {
		cache.Ref[excerpts]{Key: file.Key, Ext: "index"}.Remove(w.store)
	}
	scores, _, err := cache.Do(w.store, "index", j, func(job) (excerpts, error) { return w.score(s, all, file) })
	return scores, err
}

func (w *worker) score(s system, all excerpts, file cache.Ref[[]float32]) (scores excerpts, _ error) {
	r, err := w.original(s)
	if err != nil {
		return nil, err
	}
	weights, err := w.weights(s)
	if err != nil {
		return nil, err
	}
	out := formats.CreateFile(file.Path(w.store), formats.Options{})
	defer out.Abort()
	var offset int64
	progress := progressOf(r, "running the network")
	progress(0, len(all))
	for u, err := range r.System().Network.Score(w.ctx, weights, all.corpus(w.store), r.Options().Jobs).All() {
		if err != nil {
			return nil, err
		}
		m, err := u.Load()
		if err == nil {
			err = binary.Write(out, binary.LittleEndian, m.Values)
		}
		if err != nil {
			return nil, err
		}
		e := all[len(scores)]
		scores = append(scores, excerpt{Name: e.Name, Speaker: e.Speaker, Labels: e.Labels, File: file, Offset: offset, Frames: m.Frames(), Dim: m.Dim, Kind: m.Kind, Period: m.Period})
		offset += int64(len(m.Values))
		progress(len(scores), len(all))
	}
	return scores, out.Commit()
}

// removeScores frees the largest work files. A repeated run needs only what was found from them.
func (w *worker) removeScores() {
	entries, _ := os.ReadDir(w.store.Dir)
	for _, e := range entries {
		if filepath.Ext(e.Name()) == "."+scoresExt {
			_ = os.Remove(filepath.Join(w.store.Dir, e.Name()))
		}
	}
}

// saveWeights replaces the network of a recogniser that has been saved.
func (w *worker) saveWeights(s system, path string) error {
	weights, err := w.weights(s)
	if err != nil || weights == nil {
		return err
	}
	return os.WriteFile(path, weights, 0o666) //nolint:gosec // the umask decides
}
