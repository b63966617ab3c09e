package nnet3

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/accentkit/accentkit/internal/option"
)

// command is one of Kaldi's programs with its arguments.
type command []string

// bench is a temporary folder in which programs run. Kaldi gives some arguments to a shell,
// so they name only files of this folder, and number the utterances and speakers.
type bench struct {
	ctx      context.Context
	dir, bin string
}

// newBench links the files, given by their names on the bench. An empty path is left out.
func (n *Network) newBench(ctx context.Context, files map[string]string) (*bench, error) {
	dir, err := os.MkdirTemp("", "accentkit-kaldi-")
	if err != nil {
		return nil, err
	}
	b := &bench{ctx, dir, cmp.Or(n.Bin, os.Getenv("KALDI_BIN"))}
	for name, path := range files {
		if path != "" && err == nil {
			err = b.link(name, path)
		}
	}
	if err != nil {
		b.remove()
	}
	return b, err
}

func (b *bench) remove() { _ = os.RemoveAll(b.dir) }

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) link(name, path string) error {
	path, err := filepath.Abs(path)
	if _, missing := os.Stat(path); err != nil || missing != nil || os.Symlink(path, b.path(name)) == nil {
		return cmp.Or(err, missing)
	}
	data, err := os.ReadFile(path) // not every system has links
	if err != nil {
		return err
	}
	return b.write(name, data)
}

func (b *bench) write(name string, data []byte) error { return os.WriteFile(b.path(name), data, 0o600) }

// find takes several folders, as the PATH does, since Kaldi's own build has many.
func (b *bench) find(program string) (string, error) {
	where, names := "on the PATH", []string{program}
	if b.bin != "" {
		where, names = "in "+b.bin, nil
	}
	for _, dir := range filepath.SplitList(b.bin) {
		if dir, err := filepath.Abs(dir); err == nil {
			names = append(names, filepath.Join(dir, program))
		}
	}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return filepath.Abs(path)
		}
	}
	return "", option.Errorf("a neural model needs Kaldi, and %s is not %s; install it with `micromamba create -p ./kaldi -c conda-forge kaldi`, "+
		"and name kaldi/bin with recogniser.Files.KaldiBin or KALDI_BIN", program, where)
}

// run pipes each command into the next.
func (b *bench) run(commands ...command) error { return b.read(nil, commands...) }

// read also gives the last command's output to a function, unless that is nil.
func (b *bench) read(output func(io.Reader) error, commands ...command) error {
	ctx, stop := context.WithCancel(b.ctx)
	defer stop()
	var (
		started []*exec.Cmd
		logs    = make([]log, len(commands))
		pipe    *os.File
		err     error
	)
	for i := 0; i < len(commands) && err == nil; i++ {
		var c *exec.Cmd
		if c, pipe, err = b.start(ctx, commands[i], pipe, &logs[i]); err == nil {
			started = append(started, c)
		}
	}
	if err == nil && output != nil {
		err = output(pipe)
	} else if err == nil {
		_, err = io.Copy(io.Discard, pipe)
	}
	if _ = pipe.Close(); len(started) < len(commands) {
		stop()
	}
	var explained, silent error
	for i, c := range started {
		// A program that only lost its pipe says nothing, and is not the cause.
		if failed := c.Wait(); failed != nil && logs[i].complaint() != "" {
			explained = cmp.Or(explained, fmt.Errorf("%s failed: %s", commands[i][0], logs[i].complaint()))
		} else if failed != nil {
			silent = fmt.Errorf("%s failed: %w%s", commands[i][0], failed, logs[i].lastLines())
		}
	}
	return cmp.Or(b.ctx.Err(), explained, err, silent)
}

// start closes its input, and returns the program's output.
func (b *bench) start(ctx context.Context, line command, input *os.File, stderr io.Writer) (*exec.Cmd, *os.File, error) {
	defer func() { _ = input.Close() }()
	path, err := b.find(line[0])
	if err != nil {
		return nil, nil, err
	}
	output, stdout, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	c := exec.CommandContext(ctx, path, append([]string{"--print-args=false"}, line[1:]...)...)
	c.Dir, c.Stdout, c.Stderr, c.WaitDelay = b.dir, stdout, stderr, time.Second
	if input != nil {
		c.Stdin = input
	}
	// The number of threads would change the last digits of a result.
	c.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	endWithParent(c)
	if err = errors.Join(c.Start(), stdout.Close()); err != nil {
		return nil, nil, errors.Join(err, output.Close())
	}
	return c, output, nil
}

// log keeps the end of what a program says.
type log struct{ text []byte }

func (l *log) Write(p []byte) (int, error) {
	const kept = 1 << 16
	l.text = append(l.text, p...)
	l.text = l.text[max(len(l.text)-kept, 0):]
	return len(p), nil
}

// complaint returns the program's first error, without the stack trace.
func (l *log) complaint() string {
	for line := range bytes.Lines(l.text) {
		if bytes.HasPrefix(line, []byte("ERROR")) || bytes.HasPrefix(line, []byte("ASSERTION_FAILED")) {
			return string(bytes.TrimSpace(line))
		}
	}
	return ""
}

func (l *log) lastLines() string {
	const shown = 3
	lines := strings.FieldsFunc(string(l.text), func(r rune) bool { return r == '\n' })
	return strings.Join(append([]string{""}, lines[max(len(lines)-shown, 0):]...), "\n  ")
}
