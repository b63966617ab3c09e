// Package sentence reads and writes the words of one utterance as plain text, "sentence":
// the .lab and .txt files that lie beside recordings for forced aligners.
//
// The utterance is named after the file, and its words may run over several
// lines. The two sample numbers that start one of TIMIT's .TXT files are left out.
// Case and punctuation stay as they are. Several utterances become a folder of .lab files.
package sentence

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
		Name: "sentence", Kind: transcript.DataKind, Description: "the words of one utterance as plain text",
		Sniff: sniff, Read: formats.ReadOne(read), Write: formats.WriteMany(write), Settings: []formats.Setting{columns.LevelSetting},
	})
}

// fromTIMIT reports whether the rows are one sentence after its first and last sample.
func fromTIMIT(name string, rows columns.Rows) bool {
	return columns.Extension(name) == ".txt" && len(rows) == 1 && len(rows[0]) > 3 && columns.IsCount(rows[0][0]) &&
		columns.IsCount(rows[0][1]) && len(rows[0][1]) > 3 && !slices.ContainsFunc(rows[0][2:], columns.IsNumber)
}

// The content is no different from a line of Kaldi's text, so the name must decide.
func sniff(in *formats.Input) formats.Confidence {
	rows, name := columns.Head(in), transcript.NameOf(in.Name)
	// What HTK's labels have and a sentence lacks.
	labelled := func(row []string) bool {
		return row[0] == "///" || slices.Equal(row, []string{"."}) || slices.Equal(row, []string{"#"}) ||
			len(row) > 2 && columns.IsNumber(row[0]) && columns.IsNumber(row[1]) && slices.ContainsFunc(row, func(f string) bool { return !columns.IsNumber(f) || len(f) > 4 }) ||
			len(row) == 2 && columns.IsNumber(row[1]) && strings.ContainsAny(row[1], "-.") && !strings.HasSuffix(row[1], ".")
	}
	// A phone on each line, with the word after the first of them, is two levels of labels.
	levels := len(rows) > 1 && rows.All(func(row []string) bool { return len(row) < 3 }) ||
		len(rows) > 2 && rows.Share(func(row []string) bool { return len(row) == 1 }) > 0.4
	switch ext := columns.Extension(in.Name); {
	case rows.Foreign():
		return formats.No
	case fromTIMIT(in.Name, rows):
		return formats.Likely + 13
	case rows.Any(labelled) || levels || len(rows[0]) == 1 && len(rows) == 1 && ext != ".txt" || rows[0][0] == name && len(rows[0]) > 1 && strings.ContainsAny(name, "0123456789_-"),
		len(rows) > 1 && rows.All(func(row []string) bool { return strings.ContainsAny(row[0], "0123456789_") }),
		len(rows) == 1 && strings.HasPrefix(rows[0][0], `"`) && strings.HasSuffix(rows[0][len(rows[0])-1], `"`) && ext == ".lab":
		return formats.No
	case ext == ".lab", ext == ".txt" && columns.HasAudio(in.Name):
		return formats.Likely + 11
	case ext == ".txt" && len(rows) == 1 && strings.ContainsAny(name, "0123456789") && !strings.ContainsAny(rows[0][0], "0123456789_-") &&
		columns.Lexicon(in) < formats.Possible:
		return formats.Likely - 3
	case ext == ".txt":
		return 3 // enough within a folder of transcripts
	}
	return formats.No
}

func read(in *formats.Input) (*transcript.Utterance, error) {
	skip := 0
	if fromTIMIT(in.Name, columns.Head(in)) {
		skip = 2
	}
	var labels []transcript.Label
	lines := in.Lines()
	for ; lines.Next(); skip = 0 {
		for _, word := range lines.Fields()[skip:] {
			labels = append(labels, transcript.Label{Name: word, Start: transcript.NoTime, End: transcript.NoTime, Line: lines.Number()})
		}
		if len(labels) > formats.MaxFields {
			return nil, lines.Errorf("the utterance has more than %d words", formats.MaxFields)
		}
	}
	return &transcript.Utterance{Name: transcript.NameOf(in.Name), Alternatives: [][]transcript.Label{labels}}, lines.Err()
}

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	return columns.WriteEach(out, utterances, ".lab", func(file *formats.Output, u *transcript.Utterance) error {
		columns.TranscriptLosses(out, u, 0)
		labels, err := columns.OneLevel(out, u)
		columns.WriteRow(file, transcript.Names(transcript.Split(labels))...)
		return err
	})
}
