// Package labels finds and writes the label files of data files as HTK's tools do.
package labels

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"path"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/label"
	"github.com/accentkit/accentkit/formats/htk/mlf"
	"github.com/accentkit/accentkit/formats/transcript"
)

// FileName returns a data file's name with another folder and extension; an
// empty one is left as it is.
func FileName(data, dir, ext string) string {
	cut := strings.LastIndexAny(data, `/\`) + 1
	folder, base := data[:cut], data[cut:]
	if dir != "" {
		folder = strings.TrimSuffix(dir, "/") + "/"
	}
	if ext != "" {
		base = strings.TrimSuffix(base, path.Ext(base)) + "." + ext
	}
	return folder + base
}

// Finder finds labels: in the MLFs of -I, and else in a file. Its methods may
// be called concurrently.
type Finder struct {
	Dir, Ext string // -L and -X
	// Mask, if set, picks the labels' name out of a data file's (LABFILEMASK).
	Mask string

	index              mlf.Index
	opts               formats.Options
	level, alternative int
	strip              bool
}

// NewFinder loads the MLFs, which may be transcripts of any format. An empty
// extension is "lab".
func NewFinder(mlfs []string, dir, ext string, opts formats.Options) (*Finder, error) {
	f := &Finder{Dir: dir, Ext: cmp.Or(ext, "lab"), opts: opts}
	for _, name := range mlfs {
		for u, err := range AsHTK(formats.Read[*transcript.Utterance](name, opts), opts) {
			if err != nil {
				return nil, err
			}
			f.index.Add(u)
		}
	}
	return f, nil
}

// AsHTK passes on the entries of an MLF, and only warns of a stray last line.
func AsHTK(entries iter.Seq2[*transcript.Utterance, error], opts formats.Options) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		for u, err := range entries {
			if errors.Is(err, mlf.ErrStrayEnd) {
				opts.Warnf(formats.Position{}, "stray-line", "%v", err)
			} else if !yield(u, err) {
				return
			}
		}
	}
}

// Configure applies the settings of HTK's module HLabel that bear on reading.
func (f *Finder) Configure(conf *config.Config) error {
	scope := conf.For("HLABEL")
	f.level, f.alternative = scope.Int("TRANSLEV", 0), scope.Int("TRANSALT", 0)
	f.strip = scope.Bool("STRIPTRIPHONES", false)
	if format := scope.String("SOURCELABEL", "HTK"); !strings.EqualFold(format, "HTK") {
		if err := f.SetFormat(format); err != nil {
			return err
		}
	}
	return scope.Err()
}

// SetFormat chooses the format of label files, as -G does.
func (f *Finder) SetFormat(name string) error {
	switch strings.ToUpper(name) {
	case "", "HTK":
	case "TIMIT":
		f.opts = f.opts.With("time-unit", "16000")
	default:
		return fmt.Errorf("the label format %s is not supported; use HTK or TIMIT", name)
	}
	return nil
}

// Find returns a copy of the labels of a data file, named after it.
func (f *Finder) Find(data string) (*transcript.Utterance, error) {
	if f.Mask != "" {
		name, ok := config.MatchMask(f.Mask, data)
		if !ok {
			return nil, fmt.Errorf("%s does not fit LABFILEMASK = %s", data, f.Mask)
		}
		data = name
	}
	return f.Open(FileName(data, f.Dir, f.Ext))
}

// Open returns a copy of the labels that a label file's own name leads to.
func (f *Finder) Open(file string) (*transcript.Utterance, error) {
	u, err := f.index.Find(file, f.opts)
	if err != nil {
		return nil, err
	}
	if u == nil {
		in, err := formats.OpenFile(file, f.opts)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, f.missing(file)
		} else if err != nil {
			return nil, err
		}
		defer in.Close()
		if u, err = label.Read(in); err != nil {
			return nil, err
		}
	}
	u = u.Clone()
	u.Name = transcript.NameOf(file)
	return u, f.Select(u)
}

// Each yields the entries of an MLF, or else the labels that a file's name
// leads to, with its extension replaced if one is given.
func (f *Finder) Each(path, ext string) iter.Seq2[*transcript.Utterance, error] {
	return func(yield func(*transcript.Utterance, error) bool) {
		in, err := formats.Open(path, f.opts)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			yield(nil, err)
			return
		}
		if err == nil {
			defer in.Close()
			if format, err := formats.Detect(in, transcript.DataKind); err == nil && (format.Name == "htk-mlf" || path == "-") {
				for u, err := range AsHTK(formats.As[*transcript.Utterance](format.Read(in)), in.Options) {
					if err == nil {
						err = f.Select(u)
					}
					if !yield(u, err) {
						return
					}
				}
				return
			}
		}
		u, err := f.Open(FileName(path, "", ext))
		if err == nil {
			u.Pattern = ""
		}
		yield(u, err)
	}
}

// Select applies TRANSALT, TRANSLEV and STRIPTRIPHONES to labels read elsewhere.
func (f *Finder) Select(u *transcript.Utterance) error {
	if f.alternative > len(u.Alternatives) {
		return fmt.Errorf("%s: TRANSALT is %d, but there are %d alternatives", u.Name, f.alternative, len(u.Alternatives))
	}
	if f.alternative > 0 {
		u.Alternatives = u.Alternatives[f.alternative-1 : f.alternative]
	}
	for i, labels := range u.Alternatives {
		if f.level > transcript.Depth(labels) && len(labels) > 0 {
			return fmt.Errorf("%s: TRANSLEV is %d, but there are %d levels", u.Name, f.level, transcript.Depth(labels))
		}
		if f.level > 1 {
			for j := range labels {
				labels[j].Score, labels[j].HasScore = 0, false // HTK does not add up a level's parts
			}
		}
		if f.level > 0 {
			labels = transcript.Level(labels, f.level-1)
			u.Alternatives[i] = labels
		}
		for j := range labels {
			if f.strip {
				labels[j].Name = transcript.Centre(labels[j].Name)
			}
		}
	}
	return nil
}

// ErrMissing is wrapped by the error for labels that are nowhere to be found.
var ErrMissing = errors.New("no labels")

func (f *Finder) missing(file string) error {
	for _, u := range f.index.Entries() {
		if u.Name == transcript.NameOf(file) {
			return fmt.Errorf("%w for %s: the nearest MLF entry is %q; set the folder with -L or the extension with -X", ErrMissing, file, u.Pattern)
		}
	}
	return fmt.Errorf("%w for %s: there is no such file, and no MLF given with -I has it", ErrMissing, file)
}

// Writer writes labels: to the MLF of -i, or else each to its own file.
type Writer struct {
	Dir, Ext string // -l, and the extension

	style label.Style
	opts  formats.Options
	out   *formats.Output
	mlf   *mlf.Writer
}

// NewWriter starts the MLF, if one is named. The caller defers Abort and ends with Commit.
func NewWriter(mlfPath, dir, ext string, conf *config.Config, opts formats.Options) (*Writer, error) {
	shell, scope := conf.For("HSHELL"), conf.For("HLABEL")
	w := &Writer{Dir: dir, Ext: ext, opts: opts, style: label.Style{HTK: true, Octal: !shell.Bool("NONUMESCAPES", false)}}
	if quote := scope.String("LABELSQUOTE", ""); quote == `"` || quote == "'" {
		w.style.Quote = quote[0]
	}
	if format := scope.String("TARGETLABEL", "HTK"); !strings.EqualFold(format, "HTK") {
		return nil, fmt.Errorf("TARGETLABEL = %s is not supported; use HTK", format)
	}
	if err := errors.Join(shell.Err(), scope.Err()); err != nil || mlfPath == "" {
		return w, err
	}
	var err error
	if w.out, err = formats.Create(mlfPath, opts); err != nil {
		return nil, err
	}
	w.mlf = mlf.NewWriter(w.out, w.style)
	return w, nil
}

// Write writes the labels of a data file.
func (w *Writer) Write(data string, u *transcript.Utterance) error {
	name := FileName(data, w.Dir, w.Ext)
	if w.mlf != nil {
		if err := w.mlf.Write(&transcript.Utterance{Pattern: name, Alternatives: u.Alternatives}); err != nil {
			return fmt.Errorf("%s: %w", w.out.Name, err)
		}
		return nil
	}
	out := formats.CreateFile(name, w.opts)
	_, _ = out.Write(label.Append(nil, u.Alternatives, w.style))
	return out.Commit()
}

// Commit gives the MLF its name.
func (w *Writer) Commit() error {
	if w.out == nil {
		return nil
	}
	return w.out.Commit()
}

// Abort discards an MLF that has not been committed.
func (w *Writer) Abort() {
	if w.out != nil {
		w.out.Abort()
	}
}

// Options returns the options with which label files are read.
func (f *Finder) Options() formats.Options { return f.opts }
