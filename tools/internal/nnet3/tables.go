package nnet3

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"sync"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/matrix"
)

type loader = func() (*feature.Matrix, error)

func failing(err error) loader { return func() (*feature.Matrix, error) { return nil, err } }

// key sorts as the numbers do, so that programs can stream the tables.
func key(n int) string { return fmt.Sprintf("%09d", n) }

// spool keeps matrices in a file without a name, which goes when the last loader does. The zero value is ready to use.
type spool struct {
	mu   sync.Mutex
	file *os.File
	size int64
}

func (s *spool) put(m *feature.Matrix) (_ loader, err error) {
	raw, err := binary.Append(nil, binary.LittleEndian, m.Values)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil && err == nil {
		if s.file, err = os.CreateTemp("", "accentkit-matrices-"); err == nil {
			_ = os.Remove(s.file.Name())
		}
	}
	if err != nil {
		return nil, err
	}
	_, err = s.file.WriteAt(raw, s.size)
	head, at, count := feature.Matrix{Name: m.Name, Kind: feature.User, Period: m.Period, Dim: m.Dim}, s.size, len(m.Values)
	s.size += int64(len(raw))
	return func() (*feature.Matrix, error) {
		m, raw := head, make([]byte, 4*count)
		_, err := s.file.ReadAt(raw, at)
		m.Values = make([]float32, count)
		for i := range m.Values {
			m.Values[i] = math.Float32frombits(binary.LittleEndian.Uint32(raw[4*i:]))
		}
		return &m, err
	}, err
}

// archive is a table that is being written on a bench.
type archive struct {
	file *os.File
	out  *formats.Output
	err  error
}

func (b *bench) create(name string) *archive {
	file, err := os.Create(b.path(name))
	return &archive{file, formats.NewOutput(file, name, formats.Options{}), err}
}

// add writes some columns of every stepth row.
func (a *archive) add(n int, m *feature.Matrix, from, to, step int) {
	part := &feature.Matrix{Name: key(n), Kind: feature.User, Dim: to - from}
	for t := 0; t < m.Frames(); t += step {
		part.Values = append(part.Values, m.Frame(t)[from:to]...)
	}
	if a.err == nil {
		a.err = matrix.Write(a.out, func(yield func(*feature.Matrix, error) bool) { yield(part, nil) })
	}
}

func (a *archive) close() error {
	if a.file == nil {
		return a.err
	}
	return cmp.Or(a.err, a.out.Commit(), a.file.Close())
}

// matrices reads what a program prints, and gives each matrix to keep with its number.
func matrices(count int, keep func(int, *feature.Matrix) error) func(io.Reader) error {
	return func(r io.Reader) error {
		in, err := formats.NewInput(r, "the output of Kaldi", formats.Options{})
		if err != nil {
			return err
		}
		for m, err := range matrix.Read(in) {
			if err != nil {
				return err
			}
			n, err := strconv.Atoi(m.Name)
			if err != nil || n < 0 || n >= count {
				return fmt.Errorf("found the key %q in the output of Kaldi, which was not in its input", m.Name)
			}
			if err := keep(n, m); err != nil {
				return err
			}
		}
		return nil
	}
}
