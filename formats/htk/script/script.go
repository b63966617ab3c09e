// Package script reads and writes HTK's scripts of file names, "htk-script", as
// given to -S.
//
// Each line holds a file, or for HCopy a source and a target. A name stands in
// quotes if it holds a blank; a backslash is part of it. A name may have the
// extended form name=file[first,last].
package script

import (
	"fmt"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/internal/pattern"
)

// DataKind is the kind of data of a [Script].
const DataKind formats.Kind = "file-list"

// Script is a list of files.
type Script struct {
	Lines []Line
}

// Line is the names on one line, of which there is at least one.
type Line struct {
	Names  []string
	Number int
}

// DataKind implements [formats.Item].
func (*Script) DataKind() formats.Kind { return DataKind }

// Summarise implements [formats.Summariser].
func (s *Script) Summarise(sum *formats.Summary) { sum.Add("entries", float64(len(s.Lines))) }

// Compare implements [formats.Comparer].
func (s *Script) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Script)
	if !ok {
		c.Differ("a list of files against %s data", other.DataKind())
		return
	}
	for i := range min(len(s.Lines), len(o.Lines)) {
		if a, b := s.Lines[i].Names, o.Lines[i].Names; !slices.Equal(a, b) {
			c.Differ("entry %d: %q against %q", i+1, a, b)
		}
	}
	if len(s.Lines) != len(o.Lines) {
		c.Differ("%d entries against %d", len(s.Lines), len(o.Lines))
	}
}

func init() {
	formats.Register(formats.Format{
		Name: "htk-script", Kind: DataKind, Description: "HTK script of file names (-S)",
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

var fileName = pattern.Lazy(`(?i)(^[^:]*[/\\].*\w\.[a-z]\w{1,4}|^[a-z]:[/\\].*|\.(wav|mfc|mfcc|plp|fbk|fbank|htk|sph|flac|mp3|lab|rec|lat))(\[\d+,\d+\])?$`)

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	if !rows.Foreign() && rows.Most(func(row []string) bool {
		names, err := split(strings.Join(row, " "))
		return err == nil && len(names) <= 2 && fileName().MatchString(names[0]) && fileName().MatchString(names[len(names)-1])
	}) {
		return formats.Likely + 16
	}
	return formats.No
}

func split(line string) ([]string, error) {
	var names []string
	for rest := strings.TrimLeft(line, " \t"); rest != ""; rest = strings.TrimLeft(rest, " \t") {
		end := strings.IndexAny(rest+" ", " \t")
		name, after := rest[:end], rest[end:]
		if q := rest[:1]; q == `"` || q == "'" {
			var closed bool
			if name, after, closed = strings.Cut(rest[1:], q); !closed {
				return nil, fmt.Errorf("the quote %s is not closed", q)
			}
		}
		names, rest = append(names, name), after
	}
	return names, nil
}

// Read reads a script.
func Read(in *formats.Input) (*Script, error) {
	s := &Script{}
	lines := in.Lines()
	for lines.Next() {
		names, err := split(lines.Text())
		if err != nil {
			return nil, lines.Errorf("%w", err)
		}
		s.Lines = append(s.Lines, Line{names, lines.Number()})
	}
	return s, lines.Err()
}

// Write writes a script.
func Write(out *formats.Output, s *Script) error {
	for _, line := range s.Lines {
		names := slices.Clone(line.Names)
		for i, name := range names {
			if name == "" || strings.ContainsAny(name, " \t") || name[0] == '"' || name[0] == '\'' {
				q := `"`
				if strings.Contains(name, q) {
					q = "'"
				}
				names[i] = q + name + q
			}
		}
		_, _ = out.WriteString(strings.Join(names, " ") + "\n")
	}
	return nil
}
