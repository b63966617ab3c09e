package mp3

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/internal/testenv"
)

// sample is LAME's encoding of 4000 samples, in frames of 288 bytes.
func sample(tb testing.TB) []byte {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join(testenv.Root(tb), "compat-tests", "frontend", "testdata", "synthetic-16k.mp3"))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func decode(data []byte) (*audio.Recording, error) {
	return formats.Load[*audio.Recording]("-", formats.Options{Stdin: bytes.NewReader(data)})
}

func TestTagsAreSkipped(t *testing.T) {
	picture := append([]byte("ID3\x04\x00\x00\x00\x08\x00\x00"), bytes.Repeat([]byte{0xff}, 8<<14)...)
	r, err := decode(slices.Concat(picture, sample(t), []byte("TAG"), make([]byte, 125)))
	if err != nil || r.Len() != 4000 || r.Channels != 1 || r.Rate != 16000 {
		t.Fatalf("got %v, want 4000 samples of one channel", err)
	}
}

func TestDamageIsReported(t *testing.T) {
	data := sample(t)
	for want, damaged := range map[string][]byte{
		"byte 864: the file is cut short within": data[:1000],
		"cut short after a frame":                data[:864],
		"byte 864: damaged":                      slices.Concat(data[:864], data[900:]),
	} {
		if _, err := decode(damaged); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := decode(data); err == nil && len(r.Samples) > 100*len(data) {
			t.Errorf("%d bytes gave %d samples", len(data), len(r.Samples))
		}
	})
}
