package param_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/htk/param"
)

func encode(m *feature.Matrix, style param.Style) []byte {
	var buf bytes.Buffer
	out := formats.NewOutput(&buf, "a.mfc", formats.Options{})
	if err := param.Write(out, m, style); err != nil || out.Commit() != nil {
		panic(err)
	}
	return buf.Bytes()
}

func input(data []byte) *formats.Input {
	in, err := formats.NewInput(bytes.NewReader(data), "a.mfc", formats.Options{})
	if err != nil {
		return input(nil)
	}
	return in
}

var sample = &feature.Matrix{Kind: feature.MFCC | feature.Energy, Period: 100_000, Dim: 2, Values: []float32{1, 2, 3, 2}}

func ExampleRead() {
	m, err := param.Read(input(encode(sample, param.Style{Compress: true})))
	fmt.Println(m.Name, m.Kind, m.Frame(1), err)
	// Output: a MFCC_E [3 2] <nil>
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		style := rapid.Make[param.Style]().Draw(t, "style")
		m := &feature.Matrix{Kind: feature.PLP, Period: 100_000, Dim: rapid.IntRange(1, 5).Draw(t, "dim")}
		n := m.Dim * rapid.IntRange(0, 6).Draw(t, "frames")
		m.Values = rapid.SliceOfN(rapid.Float32Range(-100, 100), n, n).Draw(t, "values")
		data := encode(m, style)
		got, err := param.Read(input(data))
		if err != nil || param.Sniff(input(data)) != formats.Certain {
			t.Fatalf("not recognised: %v", err)
		}
		var c formats.Comparison
		if style.Compress {
			c.Tolerance = 200.0 / 65534
		}
		if m.Compare(got, &c); len(c.Differences) > 0 || !bytes.Equal(encode(got, style), data) {
			t.Fatalf("changed: %v", c.Differences)
		}
	})
}

func TestDamageIsPlaced(t *testing.T) {
	good := encode(sample, param.Style{Checksum: true})
	flipped, notANumber := bytes.Clone(good), encode(sample, param.Style{})
	flipped[15]++
	notANumber[20], notANumber[21] = 0x7f, 0xc0
	for want, data := range map[string][]byte{
		"byte 28: found the checksum":       flipped,
		"byte 20: the file is cut short":    good[:20],
		"frame 1, value 1: found NaN":       notANumber,
		"announces 1056964610 frames":       append([]byte{0x3f}, good[1:]...),
		"this is not an HTK parameter file": []byte("plain text, not features"),
	} {
		if _, err := param.Read(input(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUTF16IsNotAHeader(t *testing.T) {
	data := []byte{0xff, 0xfe}
	for _, c := range []byte("u1 THE CAF\xc9\nu2 CAN'T THE\nu3 THE\n") {
		data = append(data, c, 0)
	}
	if c := param.Sniff(input(data)); c != formats.No {
		t.Errorf("confidence %d", c)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(encode(sample, param.Style{}))
	f.Add(encode(sample, param.Style{Compress: true, LittleEndian: true}))
	f.Add([]byte("\x00\x00\x00\x01\x00\x00\x02\x71\x00\x02\x00\x00ab"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := param.ReadWave(input(data)); err == nil && math.IsInf(r.Rate, 0) {
			t.Error("an infinite rate was read")
		}
		if m, err := param.Read(input(data)); err == nil && (m.Finite() != nil || len(m.Values)%m.Dim != 0) {
			t.Errorf("read %+v", m)
		}
	})
}
