// Package release_test checks that what was released still works: its commands,
// its flags and its files. "make api" does the same for the exported API.
package release_test

import (
	"cmp"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/compat-tests/internal/scripttest"
)

// takes reports whether the parser takes a command with all the flags, and what
// it said. The command never runs, because an unknown flag ends the line: that
// must be the parser's first complaint.
func takes(t *testing.T, command string, flags ...string) (said string, ok bool) {
	t.Helper()
	args := strings.Fields(command)[1:]
	for _, flag := range flags {
		parts := strings.Split(flag, "=")
		name, values := parts[0], parts[1:]
		switch {
		case len(values) == 0:
			// A switch that now took a value would take --encoding, and leave an unknown flag.
			args = append(args, name, "--encoding", "--left-over")
			continue
		case strings.HasPrefix(name, "--"):
			name += "="
		}
		// The first value is joined to the flag, so that a switch would refuse it.
		for _, value := range values {
			args, name = append(args, name+cmp.Or(value, "7")), ""
		}
	}
	cmd := exec.CommandContext(t.Context(), scripttest.Binary(t), append(args, "--end-of-line")...)
	cmd.Dir = t.TempDir()
	out, err := cmd.CombinedOutput()
	return string(out), err != nil && strings.Contains(string(out), "unknown flag --end-of-line")
}

func TestReleasedFlagsAreTaken(t *testing.T) {
	list, err := os.ReadFile("testdata/flags.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(list)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		command, flags, _ := strings.Cut(line, ":")
		if said, ok := takes(t, command, strings.Fields(flags)...); !ok {
			t.Errorf("%s no longer takes its released flags: %s", command, said)
		}
	}
}

func TestChangedFlagsAreNoticed(t *testing.T) {
	for _, line := range []string{
		"accentkit gone:", "accentkit model gone:",
		"accentkit check: --gone", "accentkit check: --json=", "accentkit check: --from",
		"accentkit HResults: -Y", "accentkit HResults: -c=", "accentkit HResults: -a", "accentkit HResults: -e=",
	} {
		command, flags, _ := strings.Cut(line, ":")
		if _, ok := takes(t, command, strings.Fields(flags)...); ok {
			t.Errorf("%s passed", line)
		}
	}
}
