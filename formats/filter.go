package formats

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"

	spell "github.com/accentkit/accentkit/internal/shell"
)

// Filter is what files of some kind pass through, as with HTK's HNETFILTER.
type Filter struct {
	// Command prints a file, or stores its own input as one; each $ stands for the
	// file's name. It needs [Options.AllowCommands]. Empty means gzip, which does not.
	Command string
	// Suffix follows the name on disk, as in "gunzip -c $.gz".
	Suffix string
}

// Filtered returns the options for a file of one kind, which then passes through
// that kind's filter if it has one. [Read] and [Format.WriteFile] do this themselves.
func (o Options) Filtered(kind Kind) Options {
	o.filtered = kind
	return o
}

// Stored returns the name on disk of the file that [OpenFile] would read.
func (o Options) Stored(name string) string {
	f, ok := o.InputFilters[o.filtered]
	if !ok {
		return name
	}
	for _, stored := range []string{name + f.Suffix, name + f.Suffix + ".gz"} { // gunzip tries both
		if _, err := os.Stat(stored); err == nil {
			return stored
		}
	}
	return name
}

// line returns the command for a file. Names come from scripts, so the shell must not interpret them.
func (f Filter) line(name string, opts Options) (string, error) {
	switch {
	case !opts.AllowCommands:
		return "", fmt.Errorf("the filter %q: %w", f.Command, ErrCommand)
	case !spell.Plain(name) && strings.ContainsAny(f.Command, "\"'`"):
		return "", fmt.Errorf("this name needs quotes, which cannot be put into the filter %q; rename the file", f.Command)
	}
	return strings.ReplaceAll(f.Command, "$", spell.Line{name}.String()), nil
}

func (f Filter) open(name string, opts Options) (*Input, error) {
	stored, opts := opts.Stored(name), opts.Filtered("")
	if info, err := os.Stat(stored); f.Command == "" || err == nil && info.IsDir() {
		in, err := OpenFile(stored, opts)
		if err == nil {
			in.Name = name
		}
		return in, err
	} else if err == nil {
		opts.Trace.opened(stored, info)
	}
	line, err := f.line(name, opts)
	if err != nil {
		return nil, fileError(name, err)
	}
	r, err := readCommand(line, opts)
	if err != nil {
		return nil, fileError(name, err)
	}
	in, err := owning(r, name, opts)
	if err == nil && len(in.Head()) == 0 && in.headErr != nil {
		return nil, errors.Join(in.Errorf("the filter %q: %w", line, in.headErr), in.Close())
	}
	return in, err
}

func (f Filter) create(name string, opts Options) *Output {
	opts = opts.Filtered("")
	if f.Command == "" {
		out := CreateFile(name+f.Suffix, opts)
		out.compress = true
		return out
	}
	// The command replaces the file itself, so it must not start before the data is whole.
	var data bytes.Buffer
	out := NewOutput(&data, name, opts)
	out.deliver = func() error {
		line, err := f.line(name, opts)
		if err != nil {
			return err
		}
		cmd, err := shell(line, opts)
		if err != nil {
			return err
		}
		if cmd.Stdin, cmd.Stdout = &data, opts.stdout(); cmd.Run() != nil {
			return fmt.Errorf("the filter %q failed", line)
		}
		return nil
	}
	return out
}
