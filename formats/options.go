package formats

import (
	"fmt"
	"io"
	"math"
	"strconv"
)

// Options control reading and writing. The zero value is ready to use.
type Options struct {
	// Format names the input's format; empty means detect it.
	Format string
	// Encoding names the character set of text input, such as "gbk", which is
	// then converted to UTF-8. When empty, bytes pass through unchanged.
	Encoding string
	// AllowCommands lets a path such as "gunzip -c x.gz |" run in a shell.
	AllowCommands bool
	// Settings holds values for the codecs' [Setting]s; a switch is "true".
	Settings map[string]string
	// Pedantic also warns of what is read correctly here but not by the file's
	// own toolkit, and of comments, which a copy would lose.
	Pedantic bool
	// Warn receives warnings; nil discards them.
	Warn func(Problem)
	// Trace, if set, notes the files that are read. An output may then replace
	// one of them only with data of the same kind.
	Trace *Trace
	// KeepInputs forbids even that, for an output that is no edit of an input.
	KeepInputs bool
	// Stdin and Stdout stand for "-"; nil means the process's own.
	Stdin  io.Reader
	Stdout io.Writer
	// InputFilters and OutputFilters say what files of each kind pass through.
	InputFilters, OutputFilters map[Kind]Filter

	filtered Kind // see [Options.Filtered]
}

// Warnf reports a warning.
func (o Options) Warnf(at Position, code, format string, args ...any) {
	if o.Warn != nil {
		o.Warn(Problem{Position: at, Severity: Warning, Code: code, Message: fmt.Sprintf(format, args...)})
	}
}

// With returns a copy of the options with one setting changed.
func (o Options) With(name, value string) Options {
	settings := map[string]string{name: value}
	for k, v := range o.Settings {
		if k != name {
			settings[k] = v
		}
	}
	o.Settings = settings
	return o
}

// Companion returns the options for a further file that a codec reads or
// writes, such as a symbol table: the format and settings do not carry over.
func (o Options) Companion() Options {
	o.Format, o.Settings = "", nil
	return o
}

// Switch reports whether the named switch is on.
func (o Options) Switch(name string) bool { return o.Settings[name] == "true" }

// Number returns the named setting as a finite number, or fallback if it is unset.
func (o Options) Number(name string, fallback float64) (float64, error) {
	s, ok := o.Settings[name]
	if !ok {
		return fallback, nil
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("--%s: found %q, expected a number", name, s)
	}
	return v, nil
}
