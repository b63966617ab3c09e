// Package param reads and writes HTK's parameter files: features (htk-param), a
// folder of them (htk-param-dir), and waveforms (htk-wave).
//
// A file has a header of 12 bytes: the number of frames (32 bits), their period
// in units of 100 ns (32), the bytes in a frame (16) and the kind (16; see
// [feature.Kind]). Frames of 32-bit floats follow. WAVEFORM, IREFC and DISCRETE
// have 16-bit integers instead.
//
// With the qualifier _C a value x is stored as the 16-bit integer A·x − B. The
// float vectors A and B come first, and count as four frames. With _K the file
// ends in a 16-bit checksum: the remainder, modulo 36897, of all that follows the
// header, read as one number whose digits are its 16-bit words.
//
// HTK writes big-endian numbers unless configured otherwise. Either order is
// read; the header and the file's size show which it is.
package param

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
)

const (
	headerSize = 12
	// rangeFrames is the room that the vectors A and B take, in frames.
	rangeFrames = 4
	fullScale   = 32767
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

type header struct {
	frames, period, size int
	kind                 feature.Kind
	order                byteOrder
}

func parseHeader(b []byte, order byteOrder) header {
	return header{
		frames: int(int32(order.Uint32(b))), period: int(int32(order.Uint32(b[4:]))),
		size: int(order.Uint16(b[8:])), kind: feature.Kind(order.Uint16(b[10:])), order: order,
	}
}

func (h header) bytes() []byte {
	b := h.order.AppendUint32(nil, uint32(h.frames))
	b = h.order.AppendUint32(b, uint32(h.period))
	b = h.order.AppendUint16(b, uint16(h.size))
	return h.order.AppendUint16(b, uint16(h.kind))
}

// width returns the bytes in one value.
func (h header) width() int {
	if base := h.kind.Base(); h.kind.Has(feature.Compressed) || base == feature.Waveform || base == feature.IRefC || base == feature.Discrete {
		return 2
	}
	return 4
}

// fileSize returns the size that the header implies.
func (h header) fileSize() int64 {
	n := headerSize + int64(h.frames)*int64(h.size)
	if h.kind.Has(feature.Checksum) {
		n += 2
	}
	return n
}

func (h header) validate() error {
	switch {
	case h.kind.Base() > feature.PLP:
		return fmt.Errorf("the header has the unknown kind %d", h.kind.Base())
	case h.frames < 0 || h.frames > formats.MaxCount || h.kind.Has(feature.Compressed) && h.frames < rangeFrames:
		return fmt.Errorf("the header announces %d frames", h.frames)
	case h.period < 0:
		return fmt.Errorf("the header has the frame period %d", h.period)
	case h.size == 0 || h.size > fullScale || h.size%h.width() != 0 || h.kind.Base() == feature.Waveform && h.size != 2:
		return fmt.Errorf("the header gives %s frames of %d bytes", h.kind, h.size)
	}
	return nil
}

// confidence judges a header against the file's size, which is -1 if unknown.
func (h header) confidence(size int64) formats.Confidence {
	switch {
	case h.validate() != nil:
		return formats.No
	case h.fileSize() == size && (h.frames > 0 || h.period > 0 && h.period <= 10_000_000):
		return formats.Certain
	case h.period == 0 || h.period > 10_000_000 || h.kind.Validate() != nil:
		return formats.No
	}
	return formats.Likely // cut short, or a stream
}

// bestHeader reads the header in the byte order that makes more sense.
func bestHeader(b []byte, size int64) (header, formats.Confidence) {
	big, little := parseHeader(b, binary.BigEndian), parseHeader(b, binary.LittleEndian)
	if c := little.confidence(size); c > big.confidence(size) {
		return little, c
	}
	return big, big.confidence(size)
}

func sniffHeader(in *formats.Input) (header, formats.Confidence) {
	head := in.Head()
	marked := bytes.HasPrefix(head, []byte{0xff, 0xfe}) || bytes.HasPrefix(head, []byte{0xfe, 0xff})
	if len(head) < headerSize || marked && in.TextHead() != nil { // UTF-16 can look like a header
		return header{}, formats.No
	}
	if in.Whole() {
		return bestHeader(head, int64(len(head)))
	}
	if info, err := os.Stat(in.Name); err == nil {
		return bestHeader(head, info.Size())
	}
	return bestHeader(head, -1)
}

func checksum(body []byte, order byteOrder) uint16 {
	const modulus = 36897
	var sum uint64
	if order == binary.BigEndian {
		// These are 2³², 2⁶⁴ and so on, by the modulus. With them one division serves sixteen bytes.
		const p1, p2, p3, p4 = 1 << 32 % modulus, 1 << 64 % modulus, 1 << 96 % modulus, 1 << 128 % modulus
		for ; len(body) >= 16; body = body[16:] {
			high, low := binary.BigEndian.Uint64(body), binary.BigEndian.Uint64(body[8:])
			sum = (sum*p4 + high>>32*p3 + high&math.MaxUint32*p2 + low>>32*p1 + low&math.MaxUint32) % modulus
		}
	}
	for ; len(body) >= 2; body = body[2:] {
		sum = (sum<<16 | uint64(order.Uint16(body))) % modulus
	}
	return uint16(sum)
}

// swap reverses each group of width bytes in place.
func swap(b []byte, width int) {
	for ; len(b) >= width; b = b[width:] {
		for i := range width / 2 {
			b[i], b[width-1-i] = b[width-1-i], b[i]
		}
	}
}

// swapBody turns what follows the header from one byte order to the other.
func (h header) swapBody(body []byte) {
	if h.kind.Has(feature.Compressed) {
		swap(body[:rangeFrames*h.size], 4)
		body = body[rangeFrames*h.size:]
	}
	swap(body, h.width())
}
