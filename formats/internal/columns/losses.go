package columns

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Holds is the set of things that a format can store.
type Holds uint

// What a lexicon or transcript may have besides its words.
const (
	Outputs Holds = 1 << iota
	Probabilities
	Pauses
	Disambiguation
	Inventory
	Times
	Scores
	Levels
	Alternatives
	Channels
	Choices
	Segments
)

// LexiconLosses reports what a format drops from a lexicon.
func LexiconLosses(out *formats.Output, l *lexicon.Lexicon, holds Holds) {
	lose := func(what Holds, has bool, name string) {
		if has && holds&what == 0 {
			out.Dropped(name)
		}
	}
	lose(Inventory, l.Inventory != nil, "the phone lists and questions")
	for i := range l.Entries {
		p := &l.Entries[i]
		lose(Outputs, p.Symbol() != p.Word, "output symbols")
		lose(Probabilities, p.Weight() != 1, "pronunciation probabilities")
		lose(Pauses, p.Silence != nil, "silence probabilities")
		lose(Disambiguation, p.Disambiguation != "", "disambiguation symbols")
	}
}

// TranscriptLosses reports what a format drops from an utterance. It returns
// false for an entry that is a search path, which has nothing to write.
func TranscriptLosses(out *formats.Output, u *transcript.Utterance, holds Holds) bool {
	if u.Search != nil {
		out.Dropped("MLF search paths (--follow reads the label files that they lead to)")
		return false
	}
	lose := func(what Holds, has bool, name string) {
		if has && holds&what == 0 {
			out.Dropped(name)
		}
	}
	labels := u.Labels()
	lose(Alternatives, len(u.Alternatives) > 1, "all alternatives but the first")
	lose(Levels, transcript.Depth(labels) > 1, "all label levels but one (--level chooses it)")
	lose(Times, slices.ContainsFunc(labels, func(l transcript.Label) bool { return l.Start != transcript.NoTime }), "times")
	lose(Scores, slices.ContainsFunc(labels, func(l transcript.Label) bool { return l.HasScore }), "scores")
	lose(Channels, u.Channel != "" && u.Channel != "1", "channels")
	lose(Choices, len(u.Choices) > 0, "all but the first of alternative wordings")
	lose(Segments, len(u.Segments) > 0, "the segments with their times and speakers")
	if len(u.Tiers) > 0 {
		out.Dropped("tier names and empty intervals")
		if len(u.Tiers) > transcript.Depth(labels) {
			out.Dropped("tiers that do not line up with the labels (--tier chooses one)")
		}
	}
	return true
}

// LevelSetting chooses the level that [OneLevel] returns.
var LevelSetting = formats.Setting{Name: "level", Placeholder: "N",
	Help: "Write this level of labels, from 1 for the lowest, to a format that holds one (default: the highest)."}

// OneLevel returns the level of labels that a one-level format is to hold.
func OneLevel(out *formats.Output, u *transcript.Utterance) ([]transcript.Label, error) {
	labels := u.Labels()
	depth := transcript.Depth(labels)
	level, err := out.Options.Number(LevelSetting.Name, float64(depth))
	switch {
	case err != nil:
		return nil, err
	case len(labels) == 0 || depth == 1 && level == 1:
		return labels, nil
	case level < 1 || level > float64(depth) || level != float64(int(level)):
		return nil, fmt.Errorf("--level: found %g, expected a level from 1 to %d", level, depth)
	}
	labels = transcript.Level(labels, int(level)-1)
	// A level absorbs the pauses after its labels, but a tier knows their true ends.
	for _, tier := range u.Tiers {
		marks := slices.DeleteFunc(slices.Clone(tier.Marks), func(m transcript.Mark) bool { return MarkName(m) == "" })
		if slices.EqualFunc(marks, labels, func(m transcript.Mark, l transcript.Label) bool { return MarkName(m) == l.Name }) {
			for i := range labels {
				labels[i].End = FromSeconds(marks[i].End)
			}
			break
		}
	}
	return labels, nil
}

// MarkName returns a mark's text on one line.
func MarkName(m transcript.Mark) string { return strings.Join(Words(m.Text), " ") }

// Words splits free text at ASCII blanks and line ends.
func Words(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune(blanks, c) })
}

// MaxSeconds is the latest time that a file may give.
const MaxSeconds = 1e9

// FromSeconds converts a time from seconds; one before zero becomes zero.
func FromSeconds(s float64) transcript.Time {
	return transcript.Time(math.Round(max(s, 0) * float64(transcript.Second)))
}

// Field returns s as one field of a format that has no quoting.
func Field(out *formats.Output, s string) string {
	switch {
	case s == "":
		out.Dropped("empty names, which became _")
		return "_"
	case strings.ContainsAny(s, blanks):
		out.Dropped("blanks inside names, which became _")
		b := []byte(s) // not runes: the text need not be UTF-8
		for i, c := range b {
			if strings.IndexByte(blanks, c) >= 0 {
				b[i] = '_'
			}
		}
		return string(b)
	}
	return s
}

const blanks = " \t\r\n\x00"

// WriteRow writes fields on one line.
func WriteRow(out *formats.Output, fields ...string) {
	for i, f := range fields {
		if i > 0 {
			_ = out.WriteByte(' ')
		}
		_, _ = out.WriteString(Field(out, f))
	}
	_ = out.WriteByte('\n')
}

// Seconds spells a time exactly, with at least two decimals.
func Seconds(t transcript.Time) string {
	s := fmt.Sprintf("%d.%07d", t/transcript.Second, t%transcript.Second)
	return s[:len(s)-5] + strings.TrimRight(s[len(s)-5:], "0")
}
