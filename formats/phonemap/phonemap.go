// Package phonemap reads and writes maps from one language's phones to another's.
//
// Each line is a target phone and its source phone. A line that starts with
// "# " or ";;" is a comment, and so is the rest of a line from a third field
// that starts with "#". A target phone has one line.
package phonemap

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of a [Map].
const DataKind formats.Kind = "phone-map"

// Name is the format's name in the registry.
const Name = "phone-map"

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: DataKind, Description: "target phone and source phone on each line",
		Extensions: []string{".map"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// Map gives the source phone for each target phone.
type Map map[string]string

// DataKind implements [formats.Item].
func (Map) DataKind() formats.Kind { return DataKind }

// Summarise implements [formats.Summariser].
func (m Map) Summarise(s *formats.Summary) {
	s.Add("target_phones", float64(len(m)))
	s.Add("source_phones", float64(len(slices.Compact(slices.Sorted(maps.Values(m))))))
}

// Compare implements [formats.Comparer].
func (m Map) Compare(other formats.Item, c *formats.Comparison) {
	o, _ := other.(Map)
	targets := slices.AppendSeq(slices.Collect(maps.Keys(m)), maps.Keys(o))
	slices.Sort(targets)
	for _, target := range slices.Compact(targets) {
		if m[target] != o[target] {
			c.Differ("%s: %q against %q", target, m[target], o[target])
		}
	}
}

// pairOf returns a line's fields without its comment.
func pairOf(fields []string) []string {
	switch {
	case fields[0] == "#" || strings.HasPrefix(fields[0], ";;") || fields[0][0] == '#' && len(fields) != 2:
		return nil
	case len(fields) > 2 && fields[2][0] == '#':
		return fields[:2]
	}
	return fields
}

// sniff looks for distinct short names, some of which map to themselves; a
// tied list would name those alone on their lines.
func sniff(in *formats.Input) formats.Confidence {
	targets, identical := map[string]bool{}, 0
	for _, fields := range in.HeadFields() {
		pair := pairOf(fields)
		if pair == nil {
			continue
		}
		if len(pair) != 2 || targets[pair[0]] || len(pair[0]) > 8 || len(pair[1]) > 8 {
			return formats.No
		}
		targets[pair[0]] = true
		if pair[0] == pair[1] {
			identical++
		}
	}
	switch n := len(targets); {
	case n >= 10 && n < 300 && identical > 0 && identical < n:
		return formats.Likely + 5
	case n > 0:
		return formats.Possible - 10
	}
	return formats.No
}

// Load reads the map in a file.
func Load(path string, opts formats.Options) (Map, error) {
	opts.Format = Name
	return formats.Load[Map](path, opts)
}

// Read reads a map.
func Read(in *formats.Input) (Map, error) {
	m, first := Map{}, map[string]int{}
	lines := in.Lines()
	for lines.Next() {
		pair := pairOf(lines.Fields())
		if pair == nil {
			continue
		}
		if len(pair) != 2 {
			return nil, lines.Field(2).Errorf("found %d fields, expected a target phone and a source phone", len(pair))
		}
		if earlier, ok := m[pair[0]]; ok && earlier != pair[1] {
			return nil, lines.Errorf("%q maps to %q here but to %q on line %d; keep one", pair[0], pair[1], earlier, first[pair[0]])
		}
		m[pair[0]], first[pair[0]] = pair[1], lines.Number()
	}
	if lines.Err() == nil && len(m) == 0 {
		return nil, in.Errorf("the map has no pairs")
	}
	return m, lines.Err()
}

// Write writes a map in the order of its target phones.
func Write(out *formats.Output, m Map) error {
	for _, target := range slices.Sorted(maps.Keys(m)) {
		line := target + " " + m[target]
		if fields := formats.Fields(line); len(fields) != 2 || pairOf(fields) == nil || strings.ContainsAny(line, "\r\n") {
			return fmt.Errorf("a map cannot hold the pair %q, %q", target, m[target])
		}
		fmt.Fprintln(out, line)
	}
	return nil
}
