package table

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/accentkit/accentkit/formats"
)

// unsignedSize is the size byte of an unsigned 32-bit integer: -4.
const unsignedSize = 0xfc

// Encoder builds one Kaldi object in memory.
type Encoder struct {
	Binary bool
	// Data is the object so far. A codec may append to it directly.
	Data []byte
}

// WriteObject writes a file that holds one object, such as a model.
func WriteObject(out *formats.Output, text bool, object func(*Encoder)) error {
	e := Encoder{Binary: !text}
	if e.Binary {
		e.Raw(marker)
	}
	object(&e)
	_, err := out.Write(e.Data)
	return err
}

// Write implements [io.Writer]; it never fails.
func (e *Encoder) Write(p []byte) (int, error) {
	e.Data = append(e.Data, p...)
	return len(p), nil
}

// Raw appends s as it is.
func (e *Encoder) Raw(s string) { e.Data = append(e.Data, s...) }

// Newline ends a line of text; in binary it does nothing.
func (e *Encoder) Newline() {
	if !e.Binary {
		e.Raw("\n")
	}
}

// Token appends each token with the space that ends it.
func (e *Encoder) Token(tokens ...string) {
	for _, t := range tokens {
		e.Data = append(append(e.Data, t...), ' ')
	}
}

// Uint32 appends four raw bytes, least significant first.
func (e *Encoder) Uint32(v uint32) { e.Data = binary.LittleEndian.AppendUint32(e.Data, v) }

// Uint64 appends eight raw bytes, least significant first.
func (e *Encoder) Uint64(v uint64) { e.Data = binary.LittleEndian.AppendUint64(e.Data, v) }

// Int appends a signed integer.
func (e *Encoder) Int(v int32) { e.integer(4, v) }

// Unsigned appends an integer where Kaldi expects an unsigned one.
func (e *Encoder) Unsigned(v int32) { e.integer(unsignedSize, v) }

func (e *Encoder) integer(size byte, v int32) {
	if e.Binary {
		e.Data = binary.LittleEndian.AppendUint32(append(e.Data, size), uint32(v))
	} else {
		e.Data = append(strconv.AppendInt(e.Data, int64(v), 10), ' ')
	}
}

// Float appends a number in single precision.
func (e *Encoder) Float(v float32) {
	if e.Binary {
		e.Data = binary.LittleEndian.AppendUint32(append(e.Data, 4), math.Float32bits(v))
	} else {
		e.Data = append(AppendNumber(e.Data, float64(v), 32), ' ')
	}
}

// AppendNumber spells a number of 32 or 64 bits as Kaldi does, with seven
// digits, or with more where seven would change it.
func AppendNumber(dst []byte, v float64, bits int) []byte {
	text := strconv.AppendFloat(dst, v, 'g', 7, bits)
	if back, _ := strconv.ParseFloat(string(text[len(dst):]), bits); back == v {
		return text
	}
	return strconv.AppendFloat(text[:len(dst)], v, 'g', -1, bits)
}

// Ints appends an integer vector as a table holds it.
func (e *Encoder) Ints(values []int32) {
	if e.Binary {
		e.Int(int32(len(values)))
	}
	for _, v := range values {
		e.Int(v)
	}
	e.Newline()
}

// Packed appends an integer vector as a model or tree holds it.
func (e *Encoder) Packed(values []int32) {
	if e.Binary {
		e.Int(int32(len(values)))
		for _, v := range values {
			e.Uint32(uint32(v))
		}
		return
	}
	e.Token("[")
	for _, v := range values {
		e.Int(v)
	}
	e.Raw("]\n")
}
