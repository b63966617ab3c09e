//go:build unix

package commands_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
)

func manyLines() string {
	var text strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&text, "u%d the cat\n", i)
	}
	return text.String()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folderWith returns a folder that holds one file, and a check that the file is unchanged.
func folderWith(t *testing.T, name, content string) (dir string, unchanged func()) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	return dir, func() {
		t.Helper()
		if now, err := os.ReadFile(filepath.Join(dir, name)); err != nil || string(now) != content {
			t.Errorf("%s now has %d bytes, %v", name, len(now), err)
		}
	}
}

func filesIn(t *testing.T, dir string) int {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	return len(entries)
}

func TestASignalLeavesWhatWasThere(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			dir, unchanged := folderWith(t, "text", "u0 earlier\n")
			cmd := exec.CommandContext(t.Context(), scripttest.Binary(t), "convert", "-", "text", "--from", "kaldi-text")
			cmd.Dir = dir
			input, err := cmd.StdinPipe()
			must(t, err)
			must(t, cmd.Start())
			_, err = io.WriteString(input, manyLines()) // and stays open, so the output is never complete
			must(t, err)
			for deadline := time.Now().Add(time.Minute); filesIn(t, dir) == 1; time.Sleep(10 * time.Millisecond) {
				if time.Now().After(deadline) {
					t.Fatal("no temporary file appeared")
				}
			}
			must(t, cmd.Process.Signal(signal))
			if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != signal {
				t.Errorf("ended with %v", err)
			}
			if unchanged(); signal != syscall.SIGKILL && filesIn(t, dir) != 1 {
				t.Error("the temporary file is still there")
			}
		})
	}
}

func TestAClosedPipeEndsTheRunInSilence(t *testing.T) {
	dir, _ := folderWith(t, "text", manyLines())
	cmd := exec.CommandContext(t.Context(), scripttest.Binary(t), "convert", "text", "-")
	var complaints strings.Builder
	cmd.Dir, cmd.Stderr = dir, &complaints
	output, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	must(t, output.Close())
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 141 || complaints.Len() > 0 {
		t.Errorf("ended with %v, %q", err, &complaints)
	}
}

func TestNoRoomLeavesAnInputThatIsAlsoTheOutput(t *testing.T) {
	dir, unchanged := folderWith(t, "text", manyLines())
	cmd := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 100; exec "$0" convert text text`, scripttest.Binary(t))
	cmd.Dir = dir
	if said, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !strings.Contains(string(said), "text: ") {
		t.Errorf("ended with %v, %q", err, said)
	}
	if unchanged(); filesIn(t, dir) != 1 {
		t.Error("the temporary file is still there")
	}
}
