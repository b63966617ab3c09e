// Package datadir reads and writes Kaldi's data directories, "kaldi-data-dir",
// and their tables. Each table has one entry on a line, whose first field is its key:
//
//	kaldi-utt2spk   utterance speaker
//	kaldi-spk2utt   speaker utterance...
//	kaldi-wav-scp   recording file, or a command that ends in |
//	kaldi-segments  utterance recording start end [channel]
//
// Times are in seconds; an end of -1 is the end of the recording. Reading a
// table never runs its commands.
package datadir

import (
	"iter"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/internal/pattern"
)

// The kinds of data of [Speaker], [Recording] and [Segment].
const (
	SpeakerKind   formats.Kind = "speakers"
	RecordingKind formats.Kind = "recordings"
	SegmentKind   formats.Kind = "segments"
)

// Speaker says who spoke an utterance.
type Speaker struct {
	Utterance, Speaker string
	Line               int
}

// Recording says where audio is.
type Recording struct {
	Name string
	// Source is a file, or a command if it ends in "|".
	Source string
	Line   int
}

// Segment places an utterance in a recording.
type Segment struct {
	Utterance, Recording string
	Start, End           float64 // in seconds; End may be -1
	Channel              string  // usually empty
	Line                 int
}

// DataKind implements [formats.Item].
func (*Speaker) DataKind() formats.Kind { return SpeakerKind }

// DataKind implements [formats.Item].
func (*Recording) DataKind() formats.Kind { return RecordingKind }

// DataKind implements [formats.Item].
func (*Segment) DataKind() formats.Kind { return SegmentKind }

// Key implements [formats.Keyed].
func (s *Speaker) Key() string { return s.Utterance }

// Key implements [formats.Keyed].
func (r *Recording) Key() string { return r.Name }

// Key implements [formats.Keyed].
func (s *Segment) Key() string { return s.Utterance }

// LoadSpeakers reads utt2spk or spk2utt as a map from utterance to speaker.
func LoadSpeakers(path string, opts formats.Options) (map[string]string, error) {
	speakers := map[string]string{}
	for s, err := range formats.Read[*Speaker](path, opts.Companion()) {
		if err != nil {
			return nil, err
		}
		if old, ok := speakers[s.Utterance]; ok && old != s.Speaker {
			return nil, formats.Position{File: path, Line: s.Line, Column: 1}.Errorf("%q has the speakers %q and %q; remove one", s.Utterance, old, s.Speaker)
		}
		speakers[s.Utterance] = s.Speaker
	}
	return speakers, nil
}

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-utt2spk", Kind: SpeakerKind, Description: "Kaldi table of each utterance's speaker",
		Extensions: []string{".utt2spk", "utt2spk"}, Sniff: sniffSpeakers,
		Read:  formats.ReadMany(rowsOf(parseSpeaker)),
		Write: formats.WriteMany(writeRows(writeSpeaker)),
	})
	formats.Register(formats.Format{
		Name: "kaldi-spk2utt", Kind: SpeakerKind, Description: "Kaldi table of each speaker's utterances",
		Extensions: []string{".spk2utt", "spk2utt"}, Sniff: sniffUtterances,
		Read: formats.ReadMany(rowsOf(parseUtterances)), Write: formats.WriteMany(writeUtterances),
	})
	formats.Register(formats.Format{
		Name: "kaldi-wav-scp", Kind: RecordingKind, Description: "Kaldi table of recordings (wav.scp)",
		Extensions: []string{"wav.scp"}, Sniff: sniffRecordings,
		Read: formats.ReadMany(rowsOf(parseRecording)), Write: formats.WriteMany(writeRows(writeRecording)),
	})
	formats.Register(formats.Format{
		Name: "kaldi-segments", Kind: SegmentKind, Description: "Kaldi table of utterances within recordings",
		Extensions: []string{".segments", "segments"}, Sniff: sniffSegments,
		Read: formats.ReadMany(rowsOf(parseSegment)), Write: formats.WriteMany(writeRows(writeSegment)),
	})
}

// rowsOf makes a reader from a parser of one line.
func rowsOf[T formats.Item](parse func(*formats.Lines) ([]T, error)) func(*formats.Input) iter.Seq2[T, error] {
	return func(in *formats.Input) iter.Seq2[T, error] {
		return func(yield func(T, error) bool) {
			var none T
			lines := in.Lines()
			for lines.Next() {
				items, err := parse(lines)
				if err != nil {
					yield(none, err)
					return
				}
				for _, item := range items {
					if !yield(item, nil) {
						return
					}
				}
			}
			if err := lines.Err(); err != nil {
				yield(none, err)
			}
		}
	}
}

func writeRows[T formats.Item](write func(*formats.Output, T)) func(*formats.Output, iter.Seq2[T, error]) error {
	return func(out *formats.Output, items iter.Seq2[T, error]) error {
		for item, err := range items {
			if err != nil {
				return err
			}
			write(out, item)
		}
		return nil
	}
}

func parseSpeaker(lines *formats.Lines) ([]*Speaker, error) {
	f := lines.Fields()
	if len(f) != 2 {
		return nil, lines.Field(min(len(f), 2)).Errorf("found %d fields, expected an utterance and its speaker", len(f))
	}
	return []*Speaker{{f[0], f[1], lines.Number()}}, nil
}

func parseUtterances(lines *formats.Lines) ([]*Speaker, error) {
	f := lines.Fields()
	if len(f) < 2 {
		return nil, lines.Field(1).Errorf("the speaker %q has no utterances; remove the line", f[0])
	}
	var speakers []*Speaker
	for _, utterance := range f[1:] {
		speakers = append(speakers, &Speaker{utterance, f[0], lines.Number()})
	}
	return speakers, nil
}

func writeUtterances(out *formats.Output, speakers iter.Seq2[*Speaker, error]) error {
	var rows [][]string
	index := map[string]int{}
	for s, err := range speakers {
		if err != nil {
			return err
		}
		if _, ok := index[s.Speaker]; !ok {
			index[s.Speaker], rows = len(rows), append(rows, []string{s.Speaker})
		}
		rows[index[s.Speaker]] = append(rows[index[s.Speaker]], s.Utterance)
	}
	for _, row := range rows {
		columns.WriteRow(out, row...)
	}
	return nil
}

func parseRecording(lines *formats.Lines) ([]*Recording, error) {
	f := lines.Fields()
	if len(f) < 2 {
		return nil, lines.Field(1).Errorf("found nothing after %q, expected a file or a command", f[0])
	}
	return []*Recording{{f[0], strings.TrimRight(lines.Text()[lines.Field(1).Column-1:], " \t"), lines.Number()}}, nil
}

func writeRecording(out *formats.Output, r *Recording) {
	_, _ = out.WriteString(columns.Field(out, r.Name) + " " + r.Source + "\n")
}

func parseSegment(lines *formats.Lines) ([]*Segment, error) {
	f := lines.Fields()
	if len(f) != 4 && len(f) != 5 {
		return nil, lines.Field(min(len(f), 5)).Errorf("found %d fields, expected an utterance, a recording, a start and an end", len(f))
	}
	s := &Segment{Utterance: f[0], Recording: f[1], Channel: strings.Join(f[4:], ""), Line: lines.Number()}
	for i, t := range []*float64{&s.Start, &s.End} {
		var ok bool
		if *t, ok = formats.ParseNumber(f[2+i]); !ok {
			return nil, lines.Field(2+i).Errorf("found %.40q, expected a time in seconds", f[2+i])
		}
	}
	return []*Segment{s}, nil
}

func writeSegment(out *formats.Output, s *Segment) {
	row := []string{s.Utterance, s.Recording, strconv.FormatFloat(s.Start, 'f', -1, 64), strconv.FormatFloat(s.End, 'f', -1, 64)}
	if s.Channel != "" {
		row = append(row, s.Channel)
	}
	columns.WriteRow(out, row...)
}

var (
	speakerName = pattern.Lazy(`(?i)^(spk|speaker)|^[a-z_-]*\d+$`)
	audioFile   = pattern.Lazy(`(?i)\.(wav|flac|sph|mp3|ogg|opus|m4a|aiff?|au)$|\|$`)
)

func sniffSpeakers(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	switch {
	case rows.Foreign() || rows.Share(func(row []string) bool { return len(row) == 2 }) < 0.5:
		return formats.No
	case rows.Keyed() && rows.Most(func(row []string) bool {
		return len(row) == 2 && (strings.Contains(row[0], row[1]) && len(row[1]) > 1 || speakerName().MatchString(row[1]))
	}):
		return formats.Likely - 5
	}
	return formats.Possible - 12
}

func sniffUtterances(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	var utterances columns.Rows
	for _, row := range rows {
		for _, f := range row[1:] {
			utterances = append(utterances, []string{f, row[0]})
		}
	}
	switch {
	case rows.Foreign() || utterances.Distinct(0) < 1:
		return formats.No
	case utterances.All(func(u []string) bool { return len(u[0]) > len(u[1])+1 && strings.Contains(u[0], u[1]) }) && utterances.Keyed(),
		len(utterances) > len(rows) && rows.All(func(row []string) bool { return speakerName().MatchString(row[0]) }) &&
			utterances.All(func(u []string) bool { return len(u[0]) > 3 && !columns.IsNumber(u[0]) }) && utterances.Keyed():
		return formats.Likely - 4
	case !rows.Any(func(row []string) bool { return len(row) == 1 }) && rows.Share(func(row []string) bool { return len(row) > 2 }) > 0.5,
		strings.HasSuffix(in.Name, "spk2utt"):
		return formats.Possible - 16
	}
	return formats.No
}

func sniffRecordings(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	switch {
	case rows.Foreign():
		return formats.No
	case rows.Most(func(row []string) bool { return len(row) > 1 && audioFile().MatchString(row[len(row)-1]) }):
		return formats.Likely + 15
	case rows.All(func(row []string) bool { return len(row) > 1 }):
		return 1
	}
	return formats.No
}

func sniffSegments(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	timed := func(row []string) bool { return len(row) >= 4 && columns.IsNumber(row[2]) && columns.IsNumber(row[3]) }
	switch {
	case rows.Foreign() || rows.Share(timed) < 0.5:
		return formats.No
	case rows.Distinct(0) > 0.75 && rows.Most(func(row []string) bool { return len(row) == 4 }) &&
		rows.Any(func(row []string) bool {
			return timed(row) && (!columns.IsNumber(row[1]) || strings.Contains(row[3], ".") && len(row[0]) > 3)
		}):
		return formats.Likely + 5
	}
	return formats.Possible - 12
}
