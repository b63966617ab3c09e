package speech

import (
	"bytes"
	"io"
	"os"
	"sync"

	"github.com/accentkit/accentkit/formats"
)

// maxSpool bounds the bytes of commands' output that are kept.
const maxSpool = 1 << 30

// spool keeps what the commands of a script print in a temporary file, so that
// each runs once however many passes are made. The zero value is ready to use.
type spool struct {
	mu    sync.Mutex
	file  *os.File
	size  int64
	parts map[string]*io.SectionReader
}

func newTempFile() (*os.File, error) {
	f, err := os.CreateTemp("", "accentkit-speech-")
	if err == nil {
		_ = os.Remove(f.Name()) // the data lasts for as long as the file is open
	}
	return f, err
}

// open returns the output of an entry's command.
func (p *spool) open(key, command string, opts formats.Options) (*formats.Input, error) {
	p.mu.Lock()
	part := p.parts[key]
	p.mu.Unlock()
	if part != nil {
		return formats.NewInput(io.NewSectionReader(part, 0, part.Size()), command, opts)
	}
	in, err := formats.Open(command, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data, err := io.ReadAll(in)
	if err != nil {
		return nil, in.Wrap(err)
	}
	p.keep(key, data)
	return formats.NewInput(bytes.NewReader(data), command, opts)
}

// keep does nothing if there is no room: the command then runs again.
func (p *spool) keep(key string, data []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.file == nil {
		p.file, _ = newTempFile()
		p.parts = map[string]*io.SectionReader{}
	}
	size := int64(len(data))
	if p.file == nil || p.size+size > maxSpool {
		return
	}
	if _, err := p.file.WriteAt(data, p.size); err == nil {
		p.parts[key], p.size = io.NewSectionReader(p.file, p.size, size), p.size+size
	}
}
