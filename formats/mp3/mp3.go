// Package mp3 reads MPEG-1, MPEG-2 and MPEG-2.5 audio of layer III, through
// github.com/hajimehoshi/go-mp3.
//
// A file is a run of frames, each with a header of four bytes, between optional
// ID3 tags. A first frame marked Xing or Info holds no sound. It counts the
// frames and says how many samples the encoder added at each end; those are
// removed, so that times agree with the original's.
//
// Two kinds of stream are refused, because the library cannot decode them: 8 kHz,
// and a constant 160 kilobits a second at 22.05 kHz.
package mp3

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/hajimehoshi/go-mp3"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/internal/pcm"
)

func init() {
	formats.Register(formats.Format{
		Name: "mp3", Kind: audio.DataKind, Description: "MP3 audio", Extensions: []string{".mp3"},
		Sniff: sniff, Read: formats.ReadOne(read),
	})
}

// header describes a frame. Its size is 0 if the bytes are not a frame's.
type header struct {
	size, rate, channels, samples int
}

func parseHeader(b []byte) (h header) {
	if len(b) < 4 || b[0] != 0xff || b[1]&0xe6 != 0xe2 {
		return h
	}
	version, bitRate, rate, padding := b[1]>>3&3, b[2]>>4, b[2]>>2&3, int(b[2]>>1&1)
	if version == 1 || bitRate == 0 || bitRate == 15 || rate == 3 {
		return h
	}
	h.rate, h.channels, h.samples = [...]int{44100, 48000, 32000}[rate]/[...]int{4, 0, 2, 1}[version], 2-int(b[3]>>6)/3, 576
	kilobits := [...]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[bitRate]
	if version == 3 {
		h.samples, kilobits = 1152, [...]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[bitRate]
	}
	h.size = h.samples*125*kilobits/h.rate + padding
	return h
}

// start returns the offset of what follows any ID3v2 tags and their padding.
func start(b []byte) (at int) {
	for at+10 <= len(b) && string(b[at:at+3]) == "ID3" {
		at += 10 + int(b[at+5]>>4&1)*10 + (int(b[at+6]&127)<<21 | int(b[at+7]&127)<<14 | int(b[at+8]&127)<<7 | int(b[at+9]&127))
		for at < len(b) && b[at] == 0 {
			at++
		}
	}
	return min(at, len(b))
}

func sniff(in *formats.Input) formats.Confidence {
	head := in.Head()
	at := start(head)
	h := parseHeader(head[at:])
	// Behind a tag with a large picture, the frames are out of sight.
	if at > 0 && (h.size > 0 || at == len(head) && !in.Whole()) || h.size > 0 && parseHeader(head[min(h.size, len(head)):]).rate == h.rate {
		return formats.Certain
	}
	return formats.No
}

// decoderDelay is how many samples every decoder adds at the start.
const decoderDelay = 529

// parseInfo reads a Xing or Info frame: the frames that follow, if it says, and the samples to drop at each end.
func parseInfo(frame []byte) (frames, before, after int, ok bool) {
	front := frame[:min(len(frame), 42)]
	at := max(bytes.Index(front, []byte("Xing")), bytes.Index(front, []byte("Info")))
	if at < 0 || at+12 > len(frame) {
		return 0, 0, 0, bytes.Contains(front, []byte("VBRI"))
	}
	flags := frame[at+7]
	if at += 8; flags&1 != 0 {
		frames = int(binary.BigEndian.Uint32(frame[at:]))
	}
	for i, size := range []int{4, 4, 100, 4} {
		at += size * int(flags>>i&1)
	}
	if at+24 <= len(frame) && frame[at] != 0 {
		gaps := int(binary.BigEndian.Uint32(frame[at+20:]))
		before, after = gaps>>12&0xfff+decoderDelay, max(gaps&0xfff-decoderDelay, 0)
	}
	return frames, before, after, true
}

// scan checks the frames from an offset, which the library would skip in silence if they were damaged.
func scan(in *formats.Input, data []byte, at int, first header) (frames, end int, err error) {
	for ; at < len(data); frames++ {
		here, h := formats.Position{File: in.Name, Offset: int64(at)}, parseHeader(data[at:])
		isTag := func(name string) bool { return bytes.HasPrefix(data[at:], []byte(name)) }
		switch {
		case isTag("TAG") && len(data)-at < 512 || isTag("APETAGEX") || isTag("LYRICS") || h.size == 0 && len(bytes.Trim(data[at:], "\x00")) == 0:
			return frames, at, nil
		case h.size == 0 || h.rate != first.rate || h.channels != first.channels:
			return 0, 0, here.Errorf("damaged MP3 data: found %.4q, expected a frame like the first", data[at:min(at+4, len(data))])
		case h.rate == 8000:
			return 0, 0, here.Errorf("MP3 at %d Hz is not supported; convert the file to WAV or FLAC", h.rate)
		case at+h.size > len(data):
			return frames, at, pcm.CutShort(in, here, "within a frame")
		}
		at += h.size
	}
	return frames, at, nil
}

func read(in *formats.Input) (r *audio.Recording, err error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	at := start(data)
	first := parseHeader(data[at:])
	if first.size == 0 || at+first.size > len(data) {
		return nil, formats.Position{File: in.Name, Offset: int64(at)}.Errorf("found no whole frame of MP3 audio")
	}
	announced, before, after, isInfo := parseInfo(data[at:][:first.size])
	if isInfo {
		at += first.size
	}
	frames, end, err := scan(in, data, at, first)
	if err == nil && frames < announced-1 && end == len(data) { // some encoders count the Info frame
		err = pcm.CutShort(in, formats.Position{File: in.Name}, "after a frame")
	}
	if err != nil {
		return nil, err
	}
	defer func() {
		// The library indexes by numbers from the file.
		if cause := recover(); cause != nil {
			r, err = nil, in.Errorf("damaged MP3 data: %v", cause)
		}
	}()
	// The library lacks MPEG-2.5, and loses a byte of some padded frames of MPEG-2.
	if data = data[at:end]; frames > 0 && (first.rate < 16000 || first.rate == 22050) {
		if data, err = repack(data); err != nil {
			return nil, in.Errorf("this MP3 is not supported: %w; convert the file to WAV or FLAC", err)
		}
	}
	stereo := make([]byte, 4*frames*first.samples)
	decoder, err := mp3.NewDecoder(bytes.NewReader(data))
	if err == nil {
		_, err = io.ReadFull(decoder, stereo)
	}
	if err != nil {
		return nil, in.Errorf("damaged MP3 data: %w", err)
	}
	if r, err = (pcm.Layout{Bytes: 2, Channels: 2, Rate: float64(first.rate)}).Decode(in, stereo, 0); err != nil {
		return nil, err
	}
	if r = r.Slice(min(before, r.Len()), max(r.Len()-after, min(before, r.Len()))); first.channels == 1 {
		return r.Channel(0)
	}
	return r, nil
}
