package datadir

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Summarise implements [formats.Summariser].
func (s *Speaker) Summarise(sum *formats.Summary) {
	sum.Add("utterances", 1)
	sum.Note("speakers", s.Speaker)
}

// Summarise implements [formats.Summariser].
func (r *Recording) Summarise(sum *formats.Summary) {
	sum.Add("recordings", 1)
	if strings.HasSuffix(r.Source, "|") {
		sum.Add("commands", 1)
	}
}

// Summarise implements [formats.Summariser].
func (s *Segment) Summarise(sum *formats.Summary) {
	sum.Add("segments", 1)
	sum.Add("seconds", max(s.End-s.Start, 0))
}

// Summarise implements [formats.Summariser].
func (d *Directory) Summarise(sum *formats.Summary) {
	speakers := map[string]bool{}
	for _, s := range d.Speakers {
		speakers[s.Speaker] = true
	}
	sum.Add("utterances", float64(max(len(d.Speakers), len(d.Text))))
	sum.Add("speakers", float64(len(speakers)))
	sum.Add("recordings", float64(len(d.Recordings)))
	for _, name := range slices.Sorted(maps.Keys(d.tables())) {
		sum.Note("tables", name)
	}
}

// Compare implements [formats.Comparer].
func (s *Speaker) Compare(other formats.Item, c *formats.Comparison) {
	if o, ok := other.(*Speaker); !ok {
		c.Differ("a speaker against %s data", other.DataKind())
	} else if s.Speaker != o.Speaker {
		c.Differ("the speaker %q against %q", s.Speaker, o.Speaker)
	}
}

// Compare implements [formats.Comparer].
func (r *Recording) Compare(other formats.Item, c *formats.Comparison) {
	if o, ok := other.(*Recording); !ok {
		c.Differ("a recording against %s data", other.DataKind())
	} else if !slices.Equal(formats.Fields(r.Source), formats.Fields(o.Source)) {
		c.Differ("%q against %q", r.Source, o.Source)
	}
}

// Compare implements [formats.Comparer].
func (s *Segment) Compare(other formats.Item, c *formats.Comparison) {
	if o, ok := other.(*Segment); !ok {
		c.Differ("a segment against %s data", other.DataKind())
	} else if s.Recording != o.Recording || s.Channel != o.Channel || !c.Close(s.Start, o.Start) || !c.Close(s.End, o.End) {
		c.Differ("%s against %s", s.place(), o.place())
	}
}

func (s *Segment) place() string {
	return strings.TrimSpace(fmt.Sprintf("%s %g %g %s", s.Recording, s.Start, s.End, s.Channel))
}

// Check implements [formats.Checker].
func (s *Segment) Check(report func(formats.Problem)) {
	if s.Start < 0 || s.End <= s.Start && s.End != -1 {
		report(formats.Problem{Position: formats.Position{Line: s.Line, Column: 1}, Severity: formats.Fault, Code: "times",
			Message: fmt.Sprintf("%q runs from %g s to %g s", s.Utterance, s.Start, s.End), Remedy: "correct the times"})
	}
}

// row is an entry of any table.
type row struct {
	key, value string
	line       int
}

// tables returns the entries of each file that has any.
func (d *Directory) tables() map[string][]row {
	t := map[string][]row{}
	for _, u := range d.Text {
		t["text"] = append(t["text"], row{u.Name, strings.Join(transcript.Names(u.Labels()), " "), u.Line})
	}
	for _, s := range d.Speakers {
		t["utt2spk"] = append(t["utt2spk"], row{s.Utterance, s.Speaker, s.Line})
	}
	for _, r := range d.Recordings {
		t["wav.scp"] = append(t["wav.scp"], row{r.Name, r.Source, r.Line})
	}
	for _, s := range d.Segments {
		t["segments"] = append(t["segments"], row{s.Utterance, s.place(), s.Line})
	}
	for name, lines := range d.Others {
		for i, line := range lines {
			if f := formats.Fields(line); len(f) > 0 {
				t[name] = append(t[name], row{f[0], strings.Join(f[1:], " "), i + 1})
			}
		}
	}
	return t
}

func values(rows []row) map[string]string {
	m := make(map[string]string, len(rows))
	for _, r := range rows {
		m[r.key] = r.value
	}
	return m
}

// Compare implements [formats.Comparer].
func (d *Directory) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Directory)
	if !ok {
		c.Differ("a data directory against %s data", other.DataKind())
		return
	}
	ours, theirs := d.tables(), o.tables()
	all := maps.Clone(ours)
	maps.Copy(all, theirs)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		a, b := values(ours[name]), values(theirs[name])
		for _, r := range ours[name] {
			if value, ok := b[r.key]; !ok {
				c.Differ("%s: %q is only in the first", name, r.key)
			} else if value != a[r.key] {
				c.Differ("%s: %s: %q against %q", name, r.key, r.value, value)
			}
		}
		for _, r := range theirs[name] {
			if _, ok := a[r.key]; !ok {
				c.Differ("%s: %q is only in the second", name, r.key)
			}
		}
	}
}

// Transcripts returns the entries of text, and that file's path.
func (d *Directory) Transcripts() (string, []*transcript.Utterance) {
	return filepath.Join(d.Path, "text"), d.Text
}

// Fields returns the entry's line, and its names for reading or changing.
func (s *Speaker) Fields() (int, []*string) { return s.Line, []*string{&s.Utterance, &s.Speaker} }

// Fields returns the entry's line, and its name for reading or changing.
func (r *Recording) Fields() (int, []*string) { return r.Line, []*string{&r.Name} }

// Fields returns the entry's line, and its names for reading or changing.
func (s *Segment) Fields() (int, []*string) { return s.Line, []*string{&s.Utterance, &s.Recording} }

// Mend replaces each of the four main tables by what mend makes of it.
func (d *Directory) Mend(mend func(file string, table []formats.Item) []formats.Item) {
	mendTable(filepath.Join(d.Path, "text"), &d.Text, mend)
	mendTable(filepath.Join(d.Path, "utt2spk"), &d.Speakers, mend)
	mendTable(filepath.Join(d.Path, "wav.scp"), &d.Recordings, mend)
	mendTable(filepath.Join(d.Path, "segments"), &d.Segments, mend)
}

func mendTable[T formats.Item](file string, table *[]T, mend func(string, []formats.Item) []formats.Item) {
	items := make([]formats.Item, len(*table))
	for i, item := range *table {
		items[i] = item
	}
	*table = nil
	for _, item := range mend(file, items) {
		if typed, ok := item.(T); ok {
			*table = append(*table, typed)
		}
	}
}
