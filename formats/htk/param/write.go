package param

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/internal/vector"
)

// Style chooses the form of a written file. The zero value is plain and big-endian.
type Style struct {
	Compress, Checksum, LittleEndian bool
}

// Write writes one feature file. A matrix with no period gets 10 ms.
func Write(out *formats.Output, m *feature.Matrix, style Style) error {
	if err := m.Finite(); err != nil {
		return err
	}
	h := header{frames: m.Frames(), period: int(m.Period), kind: m.Kind.Plain()}
	if h.period == 0 {
		h.period = 100_000
	}
	var body []byte
	switch {
	case h.kind.Base() == feature.Waveform || h.kind.Base() > feature.PLP:
		return fmt.Errorf("features cannot have the kind %s", m.Kind)
	case h.kind.Base() == feature.IRefC:
		body = appendShorts(nil, m.Values, fullScale)
	case h.width() == 2:
		body = appendShorts(nil, m.Values, 1)
	case style.Compress && h.frames > 0:
		h.kind |= feature.Compressed
		h.frames += rangeFrames
		if body = m.Storage.Packed; m.Storage.Compression != feature.HTKShorts || len(body) != 2*m.Dim*h.frames {
			body = compress(m)
		}
	default:
		body = appendFloats(nil, m.Values)
	}
	if h.size = m.Dim * h.width(); h.size == 0 || h.size > fullScale {
		return fmt.Errorf("an HTK frame holds 1 to %d values, not %d", fullScale/h.width(), m.Dim)
	}
	if m.Period < 0 || m.Period > math.MaxInt32 {
		return fmt.Errorf("an HTK header cannot hold the frame period %d", m.Period)
	}
	if m.Storage.Double != nil {
		out.Dropped("double precision")
	}
	return writeBody(out, h, body, style)
}

// WriteWave writes a recording of one channel as a waveform file. Of the style,
// only the byte order applies.
func WriteWave(out *formats.Output, r *audio.Recording, style Style) error {
	if r.Channels != 1 {
		return errors.New("an HTK waveform has one channel; HCopy mixes them, or picks one by STEREOMODE")
	}
	// HTK truncates the period; the margin undoes rounding in 1e7/period.
	period := math.Floor(1e7/r.Rate + 1e-6)
	if !(period >= 1 && period <= math.MaxInt32) {
		return fmt.Errorf("an HTK header cannot hold the sample rate %g", r.Rate)
	}
	if math.Abs(period-1e7/r.Rate) > 1e-6 {
		out.Dropped(fmt.Sprintf("the exact sample rate: %g Hz becomes a period of %g00 ns", r.Rate, period))
	}
	if r.Bits > 16 {
		out.Dropped("the bits of each sample beyond 16")
	}
	h := header{frames: r.Len(), period: int(period), size: 2, kind: feature.Waveform}
	return writeBody(out, h, appendShorts(nil, r.Samples, 1), Style{LittleEndian: style.LittleEndian})
}

func writeBody(out *formats.Output, h header, body []byte, style Style) error {
	h.order = binary.BigEndian
	if style.LittleEndian {
		h.order, body = binary.LittleEndian, slices.Clone(body)
		h.swapBody(body)
	}
	var tail []byte
	if style.Checksum {
		h.kind |= feature.Checksum
		tail = h.order.AppendUint16(nil, checksum(body, h.order))
	}
	for _, part := range [][]byte{h.bytes(), body, tail} {
		if _, err := out.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func appendFloats(b []byte, values []float32) []byte {
	b = slices.Grow(b, 4*len(values))
	vector.ToBigEndian(b[len(b):cap(b)], values)
	return b[:len(b)+4*len(values)]
}

func appendShorts(b []byte, values []float32, scale float32) []byte {
	b = slices.Grow(b, 2*len(values))
	for _, v := range values {
		b = appendShort(b, v*scale)
	}
	return b
}

func appendShort(b []byte, v float32) []byte {
	x := float64(v)
	switch {
	case x > math.MaxInt16:
		x = math.MaxInt16
	case x < math.MinInt16:
		x = math.MinInt16
	}
	return binary.BigEndian.AppendUint16(b, uint16(int16(x+math.Copysign(0.5, x))))
}

func compress(m *feature.Matrix) []byte {
	low, high := slices.Clone(m.Frame(0)), slices.Clone(m.Frame(0))
	for t := range m.Frames() {
		for i, v := range m.Frame(t) {
			if v < low[i] {
				low[i] = v
			} else if v > high[i] {
				high[i] = v
			}
		}
	}
	a, b := make([]float32, m.Dim), make([]float32, m.Dim)
	for i := range a {
		span := float64(high[i]) - float64(low[i])
		a[i], b[i] = float32(2*fullScale/span), float32((float64(high[i])+float64(low[i]))*fullScale/span)
		if span < 1e-30 { // a constant column
			a[i], b[i] = 1, high[i]
		}
	}
	body := appendFloats(appendFloats(make([]byte, 0, 8*m.Dim+2*len(m.Values)), a), b)
	for t := range m.Frames() {
		for i, v := range m.Frame(t) {
			body = appendShort(body, float32(v*a[i])-b[i])
		}
	}
	return body
}
