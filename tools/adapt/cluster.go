package adapt

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/tools/adapt/internal/cache"
	"github.com/accentkit/accentkit/tools/adapt/queue"
	"github.com/accentkit/accentkit/tools/recogniser"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

func init() {
	for _, t := range []task{recogniseTask{}, alignTask{}, accumulateTask{}, listenTask{}, compareTask{}, fmllrTask{}, trainTask{}} {
		gob.Register(t)
	}
}

// order is a job as it is sent to another machine, with the inputs that are not in the work folder.
type order struct {
	Job           job
	Recogniser    recogniser.Files
	PhoneSet      string
	Encoding      string
	AllowCommands bool
}

func shardOf(task cache.Key, shard, shards int) cache.Ref[result] {
	return cache.Ref[result]{Key: task, Ext: fmt.Sprintf("%d-of-%d", shard, shards)}
}

// sendToCluster does a job in shards.
func (a *run) sendToCluster(j job) (total result, err error) {
	cluster, files := a.opts.Cluster, a.recogniser.Options().Files
	task, shards := cache.Ref[order]{Key: cache.KeyOf(j), Ext: "task"}, min(cluster.Shards, len(j.Speech))
	if _, whole := j.Task.(trainTask); whole {
		shards = 1
	}
	if err := task.Put(a.store, order{j, a.recogniser.Files(), a.opts.PhoneSet, files.Encoding, files.AllowCommands}); err != nil {
		return total, err
	}
	err = cluster.Run(a.ctx, queue.Task{
		// queue.pl names a job after its log, and Grid Engine refuses a name that starts with a digit.
		Name: filepath.Join(a.store.Dir, "log", "step-"+string(task.Key)), Shards: shards, Command: cluster.Worker(task.Path(a.store)),
		Done: func(shard int) bool { return !shardOf(task.Key, shard, shards).Missing(a.store) },
	})
	for shard := 1; shard <= shards && err == nil; shard++ {
		var r result
		if r, err = shardOf(task.Key, shard, shards).Get(a.store); err == nil {
			err = total.add(r)
		}
	}
	for shard := 1; shard <= shards && err == nil; shard++ {
		shardOf(task.Key, shard, shards).Remove(a.store)
	}
	return total, err
}

// shard returns the ith of n parts of a job's speech. A transform needs all of its voice's.
func (j job) shard(i, n int) excerpts {
	all := j.Speech
	if _, byVoice := j.Task.(fmllrTask); !byVoice {
		return all[(i-1)*len(all)/n : i*len(all)/n]
	}
	numbers := map[string]int{}
	return all.where(func(e excerpt) bool {
		numbers[e.Voice] = cmp.Or(numbers[e.Voice], len(numbers)+1)
		return numbers[e.Voice]%n == i-1
	})
}

// RunShard does the ith of n shards, from 1, of the task that a run left in a file, and
// leaves its result beside that file. It is what [Cluster.Worker] must call.
func RunShard(ctx context.Context, task string, i, n int, opts recogniser.Options) error {
	if i < 1 || i > n {
		return fmt.Errorf("there is no shard %d of %d", i, n)
	}
	w := &worker{ctx: ctx, store: &cache.Store{Dir: filepath.Dir(task)}}
	key := cache.Key(strings.TrimSuffix(filepath.Base(task), ".task"))
	o, err := cache.Ref[order]{Key: key, Ext: "task"}.Get(w.store)
	if err != nil {
		return err
	}
	opts.Files.Encoding, opts.Files.AllowCommands = o.Encoding, o.AllowCommands
	r, err := recogniser.Open(ctx, o.Recogniser, opts)
	if err != nil {
		return err
	}
	if _, err := w.storeRecogniser(r); err != nil {
		return err
	}
	if lex, err := r.Lexicon(); err == nil {
		_, _ = w.storePhoneSet(phoneSetField, o.PhoneSet, pronounce.PhoneNames(lex), opts.Files) // a task that needs it says so
	}
	o.Job.Speech = o.Job.shard(i, n)
	found, err := w.perform(o.Job)
	if err != nil {
		return err
	}
	return shardOf(key, i, n).Put(w.store, found)
}
