package queue

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/accentkit/accentkit/internal/leftovers"
)

// Slurm submits job arrays with sbatch. It holds further options for sbatch.
type Slurm []string

// controllerPatience is how long squeue may keep failing before the jobs count as lost.
const controllerPatience = 5 * time.Minute

func (s Slurm) run(ctx context.Context, t Task, shards []int) error {
	indexes := make([]string, len(shards))
	for i, shard := range shards {
		indexes[i] = strconv.Itoa(shard)
	}
	log := Task{Name: strings.ReplaceAll(t.Name, "%", "%%")}.log("%a")
	id, err := output(ctx, "sbatch", slices.Concat([]string{
		"--parsable", "--job-name=accentkit-" + filepath.Base(t.Name), "--array=" + strings.Join(indexes, ","), "--output=" + log,
	}, s, []string{t.script()})...)
	if err != nil {
		return err
	}
	id, _, _ = strings.Cut(id, ";") // a cluster's name may follow
	cancel := func() { _, _ = output(context.WithoutCancel(ctx), "scancel", id) }
	defer leftovers.Add(cancel)()
	if err := s.wait(ctx, t, shards, id); err != nil {
		cancel()
		return err
	}
	return nil
}

// wait watches the results, which is cheap, and asks the controller ever more rarely.
func (Slurm) wait(ctx context.Context, t Task, shards []int, id string) error {
	answered, asked, pause := time.Now(), time.Now(), time.Second
	for slices.ContainsFunc(shards, func(shard int) bool { return !t.Done(shard) }) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(200 * time.Millisecond):
		}
		if time.Since(asked) < pause {
			continue
		}
		asked, pause = time.Now(), min(2*pause, 30*time.Second)
		queued, err := output(ctx, "squeue", "--noheader", "--format=%i", "--jobs="+id)
		switch {
		case err == nil && queued == "", err != nil && strings.Contains(err.Error(), "Invalid job id"):
			return nil
		case err == nil:
			answered = time.Now()
		case time.Since(answered) > controllerPatience:
			return fmt.Errorf("job %s cannot be traced: %w", id, err)
		}
	}
	return nil
}
