package app_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/tools/internal/app"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

func run(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = app.Program().Run(&cli.Env{Context: t.Context(), Stdin: strings.NewReader(""), Stdout: &out, Stderr: &errs}, args)
	return status, out.String(), errs.String()
}

func TestEveryHelpHasAnExample(t *testing.T) {
	for _, c := range app.Program().Commands {
		status, stdout, stderr := run(t, append(strings.Fields(c.Path), "--help")...)
		if _, example, _ := strings.Cut(stdout, "Example:"); status != 0 || !strings.Contains(example, c.Path) {
			t.Errorf("%s --help: status %d, %s%s", c.Path, status, stdout, stderr)
		}
	}
}

func TestExitStatuses(t *testing.T) {
	for line, want := range map[string]int{
		"--version":           0,
		"help model merge":    0,
		"info no-such-file":   1,
		"info":                2,
		"model":               2,
		"no-such-command":     2,
		"formats --jobs -1":   2,
		"HResults -Y a b":     2,
		"HResults only-one":   2,
		"HResults -C missing": 1,
	} {
		if got, _, stderr := run(t, strings.Fields(line)...); got != want || (stderr == "") != (want == 0) {
			t.Errorf("%s: status %d, want %d; %s", line, got, want, stderr)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestLostResultsFailTheCommand(t *testing.T) {
	var stderr bytes.Buffer
	status := app.Program().Run(&cli.Env{Context: t.Context(), Stdout: fullDisk{}, Stderr: &stderr}, []string{"completion", "bash"})
	if status != 1 || !strings.Contains(stderr.String(), "no space left") {
		t.Errorf("status %d: %s", status, &stderr)
	}
}
