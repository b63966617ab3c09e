// Package queue runs the shards of a task on other machines, through one of
// Kaldi's queue scripts or through Slurm. The machines share a file system.
package queue

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/shell"
)

// Task is a command that does one shard of some work each time it is run.
type Task struct {
	// Name is a path without extension, for the task's script and logs.
	Name string
	// Command gets a last argument, I/N, for the Ith of N shards.
	Command []string
	Shards  int
	// Done reports whether a shard, from 1, has left its result. That, and not
	// an exit status, is what counts: a lost job may have none.
	Done func(shard int) bool
}

func (t Task) script() string { return t.Name + ".sh" }

func (t Task) log(shard string) string { return t.Name + "." + shard + ".log" }

// Queue runs some shards of a task and returns when none of them is running any
// more. Its error explains a failure; it does not decide one.
type Queue interface {
	run(ctx context.Context, t Task, shards []int) error
}

// Dispatcher runs tasks on a queue.
type Dispatcher struct {
	Queue   Queue
	Retries int
	// Grace is how long a result may take to show up on a network file system.
	Grace time.Duration
	Warnf func(format string, args ...any)
}

// Run runs the shards that are not done, and repeats those that fail or vanish.
func (d *Dispatcher) Run(ctx context.Context, t Task) error {
	pending := make([]int, t.Shards)
	for i := range pending {
		pending[i] = i + 1
	}
	if pending = slices.DeleteFunc(pending, t.Done); len(pending) == 0 {
		return nil
	}
	if err := writeScript(t); err != nil {
		return err
	}
	for attempt := 0; ; attempt++ {
		cause := d.Queue.run(ctx, t, pending)
		for deadline := time.Now().Add(d.Grace); ; time.Sleep(100 * time.Millisecond) {
			if pending = slices.DeleteFunc(pending, t.Done); len(pending) == 0 {
				return nil
			}
			if cause != nil || time.Now().After(deadline) {
				break
			}
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		reason := failure(t, pending[0], cause)
		if attempt == d.Retries {
			return fmt.Errorf("%s (after %d attempts)", reason, attempt+1)
		}
		d.Warnf("%s; trying again", reason)
	}
}

func failure(t Task, shard int, cause error) string {
	log := t.log(fmt.Sprint(shard))
	what := "was lost: it ended without a result"
	if cause != nil {
		what = "failed: " + cause.Error()
	}
	message := fmt.Sprintf("shard %d of %d %s", shard, t.Shards, what)
	text, err := os.ReadFile(log)
	if err != nil {
		return message
	}
	// Kaldi's scripts frame the job's own output with comment lines.
	for _, line := range slices.Backward(strings.Split(string(text), "\n")) {
		if line != "" && line[0] != '#' {
			return fmt.Sprintf("%s; %s ends with %q", message, log, line)
		}
	}
	return message + "; see " + log
}

// writeScript keeps the command's arguments away from the queue's own quoting.
func writeScript(t Task) error {
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(t.Name), 0o777); err != nil {
		return err
	}
	out := formats.CreateFile(t.script(), formats.Options{})
	fmt.Fprintf(out, "#!/bin/sh\ncd %s || exit 1\nexec %s \"${1:-$SLURM_ARRAY_TASK_ID}/%d\"\n", shell.Line{dir}, shell.Line(t.Command), t.Shards)
	return out.Commit()
}
