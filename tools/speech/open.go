package speech

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/param"
	"github.com/accentkit/accentkit/formats/htk/script"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/internal/pattern"
)

func newSource(opts Options) (*source, error) {
	opts.Files, opts.Kind = opts.Files.Companion(), opts.Kind.Plain()
	opts.Files.InputFilters = nil // speech has its own, which side files must not pass through
	settings, err := readSettings(opts)
	return &source{opts: opts, settings: settings}, err
}

func (s *source) open(path string) error {
	in, err := formats.Open(path, s.opts.Files)
	if errors.Is(err, fs.ErrNotExist) && exists(s.filtered().Stored(parseEntry(path).file)) {
		s.setEntries([]string{path}, "")
		return nil
	} else if err != nil {
		return err
	}
	defer in.Close()
	if in.IsDir() {
		return s.openFolder(in.Name)
	}
	reopen, err := reopener(path, in)
	if err != nil {
		return err
	}
	if in, err = reopen(); err != nil {
		return err
	}
	defer in.Close()
	if base := filepath.Base(in.Name); base == "feats.scp" || base == "wav.scp" {
		if err := s.setDataDir(filepath.Dir(in.Name)); err != nil {
			return err
		}
	}
	switch {
	case in.Specifier.Script || !in.Specifier.Archive && isKeyed(in):
		return s.setKeyed(in)
	case in.Specifier.Archive || holdsWaves(in) || holdsMatrices(in):
		s.setArchive(reopen)
	case !isText(in) && s.filter().Command != "" && exists(in.Name):
		s.setEntries([]string{in.Name}, "")
	case !isText(in):
		s.set([]*Utterance{{Name: transcript.NameOf(in.Name), Path: in.Name, read: func() (Data, error) {
			in, err := reopen()
			if err != nil {
				return Data{}, err
			}
			defer in.Close()
			return s.decode(in)
		}}})
	default:
		return s.setScript(in)
	}
	return nil
}

func isText(in *formats.Input) bool {
	return param.Sniff(in) == formats.No && selfDescribing(in) == nil && in.TextHead() != nil &&
		!bytes.ContainsFunc(in.TextHead(), func(r rune) bool { return r < '\t' })
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// reopener returns a way to read an input again from its start. A pipe is
// copied to a temporary file for that.
func reopener(path string, in *formats.Input) (func() (*formats.Input, error), error) {
	if info, err := os.Stat(in.Name); err == nil && info.Mode().IsRegular() {
		return func() (*formats.Input, error) { return formats.Open(path, in.Options) }, nil
	}
	spool, err := newTempFile()
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(spool, in)
	if err != nil {
		return nil, in.Wrap(errors.Join(err, spool.Close()))
	}
	return func() (*formats.Input, error) {
		again, err := formats.NewInput(io.NewSectionReader(spool, 0, size), in.Name, in.Options)
		if err == nil {
			again.Specifier = in.Specifier
		}
		return again, err
	}, nil
}

func (s *source) set(all []*Utterance) { s.list, s.count = parallel.Each(all), len(all) }

func (s *source) setScript(in *formats.Input) error {
	list, err := script.Read(in)
	if err != nil {
		return err
	}
	var entries []string
	for _, line := range list.Lines {
		entries = append(entries, line.Names...)
	}
	if len(entries) == 0 {
		return in.Errorf("the file is empty, expected speech or a list of it")
	}
	// Another sort of text would otherwise fail once for each of its words.
	dir := filepath.Dir(in.Name)
	for _, e := range entries {
		if info, err := os.Stat(s.filtered().Stored(locate(parseEntry(e).file, dir))); err == nil && !info.IsDir() {
			s.setEntries(entries, dir)
			return nil
		}
	}
	return in.Errorf("read as a list of speech files, but none of them exists; the first is %.80q, from the working folder", parseEntry(entries[0]).file)
}

// entry is one of HTK's extended file names.
type entry struct {
	logical, file string
	first, last   int // last is -1 for the whole file
}

var frameRange = pattern.Lazy(`^(.+)\[(\d{1,10}),(\d{1,10})\]$`)

func parseEntry(arg string) entry {
	e := entry{last: -1}
	if strings.HasSuffix(arg, "]") {
		if m := frameRange().FindStringSubmatch(arg); m != nil {
			arg = m[1]
			e.first, _ = strconv.Atoi(m[2])
			e.last, _ = strconv.Atoi(m[3])
		}
	}
	var named bool
	if e.logical, e.file, named = strings.Cut(arg, "="); !named || exists(arg) {
		e.logical, e.file = arg, arg
	}
	return e
}

// locate finds a listed file from the working folder, as the toolkits do, or
// failing that beside its list.
func locate(file, dir string) string {
	if beside := filepath.Join(dir, file); dir != "" && !exists(file) && exists(beside) {
		return beside
	}
	return file
}

func (s *source) setEntries(args []string, dir string) {
	s.count = len(args)
	s.list = func(yield func(*Utterance, error) bool) {
		for _, arg := range args {
			e := parseEntry(arg)
			u := &Utterance{Name: transcript.NameOf(e.logical), Path: e.logical}
			if e.last < 0 {
				u.File = locate(e.file, dir)
			}
			u.read = func() (Data, error) {
				read := func() (Data, error) { return s.readFile(locate(e.file, dir)) }
				if e.last < 0 {
					return read()
				}
				d, err := s.recent.get(e.file, read)
				if err != nil {
					return d, err
				}
				d, err = d.Slice(e.first, e.last+1)
				return d, u.wrap(err)
			}
			if !yield(u, nil) {
				return
			}
		}
	}
}
