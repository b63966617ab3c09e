// Package pcm converts between stored samples and those of [audio.Recording].
package pcm

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/internal/vector"
)

// Coding is the meaning of a sample's bytes.
type Coding int

// The codings.
const (
	Signed Coding = iota
	Unsigned
	Float
	MuLaw
	ALaw
)

// Layout describes interleaved samples.
type Layout struct {
	Coding    Coding
	Bytes     int // in one sample
	BigEndian bool
	Channels  int
	Rate      float64
	Reuse     []float32 // memory in which Decode may put the samples
}

// Validate reports a layout that cannot be decoded.
func (l Layout) Validate() error {
	switch {
	case l.Channels < 1 || l.Channels > audio.MaxChannels:
		return fmt.Errorf("found %d channels, expected 1 to %d", l.Channels, audio.MaxChannels)
	case !(l.Rate >= 1 && l.Rate <= audio.MaxRate):
		return fmt.Errorf("found the sample rate %g, expected one such as 16000", l.Rate)
	case l.Coding == Signed && l.Bytes >= 1 && l.Bytes <= 4, l.Coding == Float && (l.Bytes == 4 || l.Bytes == 8),
		l.Coding != Signed && l.Coding != Float && l.Bytes == 1:
		return nil
	}
	return fmt.Errorf("samples of %d bytes are not supported in this coding", l.Bytes)
}

// ReadAll reads the whole of an input.
func ReadAll(in *formats.Input) ([]byte, error) {
	if in.Whole() {
		_, err := io.Copy(io.Discard, in) // a short head may have ended in an error
		return in.Head(), in.Wrap(err)
	}
	var buf bytes.Buffer
	if info, err := os.Stat(in.Name); err == nil && info.Mode().IsRegular() {
		buf.Grow(int(min(info.Size(), 1<<28)) + bytes.MinRead)
	}
	_, err := buf.ReadFrom(in)
	return buf.Bytes(), in.Wrap(err)
}

// CutShort reports a file that ends too soon. For a permissive input that is
// only a warning, as in Kaldi, and the caller goes on with the samples that it has.
func CutShort(in *formats.Input, at formats.Position, where string) error {
	if !in.Specifier.Permissive {
		return at.Errorf("the file is cut short %s", where)
	}
	in.Options.Warnf(at, "cut-short", "the file is cut short %s; the sound up to there is used", where)
	return nil
}

// Decode makes a recording of data, which starts at the given offset of the input.
func (l Layout) Decode(in *formats.Input, data []byte, offset int) (*audio.Recording, error) {
	if err := l.Validate(); err != nil {
		return nil, in.Wrap(err)
	}
	at := func(i int) formats.Position { return formats.Position{File: in.Name, Offset: int64(offset + i)} }
	if spare := len(data) % (l.Bytes * l.Channels); spare != 0 {
		data = data[:len(data)-spare]
		in.Options.Warnf(at(len(data)), "trailing-data", "ignored %d bytes of a last, incomplete sample", spare)
	}
	r := &audio.Recording{
		Rate: l.Rate, Channels: l.Channels, Samples: slices.Grow(l.Reuse[:0], len(data)/l.Bytes)[:len(data)/l.Bytes],
		Bits: min(8*l.Bytes, 32), Float: l.Coding == Float,
	}
	if l.Coding == MuLaw || l.Coding == ALaw {
		r.Bits = 16
	}
	if l.Coding == Signed && l.Bytes == 2 { // nearly all speech
		vector.Shorts(r.Samples, data, l.BigEndian)
		return r, nil
	}
	for i := range r.Samples {
		v := l.sample(data[i*l.Bytes:][:l.Bytes])
		if !(v >= -math.MaxFloat32 && v <= math.MaxFloat32) {
			return nil, at(i*l.Bytes).Errorf("found the sample %v, expected a finite number", v)
		}
		r.Samples[i] = v
	}
	return r, nil
}

func (l Layout) sample(b []byte) float32 {
	var word uint64 // the sample in its top bits
	for i, c := range b {
		if l.BigEndian {
			c = b[len(b)-1-i]
		}
		word = word>>8 | uint64(c)<<56
	}
	switch l.Coding {
	case Unsigned:
		return (float32(b[0]) - 128) * 256
	case MuLaw:
		return muLaw(b[0])
	case ALaw:
		return aLaw(b[0])
	case Float:
		if len(b) == 4 {
			return math.Float32frombits(uint32(word>>32)) * 0x1p15
		}
		return float32(math.Float64frombits(word) * 0x1p15)
	default:
		return float32(int32(word>>32)) * 0x1p-16
	}
}

// muLaw and aLaw expand the codes of ITU-T G.711: a sign, a 3-bit exponent and
// a 4-bit mantissa.
func muLaw(code byte) float32 {
	v := (int(^code&15)<<3+132)<<(^code>>4&7) - 132
	if code < 128 {
		v = -v
	}
	return float32(v)
}

func aLaw(code byte) float32 {
	code ^= 0x55
	v := int(code&15)<<4 + 8
	if exponent := code >> 4 & 7; exponent > 0 {
		v = (v + 256) << (exponent - 1)
	}
	if code < 128 {
		v = -v
	}
	return float32(v)
}

// Depth returns the bits that hold a recording's samples: 8, 16, 24 or 32.
func Depth(r *audio.Recording) int {
	if r.Bits <= 0 {
		return 16
	}
	return min((r.Bits+7)/8*8, 32)
}

// WholeRate checks that a recording can be written, and returns its rate as
// the whole number that headers hold.
func WholeRate(out *formats.Output, r *audio.Recording) (int, error) {
	if err := (Layout{Bytes: 2, Channels: r.Channels, Rate: r.Rate}).Validate(); err != nil {
		return 0, err
	}
	rate := math.Round(r.Rate)
	if math.Abs(rate-r.Rate) > 1e-6 {
		out.Dropped("the fraction of the sample rate")
	}
	return int(rate), nil
}

// Quantise rounds a sample to an integer of the given depth, and reports clipping.
func Quantise(out *formats.Output, v float32, bits int) int32 {
	limit := float64(int64(1) << (bits - 1))
	x := math.Round(float64(v) * limit * 0x1p-15)
	if x > limit || x < -limit {
		out.Dropped("peaks beyond full scale")
	}
	return int32(max(-limit, min(x, limit-1)))
}

// Write writes the samples. The coding is Signed, Unsigned, or Float of 4 bytes.
func (l Layout) Write(out *formats.Output, r *audio.Recording) {
	for _, v := range r.Samples {
		var word uint32
		switch l.Coding {
		case Float:
			word = math.Float32bits(v * 0x1p-15)
		case Unsigned:
			word = uint32(Quantise(out, v, 8) + 128)
		default:
			word = uint32(Quantise(out, v, 8*l.Bytes))
		}
		for i := range l.Bytes {
			if l.BigEndian {
				i = l.Bytes - 1 - i
			}
			_ = out.WriteByte(byte(word >> (8 * i)))
		}
	}
}
