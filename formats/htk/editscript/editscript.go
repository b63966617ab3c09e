// Package editscript reads and writes the edit scripts of HLEd, "htk-hled", and
// of HDMan, "htk-hdman".
//
// Each line is a command of two letters, in either case, and its arguments,
// which are HTK strings. A line that starts with # is a comment. HLEd's old names
// of one letter are read too. [LabelCommands] and [DictionaryCommands] list the commands.
package editscript

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

// syntax describes a command. In args, [ marks optional arguments and ... any number.
type syntax struct{ name, old, args, does string }

type language []syntax

var labelLanguage = language{
	{"CH", "C", "X A Y B", "change Y to X between the contexts A and B"},
	{"DC", "X", "A ...", "define the context A as a set of labels"},
	{"DE", "D", "...", "delete labels"},
	{"DL", "", "[N]", "delete the current level, or level N"},
	{"EX", "E", "", "expand words by the dictionary, or else labels such as A_B_C"},
	{"FG", "I", "X", "fill gaps between labels with X"},
	{"FI", "F", "A Y B", "count Y between the contexts A and B"},
	{"IS", "", "A B", "insert A at the start and B at the end"},
	{"IT", "Z", "", "from here on, match triphones by their centres"},
	{"LC", "L", "[X]", "add left contexts, with X for the first label"},
	{"ME", "M", "X ...", "merge a sequence of labels into X"},
	{"ML", "", "N", "move to level N"},
	{"NB", "V", "X", "look past X for a context"},
	{"RC", "G", "[X]", "add right contexts, with X for the last label"},
	{"RE", "R", "X ...", "replace labels by X"},
	{"SB", "B", "X", "let X stand for the ends of the utterance in contexts"},
	{"SO", "S", "", "sort labels by time"},
	{"SP", "", "", "split levels into alternatives"},
	{"TC", "T", "[X [Y]]", "make triphones, with X and Y at the ends"},
	{"WB", "W", "X", "let no context cross X"},
}

var dictionaryLanguage = language{
	{"AS", "", "...", "append each silence to a copy of each pronunciation"},
	{"CR", "", "X A Y B", "replace the phone Y by X between the contexts A and B"},
	{"DC", "", "X ...", "define the context X as a set of phones"},
	{"DD", "", "X ...", "delete the pronunciation of X that starts with these phones"},
	{"DP", "", "...", "delete phones"},
	{"DS", "", "source", "delete a pronunciation from this source, unless it is the only one"},
	{"DW", "", "...", "delete words"},
	{"FW", "", "...", "give each of these words W phones of its own, W.A"},
	{"IR", "", "", "read the source without quotes and escapes"},
	{"LC", "", "[X]", "add left contexts, with X for the first phone"},
	{"LP", "", "", "put phones in lower case"},
	{"LW", "", "", "put words in lower case"},
	{"MP", "", "X ...", "merge a sequence of phones into X"},
	{"RC", "", "[X]", "add right contexts, with X for the last phone"},
	{"RP", "", "X ...", "replace phones by X"},
	{"RS", "", "cmu", "remove stress digits"},
	{"RW", "", "X ...", "replace words by X"},
	{"SP", "", "X ...", "split the phone X into a sequence"},
	{"TC", "", "[X [Y]]", "make triphones, with X and Y at the ends"},
	{"UP", "", "", "put phones in upper case"},
	{"UW", "", "", "put words in upper case"},
}

func init() {
	formats.Register(formats.Format{
		Name: "htk-hled", Kind: (*edits.Labels)(nil).DataKind(), Description: "HLEd edit script", Extensions: []string{".led"},
		Sniff: labelLanguage.sniff, Read: formats.ReadOne(ReadLabels),
		Write: formats.WriteOne(func(out *formats.Output, s *edits.Labels) error { return write(out, s.Script) }),
	})
	formats.Register(formats.Format{
		Name: "htk-hdman", Kind: (*edits.Dictionary)(nil).DataKind(), Description: "HDMan edit script", Extensions: []string{".ded"},
		Sniff: dictionaryLanguage.sniff, Read: formats.ReadOne(ReadDictionary),
		Write: formats.WriteOne(func(out *formats.Output, s *edits.Dictionary) error { return write(out, s.Script) }),
	})
}

// LabelCommands describes HLEd's commands, one on each line.
func LabelCommands() string { return labelLanguage.summary() }

// DictionaryCommands describes HDMan's commands, one on each line.
func DictionaryCommands() string { return dictionaryLanguage.summary() }

func (l language) summary() string {
	var b strings.Builder
	for _, s := range l {
		fmt.Fprintf(&b, "%s %-8s  %s\n", s.name, s.args, s.does)
	}
	return b.String()
}

func (l language) find(name string) (syntax, bool) {
	at := slices.IndexFunc(l, func(s syntax) bool { return strings.EqualFold(s.name, name) || s.old != "" && s.old == name })
	if at < 0 {
		return syntax{}, false
	}
	return l[at], true
}

// arity returns the least and the greatest number of arguments.
func (s syntax) arity() (least, most int) {
	for arg := range strings.FieldsSeq(s.args) {
		if arg == "..." {
			return least, formats.MaxCount
		}
		if most++; arg[0] != '[' {
			least++
		}
	}
	return least, most
}

func (l language) sniff(in *formats.Input) formats.Confidence {
	good, bad, old := 0, 0, 0
	for _, row := range in.HeadFields() {
		s, known := l.find(row[0])
		switch least, most := s.arity(); {
		case row[0][0] == '#':
		case !known || len(row)-1 < least || len(row)-1 > most:
			bad++
		case len(row[0]) == 1:
			old++
		default:
			good++
		}
	}
	switch {
	case bad == 0 && good > 0:
		return formats.Likely + 25
	case good > 2*bad:
		return formats.Likely
	case good+old > bad:
		return formats.Possible
	}
	return formats.No
}

// ReadLabels reads a script for HLEd.
func ReadLabels(in *formats.Input) (*edits.Labels, error) {
	s, err := labelLanguage.read(in)
	return &edits.Labels{Script: s}, err
}

// ReadDictionary reads a script for HDMan.
func ReadDictionary(in *formats.Input) (*edits.Dictionary, error) {
	s, err := dictionaryLanguage.read(in)
	return &edits.Dictionary{Script: s}, err
}

func (l language) read(in *formats.Input) (edits.Script, error) {
	var script edits.Script
	lines := in.Lines()
	for lines.Next() {
		var fields []string
		for f, rest, _, ok := quoting.Cut(lines.Text()); ok; f, rest, _, ok = quoting.Cut(rest) {
			fields = append(fields, f)
		}
		// As in HTK, a command that has all its arguments may be followed by another.
		for at := 0; at < len(fields) && !strings.HasPrefix(fields[at], "#"); {
			c, err := l.command(fields[at:], lines.Field(at))
			if err != nil {
				return script, err
			}
			script.Commands, at = append(script.Commands, c), at+1+len(c.Args)
		}
	}
	return script, lines.Err()
}

func (l language) command(fields []string, at formats.Position) (edits.Command, error) {
	s, known := l.find(fields[0])
	least, most := s.arity()
	c := edits.Command{Name: s.name, Args: fields[1:min(len(fields), most+1)], Position: at}
	switch {
	case !known:
		return c, at.Errorf("found %.40q, expected a command; the option -Q lists them", fields[0])
	case len(c.Args) < least || slices.Contains(c.Args, ""):
		return c, at.Errorf("found %q, expected %s %s", c, s.name, s.args)
	case s.name == "RS" && c.Args[0] != "cmu":
		return c, at.Errorf("found the stress system %q, expected cmu", c.Args[0])
	case strings.Contains(s.args, "N") && len(c.Args) > 0:
		if n, err := strconv.Atoi(c.Args[0]); err != nil || n < 1 || n > 99 {
			return c, at.Errorf("found %.40q, expected a level from 1 to 99", c.Args[0])
		}
	}
	return c, nil
}

func write(out *formats.Output, s edits.Script) error {
	for _, c := range s.Commands {
		line := []byte(c.Name)
		for _, arg := range c.Args {
			line = quoting.Append(append(line, ' '), arg, quoting.Style{})
		}
		_, _ = out.Write(append(line, '\n'))
	}
	return nil
}
