package cli

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/accentkit/accentkit/internal/option"
)

// ErrReported makes a command exit with status 1 and print nothing more. A
// command returns it after it has reported a failed check or a difference.
var ErrReported = errors.New("failed")

// errFinished ends parsing early and successfully, after --help or --version.
var errFinished = errors.New("finished")

// Usagef returns an error about the command line, which exits with status 2.
func Usagef(format string, args ...any) error { return option.Errorf(format, args...) }

func exitStatus(env *Env, name string, err error) int {
	if err == nil || errors.Is(err, errFinished) {
		return 0
	}
	if !errors.Is(err, ErrReported) {
		fmt.Fprintf(env.Stderr, "%s: %s\n", name, AsFlags(err.Error()))
	}
	if _, usage := errors.AsType[option.Error](err); usage {
		return 2
	}
	return 1
}

// checkedWriter remembers a failed write, so that results lost to a full disk
// fail the command wherever they were printed.
type checkedWriter struct {
	w   io.Writer
	mu  sync.Mutex
	err error
}

func (c *checkedWriter) Write(p []byte) (n int, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err == nil {
		n, c.err = c.w.Write(p)
	}
	return n, c.err
}
