package label

import (
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "htk-label", Kind: transcript.DataKind, Description: "HTK label file",
		Extensions: []string{".lab", ".rec"}, Settings: Settings(),
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteMany(write),
	})
}

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	if rows.Foreign() {
		return formats.No
	}
	timed := func(row []string) bool {
		if len(row) < 3 {
			return row[0] == "///"
		}
		start, isStart := formats.ParseNumber(row[0])
		end, isEnd := formats.ParseNumber(row[1])
		return isStart && isEnd && start <= end
	}
	named := func(row []string) bool { return len(row) > 2 && !columns.IsNumber(row[2]) }
	single := rows.All(func(row []string) bool { return len(row) == 1 })
	switch {
	case rows.Share(timed) > 0.6 && rows.Any(named):
		return formats.Likely + 10
	case single && rows.Most(func(row []string) bool { return strings.Contains(row[0], "/A:") }):
		return formats.Likely + 15 // full-context labels for synthesis
	case single && rows.Distinct(0) < 0.9:
		return formats.Likely - 5 // a list would not repeat itself
	case single || rows.Most(timed):
		return formats.Possible - 5
	case rows.Most(func(row []string) bool { return len(row) == 2 && columns.IsNumber(row[0]) != columns.IsNumber(row[1]) }):
		return formats.Possible - 10
	case !rows.Keyed() && slices.Contains([]string{".lab", ".rec"}, columns.Extension(in.Name)):
		return formats.Possible - 8
	}
	return formats.No
}

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	style := Style{Octal: out.Options.Switch("octal")}
	return columns.WriteEach(out, utterances, ".lab", func(file *formats.Output, u *transcript.Utterance) error {
		if columns.TranscriptLosses(out, u, columns.Times|columns.Scores|columns.Levels|columns.Alternatives) {
			_, _ = file.Write(Append(nil, u.Alternatives, style))
		}
		return nil
	})
}
