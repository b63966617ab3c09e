package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// headSize is how much of an input a sniffer sees.
const headSize = 64 << 10

// Input is a file, folder, stream or command being read, with gzip removed.
// Binary codecs use the embedded reader; text codecs use [Input.Lines] or
// [Input.Text].
type Input struct {
	*bufio.Reader
	Name      string // the path without its specifier; errors quote it
	Specifier Specifier
	Options   Options

	closer   io.Closer
	dir      bool
	sniffed  bool
	glanced  bool // it was closed unread
	head     []byte
	headErr  error
	textHead []byte
	headRows [][]string
	first    *commandOutput
}

// Open opens a path for reading. "-" is standard input, a Kaldi specifier is
// split off, and a path that ends in "|" is a command.
func Open(path string, opts Options) (*Input, error) {
	spec, name, err := parseSpecifier(path)
	if err == nil && spec.Archive && spec.Script {
		err = errors.New("ark,scp: is for writing; read either the archive or the script")
	}
	if err != nil {
		return nil, &Error{Position{File: path}, err}
	}
	var in *Input
	switch trimmed := strings.TrimSpace(name); {
	case name == "-":
		stdin := opts.Stdin
		if stdin == nil {
			stdin = os.Stdin
		}
		if f, ok := stdin.(*os.File); ok {
			opts.Trace.Note(f)
		}
		in, err = NewInput(opts.Trace.follow(name, stdin), "standard input", opts)
	case strings.HasSuffix(trimmed, "|"):
		var r *commandReader
		if r, err = readCommand(strings.TrimSuffix(trimmed, "|"), opts); err != nil {
			return nil, &Error{Position{File: name}, err}
		}
		in, err = owning(r, name, opts)
	default:
		in, err = OpenFile(name, opts)
	}
	if err != nil {
		return nil, err
	}
	in.Specifier = spec
	return in, nil
}

// OpenFile opens a file or folder by its literal name. Use it for names that
// come from inside another file, which must never reach a shell.
func OpenFile(name string, opts Options) (*Input, error) {
	if filter, ok := opts.InputFilters[opts.filtered]; ok {
		return filter.open(name, opts)
	}
	opts.filtered = ""
	f, err := os.Open(name)
	if err != nil {
		return nil, fileError(name, err)
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return &Input{Reader: bufio.NewReader(f), Name: name, Options: opts, closer: f, dir: true, sniffed: true}, nil
	} else if err == nil {
		opts.Trace.opened(name, info)
	}
	return owning(f, name, opts)
}

func owning(r io.ReadCloser, name string, opts Options) (*Input, error) {
	in, err := NewInput(opts.Trace.follow(name, r), name, opts)
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	in.closer = r
	return in, nil
}

// NewInput makes an input of a reader. The name is used in errors.
func NewInput(r io.Reader, name string, opts Options) (*Input, error) {
	if _, err := lookupEncoding(opts.Encoding); err != nil {
		return nil, err
	}
	raw := &countingReader{Reader: r}
	in := &Input{Reader: bufio.NewReaderSize(raw, headSize), Name: name, Options: opts.Filtered(""), first: &commandOutput{}}
	if magic, _ := in.Peek(3); bytes.Equal(magic, []byte{0x1f, 0x8b, 8}) {
		z, err := gzip.NewReader(in.Reader)
		if err != nil {
			return nil, in.Errorf("damaged gzip header: %w", err)
		}
		waiting := in.Reader
		consumed := func() int64 { return raw.n - int64(waiting.Buffered()) }
		in.Reader = bufio.NewReaderSize(&expansionGuard{Reader: z, consumed: consumed}, headSize)
	} else if start, _ := in.Peek(min(in.Buffered(), 200)); pointer().Match(start) {
		return nil, in.Errorf("this is a pointer of Git LFS or git-annex, not the file that it stands for; fetch that with `git lfs pull` or `git annex get`")
	}
	return in, nil
}

// Close releases the file or command.
func (in *Input) Close() error {
	if in.closer == nil {
		return nil
	}
	if in.sniffed && !in.glanced && in.Buffered() == len(in.head) { // as a search of a folder does with every file
		in.glanced = true
		in.Options.Trace.update(in.Name, func(f *tracedFile) { f.readers-- })
	}
	return in.closer.Close()
}

// IsDir reports whether the input is a folder.
func (in *Input) IsDir() bool { return in.dir }

// Head returns up to 64 KiB from the start of the input without consuming it.
// Call it before reading.
func (in *Input) Head() []byte {
	if !in.sniffed {
		head, err := in.Peek(headSize)
		in.head, in.sniffed = bytes.Clone(head), true
		if !errors.Is(err, io.EOF) {
			in.headErr = err
		}
	}
	return in.head
}

// Whole reports whether [Input.Head] holds the entire input.
func (in *Input) Whole() bool { return len(in.Head()) < headSize }

// Errorf returns an [*Error] that names the input.
func (in *Input) Errorf(format string, args ...any) error {
	return Position{File: in.Name}.Errorf(format, args...)
}

// Wrap adds the input's name to an error that has no position yet.
func (in *Input) Wrap(err error) error { return fileError(in.Name, err) }

func fileError(name string, err error) error {
	if err == nil {
		return nil
	}
	if _, placed := errors.AsType[*Error](err); placed {
		return err
	}
	if pathErr, ok := err.(*fs.PathError); ok { //nolint:errorlint // only a bare one repeats the name
		err = pathErr.Err
	}
	return &Error{Position{File: name}, err}
}

// countingReader counts bytes, and repeats its first error: bufio forgets one
// that a Peek has seen.
type countingReader struct {
	io.Reader
	n   int64
	err error
}

func (r *countingReader) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.Reader.Read(p)
		r.n += int64(n)
	}
	return n, r.err
}

// expansionGuard stops a gzip stream that expands beyond [MaxExpansion].
type expansionGuard struct {
	io.Reader
	consumed func() int64 // of the compressed bytes
	n        int64
}

func (g *expansionGuard) Read(p []byte) (int, error) {
	if g.n > 2<<20 && g.n > MaxExpansion*g.consumed() {
		return 0, fmt.Errorf("the gzip data expands more than %d times; unpack it first if it is genuine", MaxExpansion)
	}
	n, err := g.Reader.Read(p)
	g.n += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		// Not wrapped, so that a codec cannot take it for a short last record.
		err = errors.New("damaged or truncated gzip data: " + err.Error())
	}
	return n, err
}
