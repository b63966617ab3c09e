// Package stats reads and writes the state occupancy files that HERest writes
// with -s and HHEd clusters with (htk-stats).
//
// Each line has a running number, a model's name in quotes, how many examples
// of it were seen, and the number of frames in each of its emitting states:
//
//	1          "k-ae+t"   12    40.500000  61.250000  33.000000
package stats

import (
	"fmt"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
)

// Format is the name of the format.
const Format = "htk-stats"

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.StatisticsKind, Description: "HTK state occupancy statistics",
		Extensions: []string{".stats"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

func sniff(in *formats.Input) formats.Confidence {
	rows, good := in.HeadFields(), 0
	for _, f := range rows {
		if len(f) < 4 || f[1][0] != '"' {
			continue
		}
		_, numberErr := strconv.Atoi(f[0])
		_, countErr := strconv.Atoi(f[2])
		if _, ok := formats.ParseNumber(f[3]); ok && numberErr == nil && countErr == nil {
			good++
		}
	}
	if 2*good > len(rows) {
		return formats.Certain - 10
	}
	return formats.No
}

// Load reads the statistics at path.
func Load(path string, opts formats.Options) (*hmm.Statistics, error) {
	opts = opts.Companion()
	opts.Format = Format
	return formats.Load[*hmm.Statistics](path, opts)
}

// Read reads statistics.
func Read(in *formats.Input) (*hmm.Statistics, error) {
	s := &hmm.Statistics{}
	lines := in.Lines()
	for lines.Next() {
		number, rest, _, _ := quoting.Cut(lines.Text())
		if _, err := strconv.Atoi(number); err != nil {
			return nil, lines.Errorf("found %.40q, expected the line's number", number)
		}
		name, rest, _, _ := quoting.Cut(rest)
		fields := formats.Fields(rest)
		first := len(lines.Fields()) - len(fields)
		if name == "" || len(fields) < 2 {
			return nil, lines.Field(first + len(fields)).Errorf("the line ends early; expected a number, a model, its examples and each state's occupancy")
		}
		examples, err := strconv.Atoi(fields[0])
		if err != nil || examples < 0 {
			return nil, lines.Field(first).Errorf("found %.40q, expected the number of examples", fields[0])
		}
		row := hmm.ModelStatistics{Name: name, Examples: examples, Line: lines.Number()}
		for i, field := range fields[1:] {
			v, ok := formats.ParseNumber(field)
			if !ok || v < 0 {
				return nil, lines.Field(first+1+i).Errorf("found %.40q, expected the occupancy of state %d, a finite number from 0", field, i+2)
			}
			row.Occupancy = append(row.Occupancy, v)
		}
		s.Models = append(s.Models, row)
	}
	return s, lines.Err()
}

// Write writes statistics, numbering the lines from 1.
func Write(out *formats.Output, s *hmm.Statistics) error {
	for i, m := range s.Models {
		fmt.Fprintf(out, "%4d %14s %4d ", i+1, quoting.Append(nil, m.Name, quoting.Style{Quote: '"', Octal: true}), m.Examples)
		for _, v := range m.Occupancy {
			fmt.Fprintf(out, " %10f", v)
		}
		fmt.Fprintln(out)
	}
	return nil
}
