package mmf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// lookahead is how much is in view from the start of any word, and so the longest name.
	lookahead = 8 << 10
	// maxDefinition bounds one macro's definition, in bytes.
	maxDefinition = 128 << 20
)

// window is the part of a file from the start of the current definition on.
type window struct {
	file   string
	source io.Reader // nil at the end
	data   []byte

	// Where data starts, counted from 0.
	offset       int64
	line, column int
}

// fill reads until data has n bytes or the file ends.
func (w *window) fill(n int) error {
	if n > maxDefinition {
		return fmt.Errorf("one definition is longer than %d MiB", maxDefinition>>20)
	}
	w.data = slices.Grow(w.data, n-len(w.data)+2*lookahead)
	read, err := io.ReadAtLeast(w.source, w.data[len(w.data):cap(w.data)], n-len(w.data))
	if w.data = w.data[:len(w.data)+read]; errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		w.source, err = nil, nil
	}
	return err
}

func (w *window) drop(n int) {
	w.line, w.column = w.place(n)
	w.offset += int64(n)
	w.data = w.data[:copy(w.data, w.data[n:])]
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// place returns the line and column, from 0, of a byte of data that does not end a line.
func (w *window) place(at int) (line, column int) {
	before := w.data[:at]
	line = w.line + bytes.Count(before, []byte("\n"))
	if returns := bytes.Count(before, []byte("\r")); returns > 0 {
		line += returns - bytes.Count(before, []byte("\r\n"))
	}
	if end := bytes.LastIndexAny(before, "\r\n"); end >= 0 {
		return line, at - end - 1
	}
	return line, w.column + at
}
