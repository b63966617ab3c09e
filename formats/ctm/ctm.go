// Package ctm reads and writes NIST's time-marked words, "ctm". Each line is
//
//	recording channel start duration word [confidence]
//
// with times in seconds; a line that starts with ";;" is a comment. Lines may
// come in any order. Each channel of a recording is one utterance: that of
// channel 1 or A has the recording's name, and any other has "-" and the channel
// added. Between <ALT_BEGIN> and <ALT_END>, <ALT> separates wordings, of which the
// first becomes the labels. With the setting "words" or "phones", numbers are
// looked up in that symbol table.
package ctm

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "ctm", Kind: transcript.DataKind, Description: "NIST time-marked words", Extensions: []string{".ctm"},
		Settings: []formats.Setting{columns.LevelSetting, symbols.WordsSetting(), symbols.PhonesSetting()},
		Sniff:    sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
}

var marks = columns.Marks{Open: "<ALT_BEGIN>", Or: "<ALT>", Close: "<ALT_END>"}

func sniff(in *formats.Input) formats.Confidence {
	rows := slices.DeleteFunc(columns.Head(in), columns.IsComment)
	timed := func(row []string) bool {
		return len(row) >= 5 && len(row) <= 8 && len(row[1]) <= 2 && (row[2] == "*" || columns.IsNumber(row[2]) && columns.IsNumber(row[3]))
	}
	switch {
	case rows.Foreign() || rows.Share(timed) < 0.5:
		return formats.No
	case rows.Any(func(row []string) bool { return timed(row) && strings.Contains(row[2]+row[3], ".") }) && rows.Distinct(1)*float64(len(rows)) < 8.5,
		rows.All(timed) && !rows.Any(func(row []string) bool { return columns.IsNumber(row[4]) }):
		return formats.Likely + 20
	}
	return formats.Possible - 11
}

// Read reads the whole file, and yields its utterances in the order in which they first appear.
func Read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		utterances, err := gather(in)
		for _, u := range utterances {
			labels := u.Labels()
			if !slices.ContainsFunc(labels, func(l transcript.Label) bool { return l.Start == transcript.NoTime }) {
				slices.SortStableFunc(labels, func(a, b transcript.Label) int { return cmp.Compare(a.Start, b.Start) })
			}
			if at, fault := marks.Fold(u, labels); fault != nil {
				err = formats.Position{File: in.Name, Line: at.Line, Column: 1}.Errorf("%w", fault)
				break
			}
			if !yield(u, nil) {
				return
			}
		}
		if err != nil {
			yield(nil, err)
		}
	}
}

func gather(in *formats.Input) ([]*transcript.Utterance, error) {
	setting := "words"
	if in.Options.Settings[setting] == "" {
		setting = "phones"
	}
	table, err := symbols.FromSetting(in.Options, setting)
	if err != nil {
		return nil, err
	}
	var utterances []*transcript.Utterance
	index := map[[2]string]*transcript.Utterance{}
	lines, warned := in.Lines(), false
	for lines.Next() {
		row := lines.Fields()
		if columns.IsComment(row) {
			continue
		}
		l, err := parse(lines, row, table)
		if err != nil {
			return nil, err
		}
		if len(row) > 6 && !warned {
			warned = true
			in.Options.Warnf(lines.Field(6), "dropped", "dropped the fields after the confidence")
		}
		u := index[[2]string(row)]
		if u == nil {
			u = &transcript.Utterance{Name: row[0] + columns.ChannelSuffix(row[1]), Channel: row[1], Line: l.Line, Alternatives: make([][]transcript.Label, 1)}
			index[[2]string(row)], utterances = u, append(utterances, u)
		}
		u.Alternatives[0] = append(u.Alternatives[0], l)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	return utterances, nil
}

func parse(lines *formats.Lines, row []string, table *symbols.Table) (transcript.Label, error) {
	l := transcript.Label{Start: transcript.NoTime, End: transcript.NoTime, Line: lines.Number()}
	if len(row) < 5 {
		return l, lines.Field(len(row)).Errorf("found %d fields, expected a recording, a channel, a start, a duration and a word", len(row))
	}
	if _, err := table.Spell(row[4:5]); err != nil {
		return l, lines.Field(4).Errorf("%w", err)
	}
	l.Name = row[4]
	if row[2] == "*" && (marks.Has(l.Name) || l.Name == columns.Nothing) {
		return l, nil
	}
	var times [2]transcript.Time
	for i := range times {
		var err error
		if times[i], err = columns.ParseSeconds(lines, row, 2+i); err != nil {
			return l, err
		}
	}
	l.Start, l.End = times[0], times[0]+times[1]
	if len(row) > 5 && !strings.EqualFold(row[5], "NA") {
		if l.Score, l.HasScore = formats.ParseNumber(row[5]); !l.HasScore {
			return l, lines.Field(5).Errorf("found %.40q, expected a confidence; a word cannot hold blanks", row[5])
		}
	}
	return l, nil
}

// Write writes the words of each utterance, which must have times.
func Write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if columns.TranscriptLosses(out, u, columns.Times|columns.Scores|columns.Channels|columns.Choices) {
			if err := write(out, u); err != nil {
				return err
			}
		}
	}
	return nil
}

func write(out *formats.Output, u *transcript.Utterance) error {
	labels, err := columns.OneLevel(out, u)
	if err != nil {
		return err
	}
	if len(labels) == 0 {
		out.Dropped("utterances without words")
	}
	if at := slices.IndexFunc(labels, func(l transcript.Label) bool { return l.Start < 0 || l.End < l.Start }); at >= 0 {
		return fmt.Errorf("%q in %s lacks a start and a later end, which CTM needs; align the transcripts first", labels[at].Name, u.Name)
	}
	confidences := u.Channel != "" || !slices.ContainsFunc(labels, func(l transcript.Label) bool { return l.Score < 0 || l.Score > 1 })
	if !confidences {
		out.Dropped("scores that are not confidences")
	}
	for _, l := range marks.Unfold(labels, u.Choices) {
		row := []string{strings.TrimSuffix(u.Name, columns.ChannelSuffix(u.Channel)), cmp.Or(u.Channel, "1"), "*", "*", l.Name}
		if l.Start != transcript.NoTime {
			row[2], row[3] = columns.Seconds(l.Start), columns.Seconds(l.End-l.Start)
		}
		if l.HasScore && confidences {
			row = append(row, strconv.FormatFloat(l.Score, 'f', -1, 64))
		}
		columns.WriteRow(out, row...)
	}
	return nil
}
