// Package edits holds the edit scripts of HTK's HLEd and HDMan.
package edits

import (
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Command is one command of a script.
type Command struct {
	Name     string // two capital letters
	Args     []string
	Position formats.Position
}

// String gives the command's name and arguments.
func (c Command) String() string { return strings.Join(append([]string{c.Name}, c.Args...), " ") }

// Script is a list of commands, each with as many arguments as it takes.
type Script struct {
	Commands []Command
}

type (
	// Labels is a script that edits labels.
	Labels struct{ Script }
	// Dictionary is a script that edits a dictionary.
	Dictionary struct{ Script }
)

// DataKind implements [formats.Item].
func (*Labels) DataKind() formats.Kind { return "label-edits" }

// DataKind implements [formats.Item].
func (*Dictionary) DataKind() formats.Kind { return "dictionary-edits" }

// Has reports whether the script uses a command.
func (s *Script) Has(name string) bool {
	return slices.ContainsFunc(s.Commands, func(c Command) bool { return c.Name == name })
}

func (s *Script) script() *Script { return s }

// Summarise implements [formats.Summariser].
func (s *Script) Summarise(sum *formats.Summary) {
	sum.Add("commands", float64(len(s.Commands)))
	for _, c := range s.Commands {
		sum.Note("uses", c.Name)
	}
}

// Compare implements [formats.Comparer].
func (s *Script) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(interface{ script() *Script })
	if !ok {
		c.Differ("an edit script against %s data", other.DataKind())
		return
	}
	a, b := s.Commands, o.script().Commands
	for i := range min(len(a), len(b)) {
		if a[i].Name != b[i].Name || !slices.Equal(a[i].Args, b[i].Args) {
			c.Differ("command %d: %s against %s", i+1, a[i], b[i])
			return
		}
	}
	if len(a) != len(b) {
		c.Differ("%d commands against %d", len(a), len(b))
	}
}
