package speech

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
	"github.com/accentkit/accentkit/formats/kaldi/matrix"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/formats/wav"
	"github.com/accentkit/accentkit/internal/pattern"
)

// maxOvershoot is how far, in seconds, a segment may run past the end of its
// recording, as in Kaldi's extract-segments.
const maxOvershoot = 0.5

func (s *source) setDataDir(dir string) (err error) {
	s.dataDir = dir
	if path := filepath.Join(dir, "utt2spk"); exists(path) {
		s.speakers, err = datadir.LoadSpeakers(path, s.opts.Files)
	}
	return err
}

// setArchive streams an archive: its entries have no other way to be found.
func (s *source) setArchive(reopen func() (*formats.Input, error)) {
	s.list = func(yield func(*Utterance, error) bool) {
		in, err := reopen()
		if err != nil {
			yield(nil, err)
			return
		}
		defer in.Close()
		for entry, err := range s.readTable(in) {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(inMemory(cmp.Or(entry.key, transcript.NameOf(in.Name)), entry.Data), nil) {
				return
			}
		}
	}
}

func inMemory(key string, d Data) *Utterance {
	d.buffers = nil // it may be loaded again
	return &Utterance{Name: key, Path: key, read: func() (Data, error) { return d, nil }}
}

func holdsMatrices(in *formats.Input) bool {
	f, _ := formats.Detect(in, feature.DataKind)
	return f != nil && f.Archive && f.Sniff(in) > formats.Likely
}

// holdsWaves reports whether a table is of WAV files, as wav-copy and extract-segments write.
func holdsWaves(in *formats.Input) bool {
	return table.Sniff(in, func(object []byte) formats.Confidence {
		if wav.HasHeader(object) {
			return formats.Certain
		}
		return formats.No
	}) == formats.Certain
}

type tableEntry struct {
	key string
	Data
}

// readTable yields a table's waves or matrices.
func (s *source) readTable(in *formats.Input) iter.Seq2[tableEntry, error] {
	if holdsWaves(in) {
		return table.Read(in, func(key string, d *table.Decoder) tableEntry {
			head := d.Peek(12)
			if !wav.HasHeader(head) {
				d.Failf("found %q, expected a WAV header", head)
				return tableEntry{}
			}
			data := d.Bytes(8 + int(binary.LittleEndian.Uint32(head[4:])))
			r, err := wav.Read(&formats.Input{Reader: bufio.NewReaderSize(bytes.NewReader(data), 64<<10), Name: key, Options: s.opts.Files})
			if err != nil {
				d.Failf("%v", err)
			}
			return tableEntry{key, Data{Audio: r, Format: "WAV"}}
		})
	}
	return func(yield func(tableEntry, error) bool) {
		for m, err := range matrix.Read(in) {
			var entry tableEntry
			if err == nil {
				entry = tableEntry{m.Name, Data{Features: m, Format: "KALDI"}}
			}
			if !yield(entry, err) {
				return
			}
		}
	}
}

var inArchive = pattern.Lazy(`:\d+$|\[[\d:, ]+\]$`)

// isKeyed tells Kaldi's script, with a key before each place, from HTK's.
func isKeyed(in *formats.Input) bool {
	if !isText(in) {
		return false
	}
	rows := in.HeadFields()
	if len(rows) == 0 || len(rows[0]) < 2 {
		return false
	}
	key, place := rows[0][0], rows[0][len(rows[0])-1]
	switch {
	case key == "[" || strings.HasPrefix(rows[0][1], "["): // matrices in text
		return false
	case strings.ContainsAny(key[:1], `"'`), strings.Contains(key, ".") && exists(locate(parseEntry(key).file, filepath.Dir(in.Name))):
		return false
	}
	return strings.HasSuffix(place, "|") || strings.ContainsAny(place, `./\`)
}

// setKeyed takes a Kaldi script, whose entries may be audio or features.
func (s *source) setKeyed(in *formats.Input) error {
	var all []*Utterance
	seen := map[string]int{}
	lines := in.Lines()
	for lines.Next() {
		fields := lines.Fields()
		key, at := fields[0], lines.Field(1)
		if len(fields) < 2 {
			return at.Errorf("found nothing after %.80q, expected a file or a command", key)
		}
		if line, twice := seen[key]; twice {
			return lines.Errorf("the key %q is also on line %d; remove one", key, line)
		}
		seen[key] = at.Line
		place := strings.TrimRight(lines.Text()[at.Column-1:], " \t")
		if strings.HasSuffix(place, "|") && !s.opts.Files.AllowCommands {
			return &formats.Error{Position: at, Err: formats.ErrCommand}
		}
		u := &Utterance{Name: key, Path: key, read: func() (Data, error) { return s.readPlace(key, place, at) }}
		if file := locate(place, filepath.Dir(at.File)); !inArchive().MatchString(place) && exists(file) {
			u.File = file
		}
		all = append(all, u)
	}
	if s.set(all); in.Specifier.Permissive {
		s.setReadable(all)
	}
	return lines.Err()
}

// setReadable lists only the utterances that can be read, as "scp,p:" asks.
func (s *source) setReadable(all []*Utterance) {
	s.count, s.list = 0, func(yield func(*Utterance, error) bool) {
		for _, u := range all {
			if d, err := u.read(); err != nil {
				s.opts.Files.Warnf(formats.Position{}, "skipped", "skipped %s: %v", u.Name, err)
			} else if !yield(inMemory(u.Name, d), nil) {
				return
			}
		}
	}
}

func (s *source) readPlace(key, place string, at formats.Position) (d Data, err error) {
	switch {
	case strings.HasSuffix(place, "|"):
		var in *formats.Input
		if in, err = s.commands.open(key, place, s.opts.Files); err == nil {
			defer in.Close()
			d, err = s.decode(in)
		}
	case inArchive().MatchString(place) || strings.HasSuffix(place, ".ark"):
		return s.readEntry(key+" "+place, at)
	default:
		d, err = s.readFile(locate(place, filepath.Dir(at.File)))
	}
	if err != nil {
		return d, at.Errorf("%s: %w", key, err)
	}
	return d, nil
}

// readEntry reads one line of a script as a script of its own.
func (s *source) readEntry(line string, at formats.Position) (Data, error) {
	opts := s.opts.Files
	opts.Encoding = "" // the line has been converted already
	in, err := formats.NewInput(strings.NewReader(line), at.File, opts)
	if err != nil {
		return Data{}, err
	}
	in.Specifier.Script = true
	var entry tableEntry
	for entry, err = range s.readTable(in) {
	}
	if placed, ok := errors.AsType[*formats.Error](err); ok && placed.File == at.File {
		placed.Position = at
	}
	return entry.Data, err
}

// cutSegments replaces the list of recordings by the utterances within them.
func (s *source) cutSegments(path string) error {
	recordings := map[string]*Utterance{}
	for u, err := range s.list {
		if err != nil {
			return err
		}
		recordings[u.Name] = u
	}
	opts := s.opts.Files
	opts.Format = "kaldi-segments"
	var all []*Utterance
	for segment, err := range formats.Read[*datadir.Segment](path, opts) {
		if err != nil {
			return err
		}
		at := formats.Position{File: path, Line: segment.Line, Column: 1}
		recording, ok := recordings[segment.Recording]
		if !ok && s.opts.Permissive {
			s.opts.Files.Warnf(at, "skipped", "skipped %s: the recording %q is not in wav.scp", segment.Utterance, segment.Recording)
			continue
		} else if !ok {
			return at.Errorf("the recording %q is not in wav.scp", segment.Recording)
		}
		all = append(all, &Utterance{Name: segment.Utterance, Path: segment.Utterance, read: func() (Data, error) {
			d, err := s.recent.get(recording.Name, recording.read)
			if err != nil {
				return d, err
			}
			if d, err = cut(d, segment, at); err != nil {
				return d, unusableError{err}
			}
			return d, nil
		}})
	}
	s.set(all)
	return nil
}

func cut(d Data, segment *datadir.Segment, at formats.Position) (Data, error) {
	if d.Audio == nil {
		return d, at.Errorf("the recording %q holds features, expected audio", segment.Recording)
	}
	length, end := float64(d.Len())/d.Audio.Rate, segment.End
	if end == -1 {
		end = length
	}
	if segment.Start < 0 || segment.Start >= min(end, length) || end > length+maxOvershoot {
		return d, at.Errorf("%s: %g to %g s does not lie within a recording of %g s", segment.Utterance, segment.Start, end, length)
	}
	d, err := d.Slice(int(math.Round(segment.Start*d.Audio.Rate)), min(int(math.Round(end*d.Audio.Rate)), d.Len()))
	if err == nil && segment.Channel != "" {
		var channel int
		if channel, err = strconv.Atoi(segment.Channel); err == nil {
			d.Audio, err = d.Audio.Channel(channel)
		}
	}
	if err != nil {
		return d, at.Errorf("%s: %w", segment.Utterance, err)
	}
	return d, nil
}
