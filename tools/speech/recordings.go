package speech

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
)

// Place says where in a corpus folder an utterance lies.
type Place struct {
	// Recording is the file's path within the folder, without its extension.
	Recording string
	// Start and End are the utterance's, and Length is the recording's, in seconds.
	Start, End, Length float64
	// Speakers are those of the recording's TextGrid, if that cuts it into utterances.
	Speakers []string
}

// Place returns the place of an utterance of a corpus folder. End and Length are known once it has been read.
func (u *Utterance) Place() (Place, bool) {
	p := u.part
	if p == nil {
		return Place{}, false
	}
	place := Place{Recording: p.name, Start: p.start, End: p.end, Speakers: p.speakers}
	if length := p.length.Load(); length != nil {
		if place.Length = *length; p.end == 0 || p.end > *length {
			place.End = *length
		}
	}
	return place, true
}

// InFolder reports whether the speech is a corpus folder, whose utterances have a [Place].
func (c *Corpus) InFolder() bool { return c.source != nil && c.source.folder.utterances != nil }

// corpusFolder is what is known of a folder of recordings with transcripts beside them.
type corpusFolder struct {
	utterances []*Utterance // nil if the speech is no such folder
	elsewhere  bool         // Files.Transcripts names the transcripts
	beside     bool         // they lie beside the recordings
	unrecorded []string     // the files of those that lie beside none
	rates      sync.Map     // those of which a warning has been given
	keeper
}

// recording is a file of a corpus folder.
type recording struct {
	path, name string
	text       string // the file of its transcript, or empty
	speakers   []string
	length     atomic.Pointer[float64]
}

// part is an utterance of a recording.
type part struct {
	*recording
	start, end float64 // both 0 for all of it
	speaker    string
	transcript func() (*transcript.Utterance, error) // nil if there is none
	kept       keptFeatures
}

// textExtensions are in order of preference.
var textExtensions = []string{".lab", ".txt", ".textgrid"}

func textRank(path string) int {
	return slices.Index(textExtensions, strings.ToLower(filepath.Ext(path)))
}

func stem(path string) string { return filepath.Join(filepath.Dir(path), transcript.NameOf(path)) }

// pairTexts returns the transcript of each recording that has one, and the transcripts of none.
func pairTexts(files, texts []string) (beside map[string]string, alone []string) {
	recorded, beside := map[string]bool{}, map[string]string{}
	for _, path := range files {
		recorded[stem(path)] = true
	}
	for _, path := range texts {
		if other, taken := beside[stem(path)]; !recorded[stem(path)] {
			alone = append(alone, path)
		} else if !taken || textRank(path) < textRank(other) {
			beside[stem(path)] = path
		}
	}
	return beside, alone
}

// setRecordings lists a corpus folder. An utterance has its file's name, after its folders if another shares that.
func (s *source) setRecordings(dir string, files []string, beside map[string]string) error {
	root, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	uses := map[string]int{}
	for _, path := range files {
		uses[transcript.NameOf(path)]++
	}
	joined := func(path string) string { return strings.ReplaceAll(filepath.ToSlash(path), "/", "-") }
	var all []*Utterance
	s.speakers = map[string]string{}
	for _, path := range files {
		r := &recording{path: path, text: beside[stem(path)]}
		if r.name, err = filepath.Rel(dir, stem(path)); err != nil {
			return err
		}
		name, speaker := transcript.NameOf(path), joined(filepath.Dir(r.name))
		if uses[name] > 1 {
			name = joined(r.name)
		}
		if speaker == "." {
			speaker = filepath.Base(root)
		}
		for i, p := range s.parts(r) {
			u := &Utterance{Name: name, Path: path, source: s, part: p, read: func() (Data, error) { return s.readPart(p) }}
			if p.speaker != "" {
				u.Name = fmt.Sprintf("%s-%d", name, i+1)
			} else if p.speaker = speaker; s.opts.Dim == 0 { // for a model, the sound may need converting
				u.File = path
			}
			if _, taken := s.speakers[u.Name]; taken {
				return formats.Position{File: path}.Errorf("another recording also gives an utterance named %q; rename one", u.Name)
			}
			all, s.speakers[u.Name] = append(all, u), p.speaker
		}
	}
	s.folder.utterances = all
	s.set(all)
	return nil
}

func (s *source) parts(r *recording) []*part {
	whole := []*part{{recording: r}}
	if r.text == "" {
		return whole
	} else if textRank(r.text) < len(textExtensions)-1 {
		whole[0].transcript = sync.OnceValues(func() (*transcript.Utterance, error) { return s.readSentence(r.text) })
		return whole
	}
	grid, err := s.readText(r.text, "textgrid")
	if err == nil {
		switch alignedTiers(grid) {
		case 0:
			if parts := intervals(r, grid); parts != nil {
				return parts
			}
			return whole
		case 1: // it is an alignment, whose words are the transcript
		default:
			err = formats.Position{File: r.text}.Errorf("found several tiers of aligned words, expected a tier for each speaker with an interval for each utterance")
		}
	}
	whole[0].transcript = func() (*transcript.Utterance, error) { return grid, err }
	return whole
}

func alignedTiers(grid *transcript.Utterance) (n int) {
	for _, t := range grid.Tiers {
		if name := strings.TrimSuffix(strings.ToLower(t.Name), "s"); name == "word" || strings.HasSuffix(name, " - word") {
			n++
		}
	}
	return n
}

// intervals returns the utterances of each speaker's tier. A tier of notes or phones is no speaker.
func intervals(r *recording, grid *transcript.Utterance) (parts []*part) {
	for i, t := range grid.Tiers {
		if t.Points || strings.EqualFold(t.Name, "notes") || strings.EqualFold(t.Name, "phones") {
			continue
		}
		speaker := strings.TrimSpace(t.Name)
		if speaker == "" {
			speaker = "tier" + strconv.Itoa(i+1)
		}
		if !slices.Contains(r.speakers, speaker) {
			r.speakers = append(r.speakers, speaker)
		}
		for _, m := range t.Marks {
			if words := strings.Fields(m.Text); len(words) > 0 {
				text := transcript.New("", words...)
				parts = append(parts, &part{
					recording: r, start: m.Start, end: m.End, speaker: speaker,
					transcript: func() (*transcript.Utterance, error) { return text, nil },
				})
			}
		}
	}
	if parts == nil {
		r.speakers = nil
	}
	return parts
}

func (s *source) readText(path, format string) (*transcript.Utterance, error) {
	f, err := formats.Lookup(format)
	if err != nil {
		return nil, err
	}
	in, err := formats.OpenFile(path, s.opts.Files)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	for t, err := range formats.As[*transcript.Utterance](f.Read(in)) {
		return t, in.Wrap(err)
	}
	return transcript.New(""), nil
}

// readSentence takes a file for HTK's labels only if it starts with a span of time, since a sentence may look like anything else.
func (s *source) readSentence(path string) (*transcript.Utterance, error) {
	t, err := s.readText(path, "sentence")
	if err != nil || len(t.Labels()) < 3 {
		return t, err
	}
	start, errStart := strconv.ParseUint(t.Labels()[0].Name, 10, 64)
	if end, err := strconv.ParseUint(t.Labels()[1].Name, 10, 64); err == nil && errStart == nil && end >= start+10_000 {
		return s.readText(path, "htk-label")
	}
	return t, nil
}

func (s *source) readPart(p *part) (Data, error) {
	read := func() (Data, error) {
		d, err := s.readFile(p.path)
		if err == nil {
			p.length.Store(new(float64(d.Len()) * d.Period() / 1e7))
		}
		return d, err
	}
	if p.speakers == nil {
		return read()
	}
	d, err := s.recent.get(p.path, read)
	if err != nil {
		return d, err
	}
	segment := &datadir.Segment{Utterance: p.speaker, Recording: p.path, Start: p.start, End: p.end}
	// As in MFA, the first half of the tiers are on the left of a stereo file, and the rest on the right.
	if n := len(p.speakers); d.Audio != nil && d.Audio.Channels == 2 && n%2 == 0 {
		segment.Channel = strconv.Itoa(2 * slices.Index(p.speakers, p.speaker) / n)
	}
	return cut(d, segment, formats.Position{File: p.text})
}

// dropUntranscribed names the recordings without words and the reverse, and leaves them out.
// The warnings have no code, so that none is held back as one of many.
func (c *Corpus) dropUntranscribed() error {
	warn := c.source.opts.Files.Warnf
	for _, path := range c.source.folder.unrecorded {
		warn(formats.Position{File: path}, "", "skipped: no recording beside it has its name")
	}
	c.source.folder.unrecorded = nil
	var kept []*Utterance
	for u, err := range c.list {
		if err != nil {
			return err
		}
		if u.part.transcript == nil {
			warn(formats.Position{File: u.Path}, "", "skipped: no .lab, .txt or TextGrid beside it has its words")
		} else if t, err := u.part.transcript(); err == nil && len(t.Labels()) == 0 {
			warn(formats.Position{File: u.Path}, "", "skipped: %s is empty", filepath.Base(u.part.text))
		} else {
			kept = append(kept, u)
		}
	}
	if len(kept) == 0 && c.count > 0 {
		return errors.New("no recording has a transcript with words in it")
	}
	c.list, c.count = parallel.Each(kept), len(kept)
	return nil
}
