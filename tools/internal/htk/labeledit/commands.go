// Package labeledit holds HLEd and HDMan.
package labeledit

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/dict"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
)

// Commands returns the package's commands.
func Commands() []cli.Command {
	return []cli.Command{
		htkcli.Tool{
			Name: "HLEd", Summary: "Edit label files.", Operands: hledOperands,
			Example: "accentkit HLEd -l '*' -d dict -i phones.mlf mkphones.led words.mlf",
			New:     func() htkcli.Runner { return &hled{} },
		}.Command(),
		htkcli.Tool{
			Name: "HDMan", Summary: "Edit and merge dictionaries.", Operands: hdmanOperands,
			Example: "accentkit HDMan -m -w wordlist -n monophones -l dlog dict beep names",
			New:     func() htkcli.Runner { return &hdman{} },
		}.Command(),
	}
}

// read opens a file and hands it to a reader of its format.
func read[T any](opts formats.Options, path string, reader func(*formats.Input) (T, error)) (T, error) {
	in, err := formats.Open(path, opts)
	if err != nil {
		var none T
		return none, err
	}
	defer in.Close()
	return reader(in)
}

// tally counts names and remembers the order in which they came.
type tally struct {
	names  []string
	counts map[string]*int
}

func (t *tally) add(name string) {
	if t.counts == nil {
		t.counts = map[string]*int{}
	}
	count := t.counts[name]
	if count == nil {
		count = new(int)
		t.counts[name], t.names = count, append(t.names, name)
	}
	*count++
}

// save writes the names as a list, if a path is given.
func (t *tally) save(call *htkcli.Call, path string, style dict.Style) error {
	if path == "" {
		return nil
	}
	return formats.WriteFile(path, call.Options(), func(out *formats.Output) error {
		for _, name := range t.names {
			_, _ = out.Write(append(style.AppendName(nil, name), '\n'))
		}
		return nil
	})
}
