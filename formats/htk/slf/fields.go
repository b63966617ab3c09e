package slf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/internal/pattern"
)

// field is one name=value of a line.
type field struct {
	name   string // as written
	key    string // the short name, if it is a known field
	value  string
	column int
}

// shortNames maps the lower-case long names to the short ones.
var shortNames = map[string]string{
	"version": "V", "utterance": "U", "sublat": "S", "nodes": "N", "links": "L",
	"time": "t", "word": "W", "var": "v", "start": "S", "end": "E",
	"div": "d", "acoustic": "a", "language": "l",
}

// split appends the fields of the current line to dst.
func split(dst []field, lines *formats.Lines) ([]field, error) {
	line := lines.Text()
	for rest := line; ; {
		for rest != "" && (rest[0] == ' ' || rest[0] == '\t') {
			rest = rest[1:]
		}
		if rest == "" || rest[0] == '#' {
			return dst, nil
		}
		f := field{column: len(line) - len(rest) + 1}
		n := 0
		for n < len(rest) && rest[n] != '=' && rest[n] > ' ' {
			n++
		}
		if n == 0 || n == len(rest) || rest[n] != '=' {
			return nil, lines.At(f.column).Errorf("found %.40q, expected name=value; put a value that holds blanks in quotes", rest)
		}
		f.name, f.key, rest = rest[:n], rest[:n], rest[n+1:]
		if n > 1 {
			f.key = strings.ToLower(f.name)
		}
		plain := true
		for n = 0; n < len(rest) && rest[n] != ' ' && rest[n] != '\t'; n++ {
			plain = plain && rest[n] != '\\'
		}
		if plain && (n == 0 || rest[0] != '"' && rest[0] != '\'') {
			f.value, rest = rest[:n], rest[n:]
		} else {
			f.value, rest, _, _ = quoting.Cut(rest)
		}
		dst = append(dst, f)
	}
}

// short returns the one-letter name of a known field.
func (f *field) short() string {
	if len(f.key) > 1 {
		if s, ok := shortNames[f.key]; ok {
			return s
		}
	}
	return f.key
}

var binaryLine = pattern.Lazy(`(?m)^(N|NODES)=\d+[ \t]+(L|LINKS)=\d+[ \t]*\n[IJ]~`)

func isBinary(in *formats.Input) bool {
	head := in.Head()
	head = head[:min(len(head), 4096)]
	return bytes.Contains(head, []byte("~")) && binaryLine().Match(head)
}

// textual spells out the binary numbers of a lattice.
type textual struct {
	source  *bufio.Reader
	pending []byte
	length  int  // of the current field so far
	name    byte // its first byte
}

func (t *textual) Read(p []byte) (n int, err error) {
	for ; n < len(p); n++ {
		if len(t.pending) > 0 {
			p[n], t.pending = t.pending[0], t.pending[1:]
			continue
		}
		c, err := t.source.ReadByte()
		if err != nil {
			return n, err
		}
		switch {
		case c == '~' && t.length == 1:
			if err := t.number(); err != nil {
				return n, err
			}
			c, t.length = '=', 0
		case c <= ' ':
			t.length = 0
		case t.length == 0:
			t.name, t.length = c, 1
		default:
			t.length++
		}
		p[n] = c
	}
	return n, nil
}

func (t *textual) number() error {
	var b [4]byte
	if _, err := io.ReadFull(t.source, b[:]); err != nil {
		return errors.New("the file ends inside a binary number; it is cut short")
	}
	bits := binary.BigEndian.Uint32(b[:])
	if strings.IndexByte("IJSEv", t.name) >= 0 {
		t.pending = strconv.AppendInt(nil, int64(int32(bits)), 10)
	} else {
		t.pending = strconv.AppendFloat(nil, float64(math.Float32frombits(bits)), 'g', -1, 32)
	}
	t.pending = append(t.pending, ' ')
	return nil
}
