// Package testenv finds what tests need from outside the repository: the shared
// speech and files, and the real toolkits. It serves this module's tests only.
package testenv

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns the folder that holds go.mod.
func Root(tb testing.TB) string {
	tb.Helper()
	if errRoot != nil {
		tb.Fatal(errRoot)
	}
	return root
}

// Found once, since tests may change the working folder.
var root, errRoot = findRoot()

func findRoot() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil; dir = filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir, nil
		}
		if dir == filepath.Dir(dir) {
			err = errors.New("no go.mod above the working folder")
		}
	}
	return "", err
}

// Shared returns a path under the folder "shared" beside the repository. If it
// is absent the test is skipped, or fails when CI is set.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(append([]string{Root(tb), "..", "shared"}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("CI needs ../shared: %v", err)
		}
		tb.Skipf("needs ../shared: %v", err)
	}
	return path
}

// HTK returns the path of a real HTK tool under HTK_BIN, or skips the test.
func HTK(tb testing.TB, tool string) string {
	tb.Helper()
	return find(tb, "HTK_BIN", tool)
}

// Kaldi returns the path of a real Kaldi tool under KALDI_BIN, or skips the test.
func Kaldi(tb testing.TB, tool string) string {
	tb.Helper()
	return find(tb, "KALDI_BIN", tool)
}

// find treats the variable as a search path, since Kaldi has several folders.
func find(tb testing.TB, variable, tool string) string {
	tb.Helper()
	dirs := filepath.SplitList(os.Getenv(variable))
	if len(dirs) == 0 {
		tb.Skipf("needs the real %s: set %s", tool, variable)
	}
	for _, dir := range dirs {
		if path, err := exec.LookPath(filepath.Join(dir, tool)); err == nil {
			return path
		}
	}
	tb.Fatalf("%s is set but holds no %s", variable, tool)
	return ""
}

// Run runs a program in dir and returns its standard output. A failure ends the test.
func Run(tb testing.TB, dir, program string, args ...string) string {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), program, args...)
	cmd.Dir = dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		tb.Fatalf("%s: %v\n%s%s", cmd, err, out, exit.Stderr)
	} else if err != nil {
		tb.Fatalf("%s: %v", cmd, err)
	}
	return string(out)
}
