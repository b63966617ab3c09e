// Package transcript holds label sequences: word transcripts, alignments and
// recogniser output.
package transcript

import (
	"path"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of an [Utterance].
const DataKind formats.Kind = "transcript"

// Time is in HTK's unit of 100 ns.
type Time int64

// Second is one second; NoTime marks a time that the file does not give.
const (
	Second Time = 10_000_000
	NoTime Time = -1
)

// Utterance is the labels of one recording.
type Utterance struct {
	// Name identifies the utterance across files, without folder or extension.
	Name string
	// Pattern is the MLF pattern, such as "*/a1.lab", if it came from an MLF.
	Pattern string
	// Alternatives has one label sequence, or several for an n-best list.
	Alternatives [][]Label
	Line         int // in the file that was read, or 0

	// Search is set, in place of labels, by an MLF entry that names a folder.
	Search *Search
	// Channel is the recording's channel, if the file gives one.
	Channel string
	// Tiers is the whole annotation from which the labels were taken, if it
	// holds more than they can. Code that changes the labels must clear it.
	Tiers []Tier
	// Choices are other accepted wordings of stretches of the first
	// alternative, in order. Code that adds or removes labels must clear it.
	Choices []Choice
	// Segments are the timed stretches whose words, joined, are the labels. Code
	// that changes the labels must clear it.
	Segments []Segment
}

// Segment is what one speaker said in a stretch of a recording.
type Segment struct {
	Speaker    string
	Start, End Time
	Subsets    string // NIST's labels for reports, such as "<o,f0,female>"
	Ignored    bool   // nothing in it is scored
	Labels     []Label
	Choices    []Choice
}

// Choice lists other wordings, possibly empty, of the labels From up to To.
type Choice struct {
	From, To int
	Others   [][]Label
}

// Search is a folder in which to look for the label files that fit a pattern.
type Search struct {
	Folder string
	// Full also tries the file's own parent folders inside Folder.
	Full bool
}

// Tier is a named layer of annotation that need not line up with the others.
type Tier struct {
	Name       string
	Start, End float64 // in seconds
	Points     bool    // the marks are instants
	Marks      []Mark
}

// Mark is free text on a stretch of a [Tier].
type Mark struct {
	Start, End float64 // in seconds
	Text       string
}

// Seconds returns the time in seconds.
func (t Time) Seconds() float64 { return float64(t) / float64(Second) }

// Label is one segment at the lowest level, with any higher-level labels that
// start there: a phone, say, with its word.
type Label struct {
	Name       string
	Start, End Time // NoTime when unknown
	Score      float64
	HasScore   bool
	Aux        []Aux
	Line       int // in the file that was read, or 0
}

// Aux is a higher-level label. Its Name is empty where that level has no new one.
type Aux struct {
	Name     string
	Score    float64
	HasScore bool
}

// DataKind implements [formats.Item].
func (*Utterance) DataKind() formats.Kind { return DataKind }

// Key implements [formats.Keyed].
func (u *Utterance) Key() string { return u.Name }

// New returns an utterance with the given untimed labels.
func New(name string, labels ...string) *Utterance {
	seq := make([]Label, len(labels))
	for i, l := range labels {
		seq[i] = Label{Name: l, Start: NoTime, End: NoTime}
	}
	return &Utterance{Name: name, Alternatives: [][]Label{seq}}
}

// Labels returns the first alternative.
func (u *Utterance) Labels() []Label {
	if len(u.Alternatives) == 0 {
		return nil
	}
	return u.Alternatives[0]
}

// Names returns the names of labels.
func Names(labels []Label) []string {
	names := make([]string, len(labels))
	for i := range labels {
		names[i] = labels[i].Name
	}
	return names
}

// NameOf returns the utterance name for a file path or MLF pattern: its last
// element without the extension.
func NameOf(file string) string {
	base := file[strings.LastIndexAny(file, `/\`)+1:]
	base = strings.TrimSuffix(base, ".gz")
	return strings.TrimSuffix(base, path.Ext(base))
}

// Centre returns a label without its left and right context: "b" for "a-b+c".
func Centre(name string) string {
	if _, rest, found := strings.Cut(name, "-"); found && rest != "" {
		name = rest
	}
	if i := strings.LastIndexByte(name, '+'); i > 0 {
		name = name[:i]
	}
	return name
}
