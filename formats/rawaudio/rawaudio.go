// Package rawaudio reads and writes 16-bit audio whose file does not say what it
// is. Nothing can detect these formats, so they are not in the registry; HTK's
// configuration names them NOHEAD, ALIEN, SCRIBE and TIMIT.
package rawaudio

import (
	"encoding/binary"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/internal/pcm"
)

// Layout describes a file of one channel.
type Layout struct {
	Skip      int // the bytes of a header to pass over
	Rate      float64
	BigEndian bool
}

// Read reads the samples that follow the header.
func (l Layout) Read(in *formats.Input) (*audio.Recording, error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	if l.Skip < 0 || l.Skip > len(data) {
		return nil, in.Errorf("a file of %d bytes cannot have a header of %d", len(data), l.Skip)
	}
	return pcm.Layout{Bytes: 2, Channels: 1, Rate: l.Rate, BigEndian: l.BigEndian}.Decode(in, data[l.Skip:], l.Skip)
}

// Write writes the samples alone.
func Write(out *formats.Output, r *audio.Recording, bigEndian bool) {
	pcm.Layout{Bytes: 2, BigEndian: bigEndian}.Write(out, r)
}

// ReadTIMIT reads the format of the prototype TIMIT disc: 16 kHz samples after a
// header of 12 bytes, whose last four count them. The count shows the byte order.
func ReadTIMIT(in *formats.Input) (*audio.Recording, error) {
	const headerSize = 12
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(data) < headerSize {
			break
		}
		if size := 2 * int64(order.Uint32(data[8:])); size <= int64(len(data)-headerSize) {
			layout := pcm.Layout{Bytes: 2, Channels: 1, Rate: 16000, BigEndian: order == binary.BigEndian}
			return layout.Decode(in, data[headerSize:][:size], headerSize)
		}
	}
	return nil, in.Errorf("the header announces more samples than there are; the file is cut short, or not in TIMIT's format")
}
