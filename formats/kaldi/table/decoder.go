package table

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// marker precedes a binary object.
const marker = "\x00B"

// maxToken is the longest key or token, in bytes.
const maxToken = 4096

var errCutShort = errors.New("the file ends in the middle of an object, so it is cut short")

// Decoder reads the parts of a Kaldi object. Its first error sticks: later
// calls return zero values, so a loop need only test [Decoder.Err].
type Decoder struct {
	// Binary reports whether the object began with the binary marker.
	Binary bool

	r       *bufio.Reader
	here    formats.Position // Line is 0 once lines cannot be counted
	last    formats.Position // where the latest item began
	word    []byte
	scratch []byte
	part    string // a script's range that the object has not yet taken
	decoded bool   // r has changed the bytes, so it cannot carry binary data
	err     error
}

// NewDecoder starts reading a file that holds one object, such as a model.
func NewDecoder(in *formats.Input) *Decoder {
	d := newDecoder(in)
	d.begin()
	return d
}

func newDecoder(in *formats.Input) *Decoder {
	d := &Decoder{r: in.Reader, here: formats.Position{File: in.Name, Line: 1, Column: 1}}
	if head, text := objectHead(in); text && (!bytes.HasPrefix(in.Head(), head) || in.Options.Encoding != "") {
		d.r, d.decoded = in.Text(), true
	}
	d.last = d.here
	return d
}

// objectHead returns the start of the input, decoded if it is text.
func objectHead(in *formats.Input) (head []byte, text bool) {
	head = in.Head()
	if bytes.HasPrefix(head, []byte(marker+"<")) || bytes.Contains(head, []byte(" "+marker)) && bytes.IndexByte(head, 0) > 1 {
		return head, false
	}
	if _, object, _ := bytes.Cut(head, []byte(" ")); bytes.HasPrefix(object, []byte("RIFF")) && bytes.IndexByte(object, 0) > 0 {
		return head, false // a WAV file has no marker
	}
	if decoded := in.TextHead(); len(decoded) > 0 {
		return decoded, true
	}
	return head, false
}

// begin consumes the binary marker if there is one.
func (d *Decoder) begin() {
	d.last = d.here
	if d.Binary = string(d.Peek(2)) == marker; d.Binary {
		if d.decoded {
			d.Failf("found binary data in a file that began as text with other line ends or another encoding")
		}
		d.Bytes(2)
	}
}

// Err returns the first error, which carries its position.
func (d *Decoder) Err() error { return d.err }

// Position returns the place of the item that was read last.
func (d *Decoder) Position() formats.Position {
	if d.here.Line == 0 {
		return formats.Position{File: d.last.File, Offset: d.last.Offset}
	}
	return formats.Position{File: d.last.File, Line: d.last.Line, Column: d.last.Column}
}

// Failf records an error at the item that was read last, unless there is one already.
func (d *Decoder) Failf(format string, args ...any) {
	if d.err == nil {
		d.err = d.Position().Errorf(format, args...)
	}
}

func (d *Decoder) failRead(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		d.Failf("%w", errCutShort)
	} else {
		d.Failf("%w", err)
	}
}

// Peek returns the next n bytes, or fewer at the end, without consuming them.
func (d *Decoder) Peek(n int) []byte {
	if d.err != nil {
		return nil
	}
	b, err := d.r.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		d.failRead(err)
	}
	return b
}

// Bytes consumes n raw bytes, which are valid until the next call. It returns
// nil on an error. Memory grows only with the data that is really there.
func (d *Decoder) Bytes(n int) []byte {
	d.last, d.here.Line = d.here, 0
	if d.err != nil {
		return nil
	}
	if n < 0 {
		d.Failf("found the size %d, expected 0 or more", n)
		return nil
	}
	d.here.Offset += int64(n)
	if n <= d.r.Buffered() {
		b, _ := d.r.Peek(n)
		_, _ = d.r.Discard(n)
		return b
	}
	b := d.scratch[:0]
	for len(b) < n {
		step := min(n-len(b), max(len(b), 1<<20))
		b = slices.Grow(b, step)[:len(b)+step]
		if _, err := io.ReadFull(d.r, b[len(b)-step:]); err != nil {
			d.failRead(err)
			return nil
		}
	}
	d.scratch = b
	return b
}

// Uint32 consumes four raw bytes, least significant first.
func (d *Decoder) Uint32() uint32 {
	if b := d.Bytes(4); b != nil {
		return binary.LittleEndian.Uint32(b)
	}
	return 0
}

// Uint64 consumes eight raw bytes, least significant first.
func (d *Decoder) Uint64() uint64 {
	if b := d.Bytes(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }

// next returns the next byte without consuming it; ok is false at the end.
func (d *Decoder) next() (c byte, ok bool) {
	if b := d.Peek(1); len(b) == 1 {
		return b[0], true
	}
	return 0, false
}

func (d *Decoder) advance(c byte) {
	_, _ = d.r.Discard(1)
	d.here.Offset++
	d.here.Column++
	if c == '\n' && d.here.Line > 0 {
		d.here.Line, d.here.Column = d.here.Line+1, 1
	}
}

// More skips white space and reports whether anything follows.
func (d *Decoder) More() bool {
	for {
		c, ok := d.next()
		if !ok || !isSpace(c) {
			return ok
		}
		d.advance(c)
	}
}

// EndOfLine skips blanks. If the line or file ends there, it consumes the line
// end and returns true.
func (d *Decoder) EndOfLine() bool {
	for {
		c, ok := d.next()
		if !ok || !isSpace(c) {
			return !ok
		}
		if d.advance(c); c == '\n' {
			return true
		}
	}
}

// Word consumes white space and then a run of other bytes, which is valid
// until the next call. A square bracket in text is a word by itself.
func (d *Decoder) Word() []byte { return d.run(!d.Binary) }

func (d *Decoder) run(brackets bool) []byte {
	more := d.More()
	d.last, d.word = d.here, d.word[:0]
	if !more {
		d.failRead(io.EOF)
	}
	for d.err == nil && d.r.Buffered() > 0 || len(d.Peek(1)) == 1 {
		b, _ := d.r.Peek(d.r.Buffered())
		n := 0
		for n < len(b) && !isSpace(b[n]) && (!brackets || b[n] != '[' && b[n] != ']') {
			n++
		}
		ended := n < len(b)
		if n+len(d.word) == 0 {
			n = 1 // the bracket
		}
		d.word = append(d.word, b[:n]...)
		_, _ = d.r.Discard(n)
		d.here.Offset += int64(n)
		d.here.Column += n
		if len(d.word) > maxToken {
			d.Failf("found %.20q and over %d bytes more with no space, expected a key or token", d.word, maxToken)
		}
		if ended {
			break
		}
	}
	if d.err != nil {
		return nil
	}
	return d.word
}

// Token reads a token such as "<Topology>" or "FM".
func (d *Decoder) Token() string {
	token := string(d.Word())
	if c, ok := d.next(); ok && d.Binary {
		d.advance(c)
	}
	return token
}

// Expect reads the given tokens, in any case.
func (d *Decoder) Expect(tokens ...string) {
	for _, want := range tokens {
		if got := d.Token(); !strings.EqualFold(got, want) {
			d.Failf("found %.40q, expected %s", got, want)
		}
	}
}

// Line consumes the rest of a line of text and returns it without its end,
// valid until the next call. ok is false at the end of the file.
func (d *Decoder) Line() (line []byte, ok bool) {
	d.last, d.word = d.here, d.word[:0]
	for len(d.Peek(1)) == 1 {
		b, _ := d.r.Peek(d.r.Buffered())
		b, _, ended := bytes.Cut(b, []byte{'\n'})
		d.word, ok = append(d.word, b...), true
		_, _ = d.r.Discard(len(b))
		d.here.Offset += int64(len(b))
		if len(d.word) > formats.MaxLine {
			d.Failf("the line is longer than %d MiB", formats.MaxLine>>20)
		} else if ended {
			d.advance('\n')
			break
		}
	}
	return bytes.TrimSuffix(d.word, []byte{'\r'}), ok && d.err == nil
}

// Int reads a 32-bit integer, signed or not.
func (d *Decoder) Int() int32 {
	if !d.Binary {
		word := d.Word()
		v, err := strconv.ParseInt(string(word), 10, 32)
		if err != nil {
			d.Failf("found %.40q, expected an integer", word)
			return 0
		}
		return int32(v)
	}
	b := d.Bytes(5)
	if b == nil {
		return 0
	}
	if b[0] != 4 && b[0] != unsignedSize {
		d.Failf("found the size byte %d, expected 4 before an integer", b[0])
		return 0
	}
	return int32(binary.LittleEndian.Uint32(b[1:]))
}

// Count reads an integer from 0 to limit; what names it in an error.
func (d *Decoder) Count(what string, limit int) int {
	n := int(d.Int())
	if n < 0 || n > limit {
		d.Failf("found %d as the %s, expected 0 to %d", n, what, limit)
		return 0
	}
	return n
}

// Float reads a finite number of either precision.
func (d *Decoder) Float() float64 {
	if !d.Binary {
		return d.Number(d.Word())
	}
	var v float64
	switch size := d.Bytes(1); {
	case size == nil:
	case size[0] == 4:
		v = float64(math.Float32frombits(d.Uint32()))
	case size[0] == 8:
		v = math.Float64frombits(d.Uint64())
	default:
		d.Failf("found the size byte %d, expected 4 or 8 before a number", size[0])
	}
	if v-v != 0 {
		d.Failf("found %g, expected a finite number", v)
		return 0
	}
	return v
}

// Number parses the word that was read last as a finite number.
func (d *Decoder) Number(word []byte) float64 {
	v, ok := formats.ParseNumber(string(word))
	if !ok {
		d.Failf("found %.40q, expected a finite number", word)
		return 0
	}
	return v
}

// plainInts appends as many buffered numbers as are a space and a few digits, which is nearly all in a long alignment.
func (d *Decoder) plainInts(values []int32) []int32 {
	b, taken := d.Peek(d.r.Buffered()), 0
	for taken < len(b) && b[taken] == ' ' {
		end, v := taken+1, int32(0)
		for ; end < min(len(b), taken+10) && b[end]-'0' <= 9; end++ {
			v = 10*v + int32(b[end]-'0')
		}
		if end == taken+1 || end == len(b) || !isSpace(b[end]) {
			break
		}
		values, taken = append(values, v), end
	}
	_, _ = d.r.Discard(taken)
	d.here.Offset += int64(taken)
	d.here.Column += taken
	return values
}

// Ints reads an integer vector as a table holds it, such as an alignment. In
// text it is the rest of the line.
func (d *Decoder) Ints() []int32 {
	values := []int32{}
	if !d.Binary {
		for !d.EndOfLine() {
			values = d.plainInts(append(values, d.Int()))
		}
		return values
	}
	n := d.Count("length of a vector", formats.MaxCount)
	values = slices.Grow(values, min(n, 1<<14))
	for ; n > 0 && d.err == nil; n-- {
		values = append(values, d.Int())
	}
	return values
}

// Packed reads an integer vector as a model or tree holds it: "[ 1 2 ]" in text.
func (d *Decoder) Packed() []int32 {
	var values []int32
	if d.Binary {
		for b := d.Bytes(4 * d.Count("length of a vector", formats.MaxCount/4)); len(b) > 0; b = b[4:] {
			values = append(values, int32(binary.LittleEndian.Uint32(b)))
		}
		return values
	}
	d.Expect("[")
	for d.More() && d.Peek(1)[0] != ']' {
		values = append(values, d.Int())
	}
	d.Expect("]")
	return values
}

// Range returns the range that a script's entry asks of this object, such as
// "0:9,3:5", or "". An entry whose range is not taken is an error.
func (d *Decoder) Range() string {
	part := d.part
	d.part = ""
	return part
}
