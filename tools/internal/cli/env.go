// Package cli runs commands: parsing, exit codes, warnings and progress.
package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"sync"

	"github.com/accentkit/accentkit/formats"
)

// Env is what a command gets from its process and from the global flags.
type Env struct {
	Context        context.Context `kong:"-"`
	Stdin          io.Reader       `kong:"-"`
	Stdout, Stderr io.Writer       `kong:"-"`

	Jobs          int    `group:"Global flags" env:"ACCENTKIT_JOBS" placeholder:"N" help:"Cores to use; all by default. It never changes a result."`
	Encoding      string `group:"Global flags" placeholder:"NAME" help:"Convert text input from this encoding (gbk, latin1, ...) to UTF-8."`
	AllowCommands bool   `group:"Global flags" help:"Run piped commands in Kaldi specifiers and scripts."`

	// InputFilters and OutputFilters come from the configuration of one of HTK's tools.
	InputFilters, OutputFilters map[formats.Kind]formats.Filter `kong:"-"`

	mu       sync.Mutex
	warnings map[string]int
	stage    Progress      // the bar of Report
	read     formats.Trace // so that no output replaces an input
}

// warningsShown bounds the warnings of one sort, so that one fault repeated on
// every line of a file does not bury the others.
const warningsShown = 20

// Options returns the options for reading and writing files.
func (e *Env) Options() formats.Options {
	return formats.Options{
		Encoding: e.Encoding, AllowCommands: e.AllowCommands, Warn: e.Warn, Stdin: e.Stdin, Stdout: e.Stdout, Trace: &e.read,
		InputFilters: e.InputFilters, OutputFilters: e.OutputFilters,
	}
}

// Warn prints a problem on standard error. It is safe for concurrent use.
func (e *Env) Warn(p formats.Problem) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.warnings == nil {
		e.warnings = map[string]int{}
	}
	e.warnings[p.Code]++
	switch n := e.warnings[p.Code]; {
	case n <= warningsShown || p.Code == "":
		fmt.Fprintln(e.Stderr, "warning:", AsFlags(p.String()))
	case n == warningsShown+1:
		fmt.Fprintf(e.Stderr, "warning: further warnings of this sort (%s) are not shown\n", p.Code)
	}
}

// Warnf prints a warning that has no position.
func (e *Env) Warnf(format string, args ...any) {
	e.Warn(formats.Problem{Message: fmt.Sprintf(format, args...)})
}

// Notef prints a line of information on standard error.
func (e *Env) Notef(format string, args ...any) {
	e.mu.Lock()
	defer e.mu.Unlock()
	fmt.Fprintf(e.Stderr, format+"\n", args...)
}

// Printf prints a result on standard output. A failed write fails the command.
func (e *Env) Printf(format string, args ...any) { fmt.Fprintf(e.Stdout, format, args...) }

// WriteJSON writes a value as indented JSON.
func WriteJSON[T any](w io.Writer, value T) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	return enc.Encode(value)
}
