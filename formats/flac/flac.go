// Package flac reads and writes FLAC, the lossless audio format of RFC 9639,
// through github.com/mewkiz/flac. Tags and pictures are skipped. Each frame's
// checksum is verified, and so is the number of samples.
package flac

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/internal/pcm"
)

func init() {
	formats.Register(formats.Format{
		Name: "flac", Kind: audio.DataKind, Description: "FLAC audio", Extensions: []string{".flac"},
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

func sniff(in *formats.Input) formats.Confidence {
	head := in.Head()
	if bytes.HasPrefix(head, []byte("fLaC")) || bytes.HasPrefix(head, []byte("ID3")) && bytes.Contains(head, []byte("fLaC")) {
		return formats.Certain
	}
	return formats.No
}

// freeSamples is how many samples a file may hold before [formats.MaxExpansion]
// limits them by its size.
const freeSamples = 1 << 24

// Read reads a recording.
func Read(in *formats.Input) (r *audio.Recording, err error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	defer func() {
		// The library indexes by numbers from the file.
		if cause := recover(); cause != nil {
			r, err = nil, in.Errorf("damaged FLAC data: %v", cause)
		}
	}()
	stream, err := flac.New(bytes.NewReader(data))
	if err != nil {
		return nil, in.Errorf("damaged FLAC header: %w", err)
	}
	info := stream.Info
	r = &audio.Recording{Rate: float64(info.SampleRate), Channels: int(info.NChannels), Bits: (int(info.BitsPerSample) + 7) / 8 * 8}
	scale := float32(math.Ldexp(1, 16-int(info.BitsPerSample)))
	for info.NSamples == 0 || uint64(r.Len()) < info.NSamples {
		f, err := stream.Next()
		if errors.Is(err, io.EOF) && info.NSamples == 0 {
			break
		}
		if err == nil {
			if f.BitsPerSample == 0 { // as in the stream's header
				f.BitsPerSample = info.BitsPerSample
			}
			err = f.Parse()
		}
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return nil, in.Errorf("the file is cut short after %d samples", r.Len())
		case err != nil:
			return nil, in.Errorf("damaged FLAC data after %d samples: %w", r.Len(), err)
		case len(f.Subframes) != r.Channels || f.BitsPerSample != info.BitsPerSample:
			return nil, in.Errorf("the channels or depth change after %d samples", r.Len())
		case len(r.Samples) > freeSamples && len(r.Samples)/formats.MaxExpansion > len(data)/4:
			return nil, in.Errorf("the data expands more than %d times; unpack it first if it is genuine", formats.MaxExpansion)
		}
		for i := range int(f.BlockSize) {
			for _, channel := range f.Subframes {
				r.Samples = append(r.Samples, float32(channel.Samples[i])*scale)
			}
		}
	}
	return r, nil
}

// Write writes a recording at its own depth, up to 24 bits.
func Write(out *formats.Output, r *audio.Recording) error {
	const block = 4096
	rate, err := pcm.WholeRate(out, r)
	if err != nil {
		return err
	}
	if r.Channels > 8 || rate > 655350 {
		return fmt.Errorf("FLAC holds at most 8 channels at 655350 Hz, not %d at %d", r.Channels, rate)
	}
	bits := min(pcm.Depth(r), 24)
	if bits < r.Bits {
		out.Dropped("the bits of each sample beyond 24")
	}
	enc, err := flac.NewEncoder(out.Writer, &meta.StreamInfo{
		BlockSizeMin: block, BlockSizeMax: block, SampleRate: uint32(rate),
		NChannels: uint8(r.Channels), BitsPerSample: uint8(bits), NSamples: uint64(r.Len()),
	})
	if err != nil {
		return err
	}
	for start := 0; start < r.Len(); start += block {
		part := r.Slice(start, min(start+block, r.Len()))
		f := &frame.Frame{Header: frame.Header{
			HasFixedBlockSize: true, BlockSize: uint16(part.Len()), Channels: frame.Channels(r.Channels - 1), BitsPerSample: uint8(bits),
		}}
		for c := range r.Channels {
			samples := make([]int32, part.Len())
			for i := range samples {
				samples[i] = pcm.Quantise(out, part.Samples[i*r.Channels+c], bits)
			}
			f.Subframes = append(f.Subframes, &frame.Subframe{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, Samples: samples, NSamples: len(samples)})
		}
		if err := enc.WriteFrame(f); err != nil {
			return err
		}
	}
	return enc.Close()
}
