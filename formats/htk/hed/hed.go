// Package hed reads and writes the edit scripts of HHEd (htk-hed).
//
// A script is a series of commands, each two letters and its arguments, with
// any white space between them:
//
//	AT 2 4 0.2 {sil.transP}
//	TI "silst" {sil.state[3],sp.state[2]}
//	MU +2 {*.state[2-4].mix}
//
// Package itemlist describes the lists in braces. An optional argument must be
// on its command's line. Between commands, # and // start a comment, which
// HHEd itself does not allow and which is not written back.
package hed

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

const (
	// Format is the name of the format.
	Format = "htk-hed"
	// DataKind is the kind of data of a [Script].
	DataKind formats.Kind = "model-edit-script"
)

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: DataKind, Description: "HHEd edit script",
		Extensions: []string{".hed"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// Script is a series of commands.
type Script struct {
	Commands []Command
}

// DataKind implements [formats.Item].
func (*Script) DataKind() formats.Kind { return DataKind }

// Command is one command. Its arguments have the right number and form.
type Command struct {
	Name     string // in upper case
	Args     []string
	Items    *itemlist.List // nil if there is none
	Position formats.Position
	items    string
}

// Int returns argument i, a whole number.
func (c Command) Int(i int) int {
	n, _ := strconv.Atoi(c.Args[i])
	return n
}

// Float returns argument i, a number.
func (c Command) Float(i int) float64 {
	v, _ := formats.ParseNumber(c.Args[i])
	return v
}

// signatures give each command's arguments: i is a whole number, f a number, s
// a string and l an item list. Those after ? may be left out. * repeats the
// last to the end of the line, and # as often as the number before it says.
// CQS is from HTS, whose question files are scripts in all else.
var signatures = map[string]string{
	"AT": "iifl", "AU": "s", "CL": "s", "CO": "s", "DP": "si#s", "FA": "f", "FC": "", "FV": "s", "HK": "s", "JO": "if",
	"LS": "s", "LT": "s", "MD": "il", "MM": "sl", "MT": "s?s", "MU": "il", "NC": "isl", "PR": "", "PS": "if?i",
	"QS": "sl", "RC": "is?l", "RM": "s", "RN": "s", "RO": "f?s", "RT": "iil", "SH": "", "SK": "s", "SS": "i",
	"ST": "s", "SU": "i#i", "SW": "ii", "TB": "fsl", "TC": "fsl", "TI": "sl", "TR": "i", "UT": "l", "XF": "s",
	"CQS": "ss",
	"MG":  "fss*", "PL": "fss*", "CB": "fss*", "RB": "fsss",
}

// shared are the names that HLEd's or HDMan's scripts have too.
var shared = []string{"TC", "SH", "RC"}

func sniff(in *formats.Input) formats.Confidence {
	text := string(in.TextHead())
	script, err := parse(text, in.Name)
	telling := slices.ContainsFunc(script.Commands, func(c Command) bool {
		return c.Items != nil || len(c.Args) > 0 && !slices.Contains(shared, c.Name)
	})
	hasItems := slices.ContainsFunc(script.Commands, func(c Command) bool { return c.Items != nil })
	switch {
	case hasItems && (err == nil || !in.Whole()):
		return formats.Certain - 10
	case hasItems:
		return formats.Likely + 10
	case telling && err == nil && strings.HasPrefix(strings.TrimSpace(text), script.Commands[0].Name):
		return formats.Likely + 10
	case telling && err == nil:
		return formats.Possible
	}
	return formats.No
}

// Load reads the script at path, which may be empty.
func Load(path string, opts formats.Options) (*Script, error) {
	opts = opts.Companion()
	opts.Format = Format
	return formats.Load[*Script](path, opts)
}

// Read reads a script.
func Read(in *formats.Input) (*Script, error) {
	var text strings.Builder
	lines := in.Lines()
	for lines.NextRaw() {
		text.Write(lines.Bytes())
		text.WriteByte('\n')
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	script, err := parse(text.String(), in.Name)
	if err != nil {
		return nil, err
	}
	return script, nil
}

// Write writes a script that was read, a command on each line.
func Write(out *formats.Output, s *Script) error {
	for _, c := range s.Commands {
		if _, err := io.WriteString(out, c.String()+"\n"); err != nil {
			return err
		}
	}
	return nil
}

// String spells the command on one line.
func (c Command) String() string {
	line := []byte(c.Name)
	for _, arg := range c.Args {
		style := quoting.Style{Quote: '"'}
		if _, ok := formats.ParseNumber(arg); ok {
			style.Quote = 0
		}
		line = quoting.Append(append(line, ' '), arg, style)
	}
	if c.items != "" {
		line = append(append(line, ' '), c.items...)
	}
	return string(line)
}

// Summarise implements [formats.Summariser].
func (s *Script) Summarise(sum *formats.Summary) {
	sum.Add("commands", float64(len(s.Commands)))
	for _, c := range s.Commands {
		sum.Note("command_names", c.Name)
	}
}

// Compare implements [formats.Comparer].
func (s *Script) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Script)
	if !ok {
		c.Differ("the second is not an HHEd script")
		return
	}
	if len(s.Commands) != len(o.Commands) {
		c.Differ("%d commands against %d", len(s.Commands), len(o.Commands))
	}
	for i := range min(len(s.Commands), len(o.Commands)) {
		if a, b := s.Commands[i].String(), o.Commands[i].String(); a != b {
			c.Differ("command %d: %.100s against %.100s", i+1, a, b)
		}
	}
}

// Check implements [formats.Checker]: it finds commands that come before those they need.
func (s *Script) Check(report func(formats.Problem)) {
	needs := map[string][]string{"TB": {"LS", "RO"}, "RC": {"LS", "RO"}, "FA": {"LS", "RO"}, "PS": {"LS", "RO"}, "AU": {"LT", "TB"}}
	seen := map[string]bool{}
	for _, c := range s.Commands {
		if earlier := needs[c.Name]; earlier != nil && !seen[c.Name] && !seen[earlier[0]] && !seen[earlier[1]] {
			report(formats.Problem{
				Position: c.Position, Severity: formats.Warning, Code: "command-order",
				Message: fmt.Sprintf("%s needs an earlier %s or %s", c.Name, earlier[0], earlier[1]),
			})
		}
		seen[c.Name] = true
	}
}
