// Package sphere reads and writes NIST's SPHERE audio files, "nist-sphere".
//
// The header is text: "NIST_1A", its own size in bytes, and then lines of
// "name -type value" up to "end_head". The fields that matter are sample_rate,
// sample_count, channel_count, sample_n_bytes, sample_byte_format ("01" is
// little-endian, "10" big-endian) and sample_coding (pcm, ulaw or alaw).
// Interleaved samples follow. Files compressed by shorten, shortpack or wavpack
// are refused.
package sphere

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/internal/pcm"
)

const magic = "NIST_1A"

func init() {
	formats.Register(formats.Format{
		Name: "nist-sphere", Kind: audio.DataKind, Description: "NIST SPHERE audio", Extensions: []string{".sph"},
		Sniff: func(in *formats.Input) formats.Confidence {
			if bytes.HasPrefix(in.Head(), []byte(magic)) {
				return formats.Certain
			}
			return formats.No
		},
		Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// Read reads a recording.
func Read(in *formats.Input) (*audio.Recording, error) {
	data, err := pcm.ReadAll(in)
	if err != nil {
		return nil, err
	}
	start := bytes.Fields(data[:min(len(data), 16)])
	if len(start) < 2 || string(start[0]) != magic {
		return nil, in.Errorf("found %q, expected %s and the size of the header", data[:min(len(data), 16)], magic)
	}
	size, err := strconv.Atoi(string(start[1]))
	if err != nil || size < 16 || size > len(data) {
		return nil, in.Errorf("found the header size %q in a file of %d bytes", start[1], len(data))
	}
	fields := map[string]string{}
	text, _, _ := strings.Cut(string(data[:size]), "end_head")
	for line := range strings.Lines(text) {
		if f := strings.Fields(line); len(f) >= 3 {
			fields[f[0]] = f[2]
		}
	}
	layout, count, err := describe(fields)
	if err != nil {
		return nil, in.Wrap(err)
	}
	samples, block := data[size:], layout.Bytes*layout.Channels
	if count > len(samples)/block {
		return nil, formats.Position{File: in.Name, Offset: int64(len(data))}.Errorf("the file is cut short: found %d samples, expected %d", len(samples)/block, count)
	}
	if count >= 0 {
		samples = samples[:count*block]
	}
	return layout.Decode(in, samples, size)
}

// describe returns the layout and the number of samples, which is -1 if unstated.
func describe(fields map[string]string) (l pcm.Layout, count int, err error) {
	number := func(name, fallback string) float64 {
		v, ok := formats.ParseNumber(cmp.Or(fields[name], fallback))
		if !ok || v > formats.MaxCount {
			err = fmt.Errorf("%s: found %q, expected a number", name, fields[name])
		}
		return v
	}
	width, order := "1", fields["sample_byte_format"]
	switch coding := fields["sample_coding"]; {
	case strings.Contains(coding, ",") || strings.HasPrefix(order, "shortpack"):
		return l, 0, fmt.Errorf("the samples are compressed (%s); unpack them with sph2pipe", cmp.Or(coding, order))
	case coding == "ulaw" || coding == "mu-law" || order == "mu-law":
		l.Coding = pcm.MuLaw
	case coding == "alaw":
		l.Coding = pcm.ALaw
	case coding == "pcm" || coding == "":
		width = "2"
	default:
		return l, 0, fmt.Errorf("sample_coding: found %q, expected pcm, ulaw or alaw", coding)
	}
	l.Rate, l.Channels, l.Bytes = number("sample_rate", ""), int(number("channel_count", "1")), int(number("sample_n_bytes", width))
	count = int(number("sample_count", "-1"))
	if l.BigEndian = strings.HasSuffix("3210", order); l.Bytes > 1 && (len(order) < 2 || !l.BigEndian && !strings.HasPrefix("0123", order)) {
		return l, 0, fmt.Errorf("sample_byte_format: found %q, expected 01 or 10", order)
	}
	return l, count, cmp.Or(err, l.Validate())
}

// Write writes a recording as little-endian integers of at least 16 bits.
func Write(out *formats.Output, r *audio.Recording) error {
	rate, err := pcm.WholeRate(out, r)
	if err != nil {
		return err
	}
	l := pcm.Layout{Bytes: max(pcm.Depth(r)/8, 2)}
	header := fmt.Sprintf("%s\n   1024\nsample_count -i %d\nsample_rate -i %d\nchannel_count -i %d\nsample_n_bytes -i %d\n"+
		"sample_byte_format -s%d %s\nsample_coding -s3 pcm\n", magic, r.Len(), rate, r.Channels, l.Bytes, l.Bytes, "0123"[:l.Bytes])
	if r.Channels > 1 {
		header += "channels_interleaved -s4 TRUE\n"
	}
	fmt.Fprintf(out, "%-1024s", header+"end_head\n")
	l.Write(out, r)
	return nil
}
