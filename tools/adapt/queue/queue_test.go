package queue_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/tools/adapt/queue"
)

// queueScript has the calling convention of Kaldi's run.pl.
const queueScript = `range=${1#JOB=}; log=$2; status=0
for i in $(seq ${range%:*} ${range#*:}); do
	$3 $4 $i >$(echo $log | sed s/JOB/$i/) 2>&1 || status=1
done
exit $status`

// flakyShard fails the first time as shard 2, and leaves no result the first time as shard 4.
const flakyShard = `shard=${1%/*}; echo run >>"$0/runs.$shard"
if [ ! -e "$0/tried.$shard" ]; then
	touch "$0/tried.$shard"
	[ $shard = 2 ] && { echo out of memory; exit 1; }
	[ $shard = 4 ] && exit 0
fi
touch "$0/result.$shard"`

func flakyTask(t *testing.T) (queue.Task, string) {
	dir := filepath.Join(t.TempDir(), "it's here")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	return queue.Task{
		Name: filepath.Join(t.TempDir(), "task"), Command: []string{"sh", "-c", flakyShard, dir}, Shards: 4,
		Done: func(shard int) bool {
			_, err := os.Stat(filepath.Join(dir, fmt.Sprint("result.", shard)))
			return err == nil
		},
	}, dir
}

func checkQueue(t *testing.T, q queue.Queue) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	task, dir := flakyTask(t)
	warnings := 0
	d := queue.Dispatcher{Queue: q, Retries: 1, Warnf: func(string, ...any) { warnings++ }}
	if err := d.Run(t.Context(), task); err != nil || warnings != 1 {
		t.Fatalf("%v, with %d warnings", err, warnings)
	}
	for shard, want := range []int{1, 2, 1, 2} {
		if runs, _ := os.ReadFile(filepath.Join(dir, fmt.Sprint("runs.", shard+1))); strings.Count(string(runs), "run") != want {
			t.Errorf("shard %d left %q, want %d runs", shard+1, runs, want)
		}
	}
	task, _ = flakyTask(t)
	d.Retries = 0
	if err := d.Run(t.Context(), task); err == nil || !strings.Contains(err.Error(), `task.2.log ends with "out of memory"`) {
		t.Errorf("without retries: %v", err)
	}
}

func TestQueueScriptRetriesFailedAndLostShards(t *testing.T) {
	checkQueue(t, queue.KaldiScript{"sh", "-c", queueScript, "queue"})
}

func TestSlurmRetriesFailedAndLostShards(t *testing.T) {
	if _, err := exec.LookPath("sbatch"); err != nil || os.Getenv("ACCENTKIT_TEST_SLURM") == "" {
		t.Skip("submits real jobs: set ACCENTKIT_TEST_SLURM on a one-node Slurm")
	}
	checkQueue(t, queue.Slurm{})
}
