// Package hmmlist reads and writes HTK's lists of models (htk-hmmlist).
//
// Each line names a logical model. In a tied list a second name on the line is
// the physical model that stands for it:
//
//	sil
//	k-ae+t
//	g-ae+t k-ae+t
//
// Names follow HTK's rules for quotes and backslashes. A line that is repeated
// is kept; a logical name with two different physical models is an error.
package hmmlist

import (
	"bytes"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

// Format is the name of the format.
const Format = "htk-hmmlist"

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.ListKind, Description: "HTK model list or tied list",
		Extensions: []string{".list", ".mlist"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

func sniff(in *formats.Input) formats.Confidence {
	rows := in.HeadFields()
	single, contexts, sameCentre, paths := 0, 0, 0, 0
	for _, fields := range rows {
		if len(fields) > 2 || strings.HasPrefix(fields[0], "#!") || len(fields[0]) > 100 {
			return formats.No
		}
		left, centre, right := hmm.SplitContext(fields[0])
		if left != "" && right != "" {
			contexts++
		}
		if len(fields[0]) > 4 && strings.ContainsAny(fields[0], "/.=") {
			paths++
		}
		if len(fields) == 1 {
			single++
		} else if hmm.Centre(fields[1]) == centre {
			sameCentre++
		}
	}
	switch pairs := len(rows) - single; {
	case len(rows) == 0 || 2*paths > len(rows):
		return formats.No
	case 4*contexts > len(rows) && 2*sameCentre >= pairs:
		return formats.Likely + 20
	case 2*contexts > len(rows) || pairs > 0 && tiesToItsOwn(rows):
		return formats.Likely + 10
	case pairs == 0:
		return formats.Likely - 10
	case 2*sameCentre > pairs || single > 2*pairs:
		return formats.Possible + 10
	}
	return formats.Possible - 15
}

// tiesToItsOwn reports whether every second name also has a line to itself.
func tiesToItsOwn(rows [][]string) bool {
	alone := map[string]bool{}
	for _, fields := range rows {
		alone[fields[0]] = alone[fields[0]] || len(fields) == 1
	}
	return !slices.ContainsFunc(rows, func(fields []string) bool { return !alone[fields[len(fields)-1]] })
}

// Load reads the list at path, whatever it looks like.
func Load(path string, opts formats.Options) (*hmm.List, error) {
	opts = opts.Companion()
	opts.Format = Format
	return formats.Load[*hmm.List](path, opts)
}

// Read reads a list.
func Read(in *formats.Input) (*hmm.List, error) {
	guess := bytes.Count(in.Head(), []byte("\n")) * 9 / 8
	list := &hmm.List{Entries: make([]hmm.ListEntry, 0, guess)}
	seen := make(map[string]int, guess)
	lines := in.Lines()
	for lines.Next() {
		logical, rest, _, _ := quoting.Cut(lines.Text())
		physical, rest, _, tied := quoting.Cut(rest)
		if !tied {
			physical = logical
		}
		if extra, _, _, ok := quoting.Cut(rest); ok {
			return nil, lines.Field(2).Errorf("found a third name, %.40q, expected a logical and at most one physical model on a line", extra)
		}
		if logical == "" || physical == "" {
			return nil, lines.Errorf("a model's name is empty")
		}
		entry := hmm.ListEntry{Logical: logical, Physical: physical, Line: lines.Number()}
		if at, ok := seen[logical]; ok && list.Entries[at].Physical != physical {
			first := list.Entries[at]
			return nil, lines.Errorf("%q stands for %q here but for %q on line %d; remove one", logical, physical, first.Physical, first.Line)
		}
		seen[logical] = len(list.Entries)
		list.Entries = append(list.Entries, entry)
	}
	return list, lines.Err()
}

// Write writes a list.
func Write(out *formats.Output, list *hmm.List) error {
	var line []byte
	for _, e := range list.Entries {
		line = quoting.Append(line[:0], e.Logical, quoting.Style{Octal: true})
		if e.Physical != e.Logical && e.Physical != "" {
			line = quoting.Append(append(line, ' '), e.Physical, quoting.Style{Octal: true})
		}
		line = append(line, '\n')
		_, _ = out.Write(line)
	}
	return nil
}
