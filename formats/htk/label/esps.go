package label

import (
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "esps-label", Kind: transcript.DataKind, Description: "ESPS (xlabel, Festival) label file",
		Sniff: func(in *formats.Input) formats.Confidence {
			if isESPS(in) {
				return formats.Likely + 30
			}
			return formats.No
		},
		Read: formats.ReadOne(readESPS),
	})
}

// isESPS looks for a header that ends in a lone #, and then a time in seconds and a colour.
func isESPS(in *formats.Input) bool {
	const longestHeader = 12
	rows := in.HeadFields()
	end := slices.IndexFunc(rows[:min(len(rows), longestHeader)], func(row []string) bool { return slices.Equal(row, []string{"#"}) })
	if end < 0 || end+1 == len(rows) {
		return false
	}
	first := rows[end+1]
	return len(first) > 2 && columns.IsNumber(first[0]) && strings.Contains(first[0], ".") && strings.Trim(first[1], "-0123456789") == ""
}

// readESPS reads lines of "end colour name". Each label starts where the last ended.
func readESPS(in *formats.Input) (*transcript.Utterance, error) {
	lines, header := in.Lines(), true
	var labels []transcript.Label
	var start transcript.Time
	for lines.Next() {
		row := lines.Fields()
		if header {
			header = !slices.Equal(row, []string{"#"})
			continue
		}
		seconds, ok := formats.ParseNumber(row[0])
		end := transcript.Time(math.Round(seconds * float64(transcript.Second)))
		if !ok || seconds > 1e9 || end < start || len(row) < 2 || !columns.IsNumber(row[1]) {
			return nil, lines.Errorf("found %.40q, expected a time in seconds that does not go back, a colour and a label", lines.Text())
		}
		if len(row) > 2 { // a mark without a name only ends a gap
			labels = append(labels, transcript.Label{Name: strings.Join(row[2:], " "), Start: start, End: end, Line: lines.Number()})
		}
		start = end
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if header {
		return nil, in.Errorf("found no line with a lone #, which ends the header")
	}
	return &transcript.Utterance{Name: transcript.NameOf(in.Name), Alternatives: [][]transcript.Label{labels}}, nil
}
