package param

import (
	"encoding/binary"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/internal/pcm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/vector"
)

// readBody returns the header and the checked data after it, made big-endian.
func readBody(in *formats.Input) (header, []byte, error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return header{}, nil, err
	}
	size := int64(len(data))
	if size < headerSize {
		return header{}, nil, in.Errorf("found %d bytes, expected an HTK header of %d", size, headerSize)
	}
	h, _ := bestHeader(data, size)
	if err := h.validate(); err != nil {
		return h, nil, in.Errorf("%w; this is not an HTK parameter file", err)
	}
	at := formats.Position{File: in.Name, Offset: min(size, h.fileSize())}
	if size < h.fileSize() {
		return h, nil, at.Errorf("the file is cut short: its header announces %d frames of %d bytes, or %d bytes in all", h.frames, h.size, h.fileSize())
	}
	if size > h.fileSize() {
		in.Options.Warnf(at, "trailing-data", "ignored %d bytes after the %d frames that the header announces", size-h.fileSize(), h.frames)
	}
	end := headerSize + h.frames*h.size
	body := data[headerSize:end]
	if h.kind.Has(feature.Checksum) {
		if found, want := h.order.Uint16(data[end:]), checksum(body, h.order); found != want {
			at.Offset = int64(end)
			return h, nil, at.Errorf("found the checksum %d, expected %d; the file is damaged", found, want)
		}
	}
	if h.order != binary.BigEndian {
		h.swapBody(body)
	}
	return h, body, nil
}

// Read reads a feature file. The matrix is named after the file.
func Read(in *formats.Input) (*feature.Matrix, error) {
	h, body, err := readBody(in)
	if err != nil {
		return nil, err
	}
	if h.kind.Base() == feature.Waveform {
		return nil, in.Errorf("found a waveform, expected features; `accentkit features` computes them")
	}
	m := &feature.Matrix{Name: nameOf(in), Kind: h.kind.Plain(), Period: int64(h.period), Dim: h.size / h.width()}
	m.Storage.Checksum = h.kind.Has(feature.Checksum)
	switch {
	case h.kind.Has(feature.Compressed):
		m.Storage.Compression, m.Storage.Packed = feature.HTKShorts, body
		m.Values = expand(body, m.Dim)
	case h.kind.Base() == feature.IRefC:
		m.Values = shorts(body, fullScale)
	case h.width() == 2:
		m.Values = shorts(body, 1)
	default:
		m.Values = floats(body)
	}
	if err := m.Finite(); err != nil {
		return nil, in.Wrap(err)
	}
	return m, nil
}

// ReadWave reads a waveform file.
func ReadWave(in *formats.Input) (*audio.Recording, error) {
	h, body, err := readBody(in)
	switch {
	case err != nil:
		return nil, err
	case h.kind.Plain() != feature.Waveform || h.kind.Has(feature.Compressed):
		return nil, in.Errorf("found %s features, expected a waveform", h.kind)
	case h.period == 0:
		return nil, in.Errorf("the header has no sample period")
	}
	return &audio.Recording{Rate: 1e7 / float64(h.period), Channels: 1, Bits: 16, Samples: shorts(body, 1)}, nil
}

func nameOf(in *formats.Input) string {
	if in.Name == "standard input" {
		return "stdin"
	}
	return transcript.NameOf(in.Name)
}

func floats(b []byte) []float32 {
	values := make([]float32, len(b)/4)
	vector.FromBigEndian(values, b)
	return values
}

func shorts(b []byte, scale float32) []float32 {
	values := make([]float32, len(b)/2)
	for i := range values {
		values[i] = float32(int16(binary.BigEndian.Uint16(b[2*i:]))) / scale
	}
	return values
}

func expand(body []byte, dim int) []float32 {
	a, b := floats(body[:4*dim]), floats(body[4*dim:8*dim])
	body = body[8*dim:]
	values := make([]float32, len(body)/2)
	vector.Shorts(values, body, true)
	const framesAtOnce = 16
	a, b = slices.Repeat(a, framesAtOnce), slices.Repeat(b, framesAtOnce)
	for some := range slices.Chunk(values, len(a)) {
		vector.AddScaled(some, b, 1)
		vector.Divide(some, a)
	}
	return values
}
