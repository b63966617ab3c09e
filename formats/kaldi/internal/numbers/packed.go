package numbers

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/internal/vector"
)

// header starts a compressed matrix, after its token.
type header struct {
	least, span   float32
	rows, columns int
}

const headerSize = 16

var compressions = map[string]feature.Compression{"CM": feature.KaldiColumns, "CM2": feature.KaldiTwoByte, "CM3": feature.KaldiOneByte}

// knots are the bytes that stand for a CM column's least value, lower and upper
// quartile and greatest value. Those between them are spaced evenly.
var knots = [4]int{0, 64, 192, 255}

func parseHeader(b []byte) (h header, ok bool) {
	word := func(i int) uint32 { return binary.LittleEndian.Uint32(b[4*i:]) }
	h = header{math.Float32frombits(word(0)), math.Float32frombits(word(1)), int(int32(word(2))), int(int32(word(3)))}
	return h, h.rows >= 0 && h.columns >= 0 && h.columns <= formats.MaxCount/max(h.rows, 1)
}

// size returns the number of bytes after the header.
func (h header) size(token string) int {
	switch token {
	case "CM":
		return h.columns * (8 + h.rows)
	case "CM2":
		return 2 * h.rows * h.columns
	}
	return h.rows * h.columns
}

func readPacked(d *table.Decoder, m *feature.Matrix, token string) {
	b := d.Bytes(headerSize)
	if b == nil {
		return
	}
	h, ok := parseHeader(b)
	if !ok {
		d.Failf("found a compressed matrix of %d rows and %d columns, expected at most %d values", h.rows, h.columns, formats.MaxCount)
		return
	}
	packed := append([]byte(token+" "), b...)
	if packed = append(packed, d.Bytes(h.size(token))...); d.Err() != nil {
		return
	}
	if h.columns == 0 {
		// Kaldi pads an empty compressed matrix, and cannot always read it back.
		if string(d.Peek(4)) == "\x00\x00\x00\x00" {
			d.Bytes(4)
		}
		return
	}
	m.Storage.Packed, m.Storage.Compression = packed, compressions[token]
	m.Values, m.Dim = unpack(packed)
}

func stillPacked(m *feature.Matrix) bool {
	if m.Storage.Packed == nil || m.Storage.Compression == feature.HTKShorts {
		return false
	}
	values, dim := unpack(m.Storage.Packed)
	return dim > 0 && dim == m.Dim && slices.Equal(values, m.Values)
}

// unpack expands a compressed matrix. The conversions to float32 keep the
// compiler from fusing operations, so that every processor gives the same bits.
func unpack(packed []byte) (values []float32, dim int) {
	token, b, _ := bytes.Cut(packed, []byte{' '})
	if len(b) < headerSize {
		return nil, 0
	}
	h, ok := parseHeader(b)
	if b = b[headerSize:]; !ok || len(b) != h.size(string(token)) {
		return nil, 0
	}
	values = make([]float32, h.rows*h.columns)
	switch string(token) {
	case "CM2":
		step := float32(float64(h.span) / math.MaxUint16)
		for i := range values {
			values[i] = h.least + float32(float32(binary.LittleEndian.Uint16(b[2*i:]))*step)
		}
	case "CM3":
		step := float32(float64(h.span) / math.MaxUint8)
		for i := range values {
			values[i] = h.least + float32(float32(b[i])*step)
		}
	default:
		var levels [256]float32
		for column := range h.columns {
			q := h.quartiles(b[8*column:])
			levels[0] = q[0]
			for k := range 3 {
				steps := knots[k+1] - knots[k]
				width := 1 / float64(steps)
				from, span, s := float64(q[k]), q[k+1]-q[k], float32(0)
				for i := knots[k] + 1; i <= knots[k+1]; i++ {
					s++
					levels[uint8(i)] = float32(from + float64(float64(span*s)*width))
				}
			}
			at := column
			for _, code := range b[8*h.columns+column*h.rows:][:h.rows] {
				values[at], at = levels[code], at+h.columns
			}
		}
	}
	return values, h.columns
}

func (h header) quartiles(b []byte) (q [4]float32) {
	for k := range q {
		q[k] = h.least + float32(h.span*(1.0/math.MaxUint16)*float32(binary.LittleEndian.Uint16(b[2*k:])))
	}
	return q
}

// quantise returns the nearest of steps+1 levels from least to least+span.
func quantise(v, least, span float32, steps int) int {
	if span <= 0 {
		return 0
	}
	share := float64(v-least) / float64(span)
	if !(share > 0) {
		return 0
	} else if share > 1 {
		return steps
	}
	return int(share*float64(steps) + 0.5)
}

// count is 1 if the condition holds; it compiles to no branch.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Compress replaces a matrix's values, of which it must have some, by those of
// its compressed form. token is CM, CM2 or CM3.
func Compress(m *feature.Matrix, token string) error {
	least, most := extremes(m.Values)
	h := header{least, most - least, m.Frames(), m.Dim}
	if h.span == 0 {
		h.span = 1 + float32(math.Abs(float64(least)))
	}
	e := table.Encoder{Binary: true}
	e.Token(token)
	for _, word := range []uint32{math.Float32bits(h.least), math.Float32bits(h.span), uint32(h.rows), uint32(h.columns)} {
		e.Uint32(word)
	}
	packed := e.Data
	switch token {
	case "CM2":
		for _, v := range m.Values {
			packed = binary.LittleEndian.AppendUint16(packed, uint16(quantise(v, h.least, h.span, math.MaxUint16)))
		}
	case "CM3":
		for _, v := range m.Values {
			packed = append(packed, byte(quantise(v, h.least, h.span, math.MaxUint8)))
		}
	default:
		packed = h.appendColumns(packed, m.Values)
	}
	values, _ := unpack(packed)
	if vector.NonFinite(values) >= 0 {
		return errors.New("the values span too wide a range to be compressed; write them with --compression none")
	}
	m.Values, m.Storage = values, feature.Storage{Packed: packed, Compression: compressions[token]}
	return nil
}

// extremes is faster than slices.Min and slices.Max, which take care of NaN.
func extremes(values []float32) (least, most float32) {
	least, most = values[0], values[0]
	for _, v := range values {
		if v < least {
			least = v
		} else if v > most {
			most = v
		}
	}
	return least, most
}

func (h header) appendColumns(packed []byte, values []float32) []byte {
	codes := make([]byte, 0, len(values))
	own := make([]float32, h.rows)
	for column := range h.columns {
		for row := range own {
			own[row] = values[row*h.columns+column]
		}
		lower, upper := h.rows/4, 3*(h.rows/4)
		marks := [4]float32{1: vector.NthLargest(own, h.rows-lower)}
		marks[2] = vector.NthLargest(own[:h.rows-lower], h.rows-upper)
		marks[0], _ = extremes(own[h.rows-lower-1:])
		_, marks[3] = extremes(own[:h.rows-upper])
		previous := -1
		for k, mark := range marks {
			// Each lies above the one before, and leaves room for those after.
			previous = min(max(quantise(mark, h.least, h.span, math.MaxUint16), previous+1), math.MaxUint16-3+k)
			packed = binary.LittleEndian.AppendUint16(packed, uint16(previous))
		}
		q := h.quartiles(packed[len(packed)-8:])
		for row := range h.rows {
			v := values[row*h.columns+column]
			k := count(v >= q[1]) * (1 + count(v >= q[2]))
			codes = append(codes, byte(knots[k]+quantise(v, q[k], q[k+1]-q[k], knots[k+1]-knots[k])))
		}
	}
	return append(packed, codes...)
}
