// Package wav reads and writes WAV files.
//
// A file is "RIFF", a size, "WAVE", and then chunks: each a name of four bytes,
// a little-endian size, and data padded to an even length. The chunk "fmt " gives
// the coding, channels, sample rate and depth; "data" holds interleaved samples.
// Other chunks, such as tags, are skipped.
//
// The codings are integers of 8 bits (unsigned) or of 16, 24 or 32 (signed),
// floats of 32 or 64 bits, A-law and µ-law, in a plain or an extensible header.
// The big-endian variant RIFX and the large variant RF64 are read too. A program
// that writes to a pipe cannot know the size of the data and gives 0 or a huge
// number; the data then runs to the end of the file.
package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/internal/pcm"
)

func init() {
	formats.Register(formats.Format{
		Name: "wav", Kind: audio.DataKind, Description: "WAV audio", Extensions: []string{".wav"},
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// The codes of the codings.
const (
	integers   = 1
	floats     = 3
	aLaw       = 6
	muLaw      = 7
	extensible = 0xfffe
)

// unknownSize is the least of the sizes that programs give when they cannot know.
const unknownSize = 0x7fff0000

// HasHeader reports whether b starts as a WAV file does. It needs 12 bytes.
func HasHeader(b []byte) bool {
	return len(b) >= 12 && string(b[8:12]) == "WAVE" && (string(b[:4]) == "RIFF" || string(b[:4]) == "RIFX" || string(b[:4]) == "RF64")
}

func sniff(in *formats.Input) formats.Confidence {
	if HasHeader(in.Head()) {
		return formats.Certain
	}
	return formats.No
}

// Read reads a recording.
func Read(in *formats.Input) (*audio.Recording, error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	return decode(in, data, nil)
}

// Decoder reads many files in the same memory. The zero value is ready to use.
type Decoder struct {
	file    bytes.Buffer
	samples []float32
}

// Read reads a recording, which is valid until the next call.
func (d *Decoder) Read(in *formats.Input) (*audio.Recording, error) {
	d.file.Reset()
	if _, err := d.file.ReadFrom(in); err != nil {
		return nil, in.Wrap(err)
	}
	r, err := decode(in, d.file.Bytes(), d.samples)
	if err == nil {
		d.samples = r.Samples
	}
	return r, err
}

func decode(in *formats.Input, data []byte, reuse []float32) (_ *audio.Recording, err error) {
	if !HasHeader(data) {
		return nil, in.Errorf("found %.12q, expected a WAV header", data[:min(len(data), 12)])
	}
	var order binary.ByteOrder = binary.LittleEndian
	if data[3] == 'X' {
		order = binary.BigEndian
	}
	var layout pcm.Layout
	var largeSize uint64
	for at := 12; at+8 <= len(data); {
		name, size, rest := string(data[at:at+4]), uint64(order.Uint32(data[at+4:])), data[at+8:]
		here := formats.Position{File: in.Name, Offset: int64(at)}
		if name == "data" {
			switch {
			case layout.Channels == 0:
				return nil, here.Errorf("found the samples before the chunk \"fmt \" that describes them")
			case largeSize > 0:
				size = largeSize
			case size >= unknownSize && size > uint64(len(rest)), size == 0 && int64(order.Uint32(data[4:]))+8 != int64(len(data)):
				size = uint64(len(rest))
			}
			if size > uint64(len(rest)) {
				if err := pcm.CutShort(in, here, fmt.Sprintf("after %d of %d bytes of samples", len(rest), size)); err != nil {
					return nil, err
				}
				size = uint64(len(rest))
			}
			layout.Reuse = reuse
			return layout.Decode(in, rest[:size], at+8)
		}
		switch {
		case size > uint64(len(rest)):
			return nil, here.Errorf("the file is cut short within the chunk %q", name)
		case name == "fmt ":
			if layout, err = parseLayout(rest[:size], order); err != nil {
				return nil, &formats.Error{Position: here, Err: err}
			}
		case name == "ds64" && size >= 16:
			largeSize = order.Uint64(rest[8:])
		}
		at += 8 + int(size+size%2)
	}
	return nil, in.Errorf("the file ends before any samples")
}

func parseLayout(b []byte, order binary.ByteOrder) (pcm.Layout, error) {
	if len(b) < 16 {
		return pcm.Layout{}, fmt.Errorf("found a chunk \"fmt \" of %d bytes, expected at least 16", len(b))
	}
	l := pcm.Layout{
		Channels: int(order.Uint16(b[2:])), Rate: float64(order.Uint32(b[4:])),
		Bytes: (int(order.Uint16(b[14:])) + 7) / 8, BigEndian: order == binary.BigEndian,
	}
	code := order.Uint16(b)
	if code == extensible && len(b) >= 40 {
		code = uint16(order.Uint32(b[24:]))
	}
	switch code {
	case integers:
		if l.Bytes == 1 {
			l.Coding = pcm.Unsigned
		}
	case floats:
		l.Coding = pcm.Float
	case aLaw:
		l.Coding = pcm.ALaw
	case muLaw:
		l.Coding = pcm.MuLaw
	default:
		return l, fmt.Errorf("the coding %#04x is not supported; convert the file to linear PCM", code)
	}
	if block := int(order.Uint16(b[12:])); block > l.Bytes*l.Channels && l.Channels > 0 {
		return l, fmt.Errorf("found blocks of %d bytes, expected %d for %d channels of %d bytes", block, l.Bytes*l.Channels, l.Channels, l.Bytes)
	}
	return l, l.Validate()
}

// Write writes a recording at its own depth, with a plain header.
func Write(out *formats.Output, r *audio.Recording) error {
	rate, err := pcm.WholeRate(out, r)
	if err != nil {
		return err
	}
	l, code := pcm.Layout{Bytes: pcm.Depth(r) / 8}, integers
	if r.Float {
		l, code = pcm.Layout{Coding: pcm.Float, Bytes: 4}, floats
	} else if l.Bytes == 1 {
		l.Coding = pcm.Unsigned
	}
	size, block := int64(len(r.Samples))*int64(l.Bytes), l.Bytes*r.Channels
	if size > math.MaxUint32-64 {
		return errors.New("a WAV file holds at most 4 GiB")
	}
	le := binary.LittleEndian
	h := append(le.AppendUint32([]byte("RIFF"), uint32(36+size+size%2)), "WAVEfmt "...)
	for _, word := range []int{16, code | r.Channels<<16, rate, rate * block, block | 8*l.Bytes<<16} {
		h = le.AppendUint32(h, uint32(word))
	}
	_, _ = out.Write(le.AppendUint32(append(h, "data"...), uint32(size)))
	l.Write(out, r)
	_, err = out.Write(make([]byte, size%2))
	return err
}
