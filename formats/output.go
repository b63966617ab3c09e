package formats

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/accentkit/accentkit/internal/folder"
	"github.com/accentkit/accentkit/internal/leftovers"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Output is a file, folder, stream or command being written. A file is written
// under a temporary name and takes its real one in [Output.Commit], so a failed
// or killed run leaves what was there before. A link is replaced, not followed.
// A write error sticks and Commit returns it, so a codec need not check each write.
type Output struct {
	*bufio.Writer
	Name      string // the path without its specifier
	Specifier Specifier
	Options   Options

	closers  []io.Closer // innermost last
	temp     string      // empty unless a rename is pending
	kind     Kind        // of its data, if that is known
	stream   bool
	folder   bool
	made     []string // folders to remove again on failure
	forget   []func() // takes temp and made off the list of leftovers
	parent   *Output
	children []*Output
	dropped  []string
	stale    []string     // files to remove on success
	compress bool         // whatever the name
	deliver  func() error // hands the data to a filter
}

// WriteFile creates path, calls write, and commits the output if that succeeds.
func WriteFile(path string, opts Options, write func(*Output) error) error {
	out, err := Create(path, opts)
	if err != nil {
		return err
	}
	defer out.Abort()
	if err := write(out); err != nil {
		return fileError(out.Name, err)
	}
	return out.Commit()
}

// Create opens a path for writing. "-" is standard output, a Kaldi specifier is
// split off, a path that starts with "|" is a command, and a name that ends in
// ".gz" is compressed.
func Create(path string, opts Options) (*Output, error) {
	spec, name, err := parseSpecifier(path)
	if err != nil {
		return nil, &Error{Position{File: path}, err}
	}
	var out *Output
	switch trimmed := strings.TrimSpace(name); {
	case name == "-":
		out = NewOutput(opts.stdout(), "standard output", opts)
	case strings.HasPrefix(trimmed, "|"):
		w, err := writeCommand(trimmed[1:], opts)
		if err != nil {
			return nil, &Error{Position{File: name}, err}
		}
		out = NewOutput(w, name, opts)
		out.closers = []io.Closer{w}
	default:
		if opts.KeepInputs { // said before the work is done
			if err := (&Output{Name: name, Options: opts}).spareInput(); err != nil {
				return nil, err
			}
		}
		out = CreateFile(name, opts)
	}
	out.Specifier = spec
	return out, nil
}

// NewOutput makes an output of a writer; [Output.Commit] flushes it.
func NewOutput(w io.Writer, name string, opts Options) *Output {
	return &Output{Writer: bufio.NewWriterSize(w, 64<<10), Name: name, Options: opts, stream: true}
}

// CreateFile opens a file by its literal name. Nothing touches the disk until
// data arrives, so the codec may still make it a folder with [Output.Within].
func CreateFile(name string, opts Options) *Output {
	if filter, ok := opts.OutputFilters[opts.filtered]; ok {
		return filter.create(name, opts)
	}
	out := &Output{Name: name, Options: opts.Filtered("")}
	out.Writer, _ = spareWriters.Get().(*bufio.Writer)
	out.Reset(&lazyFile{out: out})
	return out
}

// spareWriters saves a large allocation for each of many small files.
var spareWriters = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 64<<10) }}

type lazyFile struct {
	out *Output
	w   io.Writer
}

func (l *lazyFile) Write(p []byte) (n int, err error) {
	if l.w == nil {
		if l.w, err = l.out.open(); err != nil {
			return 0, err
		}
	}
	return l.w.Write(p)
}

func (out *Output) open() (io.Writer, error) {
	f, err := out.openFile()
	if err != nil {
		return nil, err
	}
	if !out.compress && !strings.HasSuffix(out.Name, ".gz") {
		out.closers = []io.Closer{f}
		return f, nil
	}
	z := gzip.NewWriter(f)
	out.closers = []io.Closer{z, f}
	return z, nil
}

var descriptor = pattern.Lazy(`^/dev/std|^/(dev|proc/\w+)/fd/`)

func (out *Output) openFile() (*os.File, error) {
	info, err := os.Stat(out.Name)
	exists := err == nil
	switch {
	case exists && info.IsDir():
		return nil, errors.New("is a folder, expected a file name")
	case exists && (!info.Mode().IsRegular() || descriptor().MatchString(out.Name)):
		// A device or pipe cannot be replaced by a rename.
		return os.OpenFile(out.Name, os.O_WRONLY|os.O_APPEND, 0)
	}
	temp := filepath.Join(filepath.Dir(out.Name), ".accentkit-"+rand.Text()[:12]+".tmp")
	defer leftovers.Hold()()
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the folder %s does not exist", filepath.Dir(out.Name))
	} else if err != nil {
		return nil, err
	}
	out.temp = temp
	out.removeIfInterrupted(temp)
	if exists {
		_ = f.Chmod(info.Mode().Perm()) // some file systems have no modes
	}
	return f, nil
}

func (out *Output) removeIfInterrupted(path string) {
	out.forget = append(out.forget, leftovers.Add(func() { _ = os.Remove(path) }))
}

// Companion opens a further output, such as the list that goes with a model
// file. It is committed or aborted together with out.
func (out *Output) Companion(path string) (*Output, error) {
	child, err := Create(path, out.Options.Companion())
	if err == nil {
		child.parent = out
		out.children = append(out.children, child)
	}
	return child, err
}

// Supersede names a file that this output makes untrue. Commit removes it.
func (out *Output) Supersede(path string) { out.stale = append(out.stale, path) }

// Within makes the output a folder and opens a file in it, which is committed
// or aborted together with out. A name that leads outside the folder is refused.
func (out *Output) Within(name string) (*Output, error) {
	if out.stream {
		return nil, Position{File: out.Name}.Errorf("this output is several files; name a folder")
	}
	if !filepath.IsLocal(name) || filepath.Clean(name) == "." {
		return nil, Position{File: out.Name}.Errorf("the name %q does not lie inside this folder", name)
	}
	if err := folder.Owns(out.Name, name); err != nil {
		return nil, err
	}
	path := filepath.Join(out.Name, name)
	if err := out.makeFolder(filepath.Dir(path)); err != nil {
		return nil, fileError(out.Name, err)
	}
	out.folder = true
	child := CreateFile(path, out.Options.Companion())
	child.parent, out.children = out, append(out.children, child)
	return child, nil
}

func (out *Output) makeFolder(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := out.makeFolder(filepath.Dir(dir)); err != nil {
		return err
	}
	defer leftovers.Hold()()
	out.made = append(out.made, dir)
	out.removeIfInterrupted(dir)
	return os.MkdirAll(dir, 0o777)
}

// Dropped warns, once for each what, that the format cannot hold something.
func (out *Output) Dropped(what string) {
	if !slices.Contains(out.dropped, what) {
		out.dropped = append(out.dropped, what)
		out.Options.Warnf(Position{File: out.Name}, "dropped", "dropped %s", what)
	}
}

// Finish writes out the data and closes the file without giving it its name.
// A codec that writes many files calls it on each, to keep few of them open.
func (out *Output) Finish() error {
	if out.Writer == nil {
		return nil
	}
	err := out.Flush()
	if err == nil && !out.stream && !out.folder && out.closers == nil {
		_, err = out.open() // an empty file
	}
	for _, c := range out.closers {
		// Flushing large files to disk guards against a power cut; doing so
		// for each small one would dominate the run time of HCopy.
		if f, ok := c.(*os.File); ok && err == nil && out.temp != "" {
			if size, _ := f.Seek(0, io.SeekCurrent); size > 8<<20 {
				err = f.Sync()
			}
		}
		if closeErr := c.Close(); err == nil {
			err = closeErr
		}
	}
	out.closers = nil
	if err == nil {
		if !out.stream { // a stream's buffer may be its caller's own
			spareWriters.Put(out.Writer)
		}
		out.Writer = nil
	} else {
		out.Writer = bufio.NewWriter(failedWriter{err})
		_ = out.WriteByte(0) // makes every later Flush fail too
	}
	return fileError(out.Name, err)
}

type failedWriter struct{ err error }

func (w failedWriter) Write([]byte) (int, error) { return 0, w.err }

// Commit finishes the output and its companions, then gives each its name.
func (out *Output) Commit() error {
	defer out.Abort()
	all := out.family()
	for _, o := range all {
		if err := o.Finish(); err != nil {
			return err
		}
	}
	for _, o := range all {
		if o.temp != "" {
			if err := o.spareInput(); err != nil {
				return err
			}
		}
	}
	if out.deliver != nil {
		if err := out.deliver(); err != nil {
			return fileError(out.Name, err)
		}
	}
	defer leftovers.Hold()() // a model and its list take their names together
	for _, o := range all {
		if o.temp != "" {
			if err := os.Rename(o.temp, o.Name); err != nil {
				return fileError(o.Name, err)
			}
		}
		o.temp, o.made = "", nil
		for _, path := range o.stale {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return fileError(path, err)
			}
		}
	}
	return nil
}

// Abort discards whatever has not been committed. It is safe after Commit.
func (out *Output) Abort() {
	for _, o := range slices.Backward(out.family()) {
		for _, c := range o.closers {
			_ = c.Close()
		}
		if o.temp != "" {
			_ = os.Remove(o.temp)
		}
		for _, dir := range slices.Backward(o.made) {
			_ = os.Remove(dir)
		}
		for _, forget := range o.forget {
			forget()
		}
		o.closers, o.temp, o.made, o.forget = nil, "", nil, nil
	}
}

func (out *Output) family() []*Output {
	all := []*Output{out}
	for _, child := range out.children {
		all = append(all, child.family()...)
	}
	return all
}
