package datadir

import (
	"errors"
	"io/fs"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/kaldi/internal/rules"
	"github.com/accentkit/accentkit/formats/kaldi/text"
	"github.com/accentkit/accentkit/formats/transcript"
)

// DirectoryKind is the kind of data of a [Directory].
const DirectoryKind formats.Kind = "data-directory"

// Directory is a Kaldi data directory. The slice of a missing file is empty.
type Directory struct {
	Path       string // where it was read from
	Text       []*transcript.Utterance
	Speakers   []*Speaker
	Recordings []*Recording
	Segments   []*Segment
	// Others holds the lines of further tables, such as feats.scp, by file name.
	Others map[string][]string
}

// DataKind implements [formats.Item].
func (*Directory) DataKind() formats.Kind { return DirectoryKind }

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-data-dir", Kind: DirectoryKind, Description: "Kaldi data directory", Directory: true,
		Sniff: func(in *formats.Input) formats.Confidence {
			for _, name := range []string{"utt2spk", "spk2utt", "wav.scp", "text"} {
				if info, err := os.Stat(filepath.Join(in.Name, name)); err == nil && !info.IsDir() {
					return formats.Likely + 20
				}
			}
			return formats.No
		},
		Read: formats.ReadOne(ReadDirectory), Write: formats.WriteOne(WriteDirectory),
	})
	offer("text", func(d *Directory) []*transcript.Utterance { return d.Text })
	offer("utt2spk", func(d *Directory) []*Speaker { return d.Speakers })
	offer("wav.scp", func(d *Directory) []*Recording { return d.Recordings })
	offer("segments", func(d *Directory) []*Segment { return d.Segments })
}

// offer lets a directory stand wherever one of its tables is expected.
func offer[T formats.Item](file string, table func(*Directory) []T) {
	var none T
	formats.RegisterConversion(formats.Conversion{From: DirectoryKind, To: none.DataKind(),
		Convert: func(items iter.Seq2[formats.Item, error], _ formats.Options) iter.Seq2[formats.Item, error] {
			return func(yield func(formats.Item, error) bool) {
				for d, err := range formats.As[*Directory](items) {
					if err == nil && len(table(d)) == 0 {
						err = formats.Position{File: d.Path}.Errorf("the directory has no entries in %s", file)
					}
					if err != nil {
						yield(nil, err)
						return
					}
					for _, item := range table(d) {
						if !yield(item, nil) {
							return
						}
					}
				}
			}
		}})
}

// ReadDirectory reads a data directory. Its spk2utt is read only if it has no utt2spk.
func ReadDirectory(in *formats.Input) (*Directory, error) {
	if dir, wanted := rules.Pedantic(in); wanted {
		validateFiles(dir)
	}
	d := &Directory{Path: in.Name, Others: map[string][]string{}}
	err := errors.Join(load(in, "text", text.Read, &d.Text), load(in, "utt2spk", rowsOf(parseSpeaker), &d.Speakers),
		load(in, "wav.scp", rowsOf(parseRecording), &d.Recordings), load(in, "segments", rowsOf(parseSegment), &d.Segments))
	if err == nil && d.Speakers == nil {
		err = load(in, "spk2utt", rowsOf(parseUtterances), &d.Speakers)
	}
	if err != nil {
		return nil, err
	}
	files, err := os.ReadDir(in.Name)
	if err != nil {
		return nil, in.Wrap(err)
	}
	for _, f := range files {
		name := f.Name()
		if f.IsDir() || name == "utt2spk" || name == "spk2utt" || name == "wav.scp" || !isTable(name) {
			continue
		}
		if d.Others[name], err = readLines(filepath.Join(in.Name, name), in.Options); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func isTable(name string) bool {
	return strings.HasSuffix(name, ".scp") || name == "frame_shift" || name == "stm" || name == "glm" ||
		!strings.Contains(name, ".") && (strings.HasPrefix(name, "utt2") || strings.HasPrefix(name, "spk2") || strings.HasPrefix(name, "reco2"))
}

func readLines(path string, opts formats.Options) ([]string, error) {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var all []string
	lines := in.Lines()
	for lines.Next() {
		all = append(all, lines.Text())
	}
	return all, lines.Err()
}

func load[T formats.Item](dir *formats.Input, name string, read func(*formats.Input) iter.Seq2[T, error], into *[]T) error {
	opts := dir.Options.Companion()
	if opts.Pedantic { // the directory's own check says it all
		opts.Warn = nil
	}
	in, err := formats.OpenFile(filepath.Join(dir.Name, name), opts)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer in.Close()
	*into, err = formats.Collect(read(in))
	return err
}

type entry interface {
	formats.Item
	formats.Keyed
}

// WriteDirectory writes a data directory with its tables sorted, as Kaldi needs
// them, and makes spk2utt from utt2spk.
func WriteDirectory(out *formats.Output, d *Directory) error {
	bySpeaker := slices.Clone(d.Speakers)
	slices.SortStableFunc(bySpeaker, func(a, b *Speaker) int {
		return strings.Compare(a.Speaker+"\x00"+a.Utterance, b.Speaker+"\x00"+b.Utterance)
	})
	err := errors.Join(store(out, "text", text.Write, sorted(d.Text)),
		store(out, "utt2spk", writeRows(writeSpeaker), sorted(d.Speakers)), store(out, "spk2utt", writeUtterances, bySpeaker),
		store(out, "wav.scp", writeRows(writeRecording), sorted(d.Recordings)), store(out, "segments", writeRows(writeSegment), sorted(d.Segments)))
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(d.Others)) {
		file, err := out.Within(name)
		if err != nil {
			return err
		}
		lines := d.Others[name]
		if name != "stm" && name != "glm" {
			lines = slices.Sorted(slices.Values(lines))
		}
		for _, line := range lines {
			_, _ = file.WriteString(line + "\n")
		}
	}
	return nil
}

func writeSpeaker(out *formats.Output, s *Speaker) { columns.WriteRow(out, s.Utterance, s.Speaker) }

func sorted[T entry](items []T) []T {
	return slices.SortedStableFunc(slices.Values(items), func(a, b T) int { return strings.Compare(a.Key(), b.Key()) })
}

func store[T entry](dir *formats.Output, name string, write func(*formats.Output, iter.Seq2[T, error]) error, items []T) error {
	if len(items) == 0 {
		return nil
	}
	out, err := dir.Within(name)
	if err != nil {
		return err
	}
	return write(out, formats.Values(items...))
}
