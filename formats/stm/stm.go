// Package stm reads and writes NIST's segment time marks, "stm". Each line is
//
//	recording channel speaker start end [<subsets>] word...
//
// with times in seconds; a line that starts with ";;" is a comment. As in CTM,
// each channel of a recording is one utterance, which here also has its
// segments, in order of time. Choices of wording are written as in trn. A segment
// whose text is IGNORE_TIME_SEGMENT_IN_SCORING has no words, and is not scored.
package stm

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/transcript"
)

func init() {
	formats.Register(formats.Format{
		Name: "stm", Kind: transcript.DataKind, Description: "NIST segment time marks", Extensions: []string{".stm", "stm"},
		Settings: []formats.Setting{columns.LevelSetting},
		Sniff:    sniff, Read: formats.ReadMany(read), Write: formats.WriteMany(write),
	})
}

const ignored = "IGNORE_TIME_SEGMENT_IN_SCORING"

func isSubsets(field string) bool { return field[0] == '<' && strings.HasSuffix(field, ">") }

func sniff(in *formats.Input) formats.Confidence {
	rows := slices.DeleteFunc(columns.Head(in), columns.IsComment)
	timed := func(row []string) bool {
		if len(row) < 5 {
			return false
		}
		start, isStart := formats.ParseNumber(row[3])
		end, isEnd := formats.ParseNumber(row[4])
		return isStart && isEnd && start <= end
	}
	// In CTM the third field is a time too, and words may be numbers.
	unlikeCTM := func(row []string) bool {
		return timed(row) && (!columns.IsNumber(row[2]) || len(row) > 5 && !columns.IsNumber(row[5]) && row[5] != "NA")
	}
	named := columns.Extension(in.Name) == ".stm"
	switch {
	case len(rows) == 0 || !named && (rows.Foreign() || rows.Share(timed) < 0.5):
		return formats.No
	case rows.Share(unlikeCTM) >= 0.5 && (named || rows.Most(func(row []string) bool { return len(row) > 1 && !columns.IsNumber(row[0]) || len(row[0]) > 3 }) &&
		rows.Any(func(row []string) bool {
			return timed(row) && (strings.Contains(row[4], ".") && !columns.IsNumber(row[2]) || len(row[1]) == 1 && strings.Contains("AB12", row[1]))
		})):
		return formats.Likely + 22
	case named:
		return formats.Likely
	}
	return formats.Possible - 13
}

func read(in *formats.Input) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		recordings, err := gather(in.Lines())
		if err != nil {
			yield(nil, err)
			return
		}
		for _, u := range recordings {
			slices.SortStableFunc(u.Segments, func(a, b transcript.Segment) int { return cmp.Compare(a.Start, b.Start) })
			var labels []transcript.Label
			for _, s := range u.Segments {
				for _, c := range s.Choices {
					u.Choices = append(u.Choices, transcript.Choice{From: len(labels) + c.From, To: len(labels) + c.To, Others: c.Others})
				}
				labels = append(labels, s.Labels...)
			}
			if u.Alternatives = [][]transcript.Label{labels}; !yield(u, nil) {
				return
			}
		}
	}
}

func gather(lines *formats.Lines) ([]*transcript.Utterance, error) {
	var recordings []*transcript.Utterance
	index := map[[2]string]*transcript.Utterance{}
	for lines.Next() {
		row := lines.Fields()
		if columns.IsComment(row) {
			continue
		}
		s, err := parse(lines, row)
		if err != nil {
			return nil, err
		}
		u := index[[2]string(row)]
		if u == nil {
			u = &transcript.Utterance{Name: row[0] + columns.ChannelSuffix(row[1]), Channel: row[1], Line: lines.Number()}
			index[[2]string(row)], recordings = u, append(recordings, u)
		}
		u.Segments = append(u.Segments, s)
	}
	return recordings, lines.Err()
}

func parse(lines *formats.Lines, row []string) (s transcript.Segment, err error) {
	if len(row) < 5 {
		return s, lines.Field(len(row)).Errorf("found %d fields, expected a recording, a channel, a speaker, a start and an end", len(row))
	}
	if s.Start, err = columns.ParseSeconds(lines, row, 3); err != nil {
		return s, err
	}
	if s.End, err = columns.ParseSeconds(lines, row, 4); err != nil {
		return s, err
	} else if s.End < s.Start {
		return s, lines.Field(4).Errorf("the segment ends at %s, before it starts", row[4])
	}
	words := row[5:]
	if s.Speaker = row[2]; len(words) > 0 && isSubsets(words[0]) {
		s.Subsets, words = words[0], words[1:]
	}
	if s.Ignored = slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(w, ignored) }); s.Ignored {
		return s, nil
	}
	said, err := columns.ParseWords(lines, "", words)
	if err == nil {
		s.Labels, s.Choices = said.Labels(), said.Choices
	}
	return s, err
}

func write(out *formats.Output, utterances iter.Seq2[*transcript.Utterance, error]) error {
	for u, err := range utterances {
		if err != nil {
			return err
		}
		if !columns.TranscriptLosses(out, u, columns.Times|columns.Channels|columns.Choices|columns.Segments) {
			continue
		}
		segments := u.Segments
		if segments == nil {
			if segments, err = whole(out, u); err != nil {
				return err
			}
		}
		for _, s := range segments {
			row := []string{strings.TrimSuffix(u.Name, columns.ChannelSuffix(u.Channel)), cmp.Or(u.Channel, "1"), s.Speaker, columns.Seconds(s.Start), columns.Seconds(s.End)}
			words := transcript.Names(transcript.Split(columns.Braces.Unfold(s.Labels, s.Choices)))
			if s.Ignored {
				words = []string{ignored}
			}
			if s.Subsets != "" || len(words) > 0 && isSubsets(words[0]) { // or <unk> would be taken for the subsets
				row = append(row, cmp.Or(s.Subsets, "<o>"))
			}
			columns.WriteRow(out, append(row, words...)...)
		}
	}
	return nil
}

// whole makes one segment of an utterance, with its name for the speaker's.
func whole(out *formats.Output, u *transcript.Utterance) ([]transcript.Segment, error) {
	labels, err := columns.OneLevel(out, u)
	if err != nil {
		return nil, err
	} else if len(labels) == 0 {
		out.Dropped("utterances without words")
		return nil, nil
	}
	s := transcript.Segment{Speaker: u.Name, Start: labels[0].Start, End: labels[len(labels)-1].End, Labels: labels, Choices: u.Choices}
	if s.Start < 0 || s.End < s.Start {
		return nil, fmt.Errorf("%s lacks a start and a later end, which STM needs; align the transcripts first", u.Name)
	} else if len(labels) > 1 {
		out.Dropped("the times of single words")
	}
	return []transcript.Segment{s}, nil
}
