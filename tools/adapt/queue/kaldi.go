package queue

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/accentkit/accentkit/internal/shell"
)

// KaldiScript is a queue script with its options, such as run.pl, or queue.pl --mem 2G.
type KaldiScript []string

// Check reports whether the script exists and can handle files under dir.
func (k KaldiScript) Check(dir string) error {
	if len(k) == 0 {
		return errors.New("the queue command is empty")
	}
	if _, err := exec.LookPath(k[0]); err != nil {
		return err
	}
	// The scripts pass paths to a shell unquoted, and number every "JOB" in them.
	if !shell.Plain(dir) || strings.Contains(dir, "JOB") {
		return fmt.Errorf("%s cannot handle the folder name %q; choose one without blanks, shell characters or JOB", k[0], dir)
	}
	return nil
}

func (k KaldiScript) run(ctx context.Context, t Task, shards []int) error {
	// The scripts take one range of jobs, so a retry submits each run of them.
	var group errgroup.Group
	for len(shards) > 0 {
		n := 1
		for n < len(shards) && shards[n] == shards[0]+n {
			n++
		}
		args := append(k[1:len(k):len(k)], fmt.Sprintf("JOB=%d:%d", shards[0], shards[n-1]), t.log("JOB"), "sh", t.script(), "JOB")
		group.Go(func() error {
			_, err := output(ctx, k[0], args...)
			return err
		})
		shards = shards[n:]
	}
	return group.Wait()
}

// output runs a program. Its error quotes what the program said.
func output(ctx context.Context, program string, args ...string) (string, error) {
	out, err := exec.CommandContext(ctx, program, args...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && len(exit.Stderr) > 0 {
		err = errors.New(strings.Join(strings.Fields(string(exit.Stderr)), " "))
	} else if err != nil {
		err = fmt.Errorf("%s: %w", program, err)
	}
	return strings.TrimSpace(string(out)), err
}
