package formats

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
)

// ErrCommand is the cause when a path is a piped command and
// [Options.AllowCommands] is off.
var ErrCommand = errors.New("this is a piped command; pass --allow-commands to run it")

func shell(line string, opts Options) (*exec.Cmd, error) {
	if !opts.AllowCommands {
		return nil, ErrCommand
	}
	name, flag := "sh", "-c"
	if runtime.GOOS == "windows" {
		name, flag = "cmd", "/C"
	}
	cmd := exec.CommandContext(context.Background(), name, flag, line)
	cmd.Stderr = os.Stderr
	return cmd, nil
}

// commandReader reads a command's output. A failure of the command replaces
// the end of file, so that output cut short is not taken for the whole.
type commandReader struct {
	cmd  *exec.Cmd
	pipe io.ReadCloser
	end  error
}

func readCommand(line string, opts Options) (*commandReader, error) {
	cmd, err := shell(line, opts)
	if err != nil {
		return nil, err
	}
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &commandReader{cmd: cmd, pipe: pipe}, cmd.Start()
}

func (r *commandReader) Read(p []byte) (int, error) {
	if r.end != nil {
		return 0, r.end
	}
	n, err := r.pipe.Read(p)
	if err != nil {
		r.end = err
		if failed := r.cmd.Wait(); failed != nil {
			r.end = fmt.Errorf("the command failed: %w", failed)
		}
	}
	return n, r.end
}

func (r *commandReader) Close() error {
	if r.end == nil {
		r.end = os.ErrClosed
		_ = r.pipe.Close()
		_ = r.cmd.Wait() // it may die of the closed pipe, which the reader chose
	}
	return nil
}

// commandOutput is what a command printed, and how it ended.
type commandOutput struct {
	path string
	data []byte
	err  error
}

// OpenCommand opens a command, ending in "|", that the input names. The first
// one runs only once, although each sniffer and then the reader opens it.
func (in *Input) OpenCommand(path string) (*Input, error) {
	c := in.first
	if c == nil || c.path != "" && c.path != path {
		return Open(path, in.Options)
	}
	if c.path == "" {
		output, err := Open(path, in.Options)
		if err != nil {
			return nil, err
		}
		defer output.Close()
		c.path = path
		c.data, c.err = io.ReadAll(output)
	}
	if c.err != nil {
		return nil, fileError(path, c.err)
	}
	return NewInput(bytes.NewReader(c.data), path, in.Options)
}

// commandWriter feeds a command's input.
type commandWriter struct {
	io.WriteCloser
	cmd *exec.Cmd
}

func writeCommand(line string, opts Options) (*commandWriter, error) {
	cmd, err := shell(line, opts)
	if err != nil {
		return nil, err
	}
	cmd.Stdout = opts.stdout()
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	return &commandWriter{pipe, cmd}, cmd.Start()
}

func (w *commandWriter) Close() error {
	closeErr := w.WriteCloser.Close()
	if err := w.cmd.Wait(); err != nil {
		return fmt.Errorf("the command failed: %w", err)
	}
	return closeErr
}

func (o Options) stdout() io.Writer {
	if o.Stdout != nil {
		return o.Stdout
	}
	return os.Stdout
}
