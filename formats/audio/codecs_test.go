package audio_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	_ "github.com/accentkit/accentkit/formats/flac"
	"github.com/accentkit/accentkit/formats/rawaudio"
	_ "github.com/accentkit/accentkit/formats/sphere"
	_ "github.com/accentkit/accentkit/formats/wav"
)

var codecs = []string{"wav", "flac", "nist-sphere"}

func encode(format string, r *audio.Recording) []byte {
	var buf bytes.Buffer
	if err := formats.Save("-", format, r, formats.Options{Stdout: &buf}); err != nil {
		panic(err)
	}
	return buf.Bytes()
}

func decode(data []byte) (*audio.Recording, error) {
	return formats.Load[*audio.Recording]("-", formats.Options{Stdin: bytes.NewReader(data)})
}

var stereo = &audio.Recording{Rate: 8000, Channels: 2, Samples: []float32{10, 20, -4, 0}}

func ExampleRecording_Mix() {
	fmt.Println(stereo.Mix().Samples)
	// Output: [15 -2]
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := &audio.Recording{
			Rate: rapid.SampledFrom([]float64{8000, 11025, 44100}).Draw(t, "rate"), Channels: rapid.IntRange(1, 3).Draw(t, "channels"),
			Bits: rapid.SampledFrom([]int{8, 16, 24, 32}).Draw(t, "bits"), Float: rapid.Bool().Draw(t, "float"),
		}
		limit := 1 << (min(r.Bits, 24) - 1)
		for range r.Channels * rapid.IntRange(0, 40).Draw(t, "length") {
			r.Samples = append(r.Samples, float32(rapid.IntRange(-limit, limit-1).Draw(t, "sample"))/float32(limit)*32768)
		}
		for _, format := range codecs {
			got, err := decode(encode(format, r))
			if err != nil || got.Rate != r.Rate || got.Channels != r.Channels || !slices.Equal(got.Samples, r.Samples) {
				t.Fatalf("%s: got %+v, %v", format, got, err)
			}
		}
	})
}

func chunk(name, data string) string {
	return name + string(binary.LittleEndian.AppendUint32(nil, uint32(len(data)))) + data + "\x00"[:len(data)%2]
}

func TestHeadersAsProgramsWriteThem(t *testing.T) {
	const (
		riff   = "RIFF\x00\x00\x00\x00WAVE"
		mono   = "\x01\x00\x40\x1f\x00\x00\x00\x00\x00\x00"
		shorts = "\x01\x00" + mono + "\x02\x00\x10\x00"
		data   = "\x00\x40\xff\xff"
	)
	extensible := "\xfe\xff" + mono + "\x03\x00\x18\x00\x16\x00\x18\x00\x04\x00\x00\x00\x01\x00\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71"
	for name, file := range map[string]string{
		"tags":       riff + chunk("JUNK", "odd") + chunk("fmt ", shorts) + chunk("data", data) + chunk("LIST", "tags"),
		"extensible": riff + chunk("fmt ", extensible) + chunk("data", "\x00\x00\x40\x00\xff\xff"),
		"double":     riff + chunk("fmt ", "\x03\x00"+mono+"\x08\x00\x40\x00") + chunk("data", "\x00\x00\x00\x00\x00\x00\xe0\x3f\x00\x00\x00\x00\x00\x00\x00\xbf"),
		"piped":      riff + chunk("fmt ", shorts) + "data\xff\xff\xff\xff" + data,
		"unsized":    riff + chunk("fmt ", shorts) + "data\x00\x00\x00\x00" + data,
		"big-endian": fmt.Sprintf("%-128s\x40\x00\xff\xff", "NIST_1A\n    128\nsample_rate -i 8000\nsample_byte_format -s2 10\nend_head\n"),
	} {
		if r, err := decode([]byte(file)); err != nil || r.Rate != 8000 || !slices.Equal(r.Samples, []float32{16384, -1}) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
	for want, file := range map[string]string{
		"coding 0x0055 is not supported": riff + chunk("fmt ", "\x55"+shorts[1:]) + chunk("data", data),
		"byte 44: found the sample NaN":  riff + chunk("fmt ", "\x03\x00"+mono+"\x04\x00\x20\x00") + chunk("data", "\x00\x00\xc0\x7f"),
		"sph2pipe":                       fmt.Sprintf("%-128s", "NIST_1A\n    128\nsample_coding -s26 pcm,embedded-shorten-v2.00\n"),
	} {
		if _, err := decode([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFileCutShortIsRefused(t *testing.T) {
	for _, format := range codecs {
		data := encode(format, stereo)
		if _, err := decode(data[:len(data)-3]); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, format := range codecs {
		f.Add(encode(format, stereo))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := decode(data)
		if in, openErr := formats.NewInput(bytes.NewReader(data), "a.adc", formats.Options{}); err != nil && openErr == nil {
			r, err = rawaudio.ReadTIMIT(in)
		}
		if err == nil && (r.Channels < 1 || r.Rate <= 0 || len(r.Samples)%r.Channels != 0) {
			t.Errorf("read %d samples in %d channels at %g Hz", len(r.Samples), r.Channels, r.Rate)
		}
	})
}
