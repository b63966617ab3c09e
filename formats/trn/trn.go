// Package trn reads and writes the transcripts of NIST's sclite, "trn".
//
// Each line is the words of an utterance and then its name in round brackets; a
// line that starts with ";;" is a comment. In { a / b / @ } the first wording
// becomes the labels, and @ is no word. A score after the name, as Sphinx writes
// it, is dropped.
package trn

import (
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "trn", Kind: transcript.DataKind, Description: "NIST sclite transcripts", Extensions: []string{".trn"},
		Settings: []formats.Setting{columns.LevelSetting},
		Sniff:    sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
}

var (
	// The name follows the last bracket that starts a field, or else the very last.
	spaced = pattern.Lazy(`^(.*[ \t]|)\(([^ \t]+)([ \t]+-?[\d.]+)?\)[ \t]*$`)
	joined = pattern.Lazy(`^(.*)\([ \t]*([^ \t()]+)([ \t]+-?[\d.]+)?[ \t]*\)[ \t]*$`)
)

func split(line string) []string {
	if m := spaced().FindStringSubmatch(line); m != nil {
		return m
	}
	return joined().FindStringSubmatch(line)
}

func sniff(in *formats.Input) formats.Confidence {
	rows := slices.DeleteFunc(columns.Head(in), columns.IsComment)
	named := func(row []string) bool {
		return strings.HasSuffix(row[len(row)-1], ")") && split(strings.Join(row, " ")) != nil && !slices.Contains(row, "|")
	}
	if rows.Foreign() || rows.Share(named) < 0.6 || columns.Extension(in.Name) == ".lab" {
		return formats.No
	}
	// After a key, a word in brackets is more often a noise than a name.
	if rows.Keyed() && !rows.Any(func(row []string) bool { return strings.ContainsAny(row[len(row)-1], "0123456789-_") }) && columns.Extension(in.Name) != ".trn" {
		return formats.Possible - 11
	}
	return formats.Likely + 12
}

// Read yields one utterance for each line.
func Read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		lines := in.Lines()
		for lines.Next() {
			if columns.IsComment(lines.Fields()) {
				continue
			}
			if u, err := parse(lines); !yield(u, err) || err != nil {
				return
			}
		}
		if err := lines.Err(); err != nil {
			yield(nil, err)
		}
	}
}

func parse(lines *formats.Lines) (*transcript.Utterance, error) {
	m := split(lines.Text())
	if m == nil {
		return nil, lines.At(len(lines.Bytes()) + 1).Errorf("the line ends without a name, expected one such as (spk1-utt1)")
	}
	return columns.ParseWords(lines, m[2], formats.Fields(m[1]))
}

// Write writes the words of each utterance on a line.
func Write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if !columns.TranscriptLosses(out, u, columns.Choices) {
			continue
		}
		labels, err := columns.OneLevel(out, u)
		if err != nil {
			return err
		}
		words := columns.Words(strings.Join(transcript.Names(columns.Braces.Unfold(labels, u.Choices)), " "))
		columns.WriteRow(out, append(words, "("+u.Name+")")...)
	}
	return nil
}
