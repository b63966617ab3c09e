package matrix_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/matrix"
)

func read(data []byte) ([]*feature.Matrix, error) {
	in, err := formats.NewInput(bytes.NewReader(data), "in", formats.Options{})
	if err != nil {
		return nil, err
	}
	in.Specifier.Archive = true
	return formats.Collect(matrix.Read(in))
}

func write(setting, value string, all ...*feature.Matrix) ([]byte, error) {
	var buffer bytes.Buffer
	err := formats.Write("-", "kaldi-matrix", formats.Values(all...), formats.Options{Stdout: &buffer}.With(setting, value))
	return buffer.Bytes(), err
}

func Example() {
	opts := formats.Options{Stdin: strings.NewReader("utt1 [\n 1 2\n 3 4\n 5 6 ]\n")}
	for m, err := range formats.Read[*feature.Matrix]("ark:-", opts) {
		if err != nil {
			panic(err)
		}
		fmt.Println(m.Name, m.Frames(), m.Frame(2))
	}
	// Output: utt1 3 [5 6]
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &feature.Matrix{Name: rapid.StringMatching(`u[a-zé0-9\[\]-]{0,6}`).Draw(t, "key"), Kind: feature.User, Dim: rapid.IntRange(1, 4).Draw(t, "dim")}
		rows := rapid.IntRange(1, 4).Draw(t, "rows")
		m.Storage.Vector = rows == 1 && rapid.Bool().Draw(t, "vector")
		double := rapid.Bool().Draw(t, "double")
		for range rows * m.Dim {
			v := rapid.Float64Range(-1e30, 1e30).Draw(t, "value")
			if m.Values = append(m.Values, float32(v)); double {
				m.Storage.Double = append(m.Storage.Double, v)
			}
		}
		data, err := write(rapid.SampledFrom([]string{"text", "binary"}).Draw(t, "form"), "true", m, m)
		if err != nil {
			t.Fatal(err)
		}
		back, err := read(data)
		if err != nil || len(back) != 2 {
			t.Fatalf("%d matrices, %v", len(back), err)
		}
		b := back[1]
		if b.Name != m.Name || b.Dim != m.Dim || b.Storage.Vector != m.Storage.Vector || !slices.Equal(b.Values, m.Values) ||
			double && b.Storage.Double != nil && !slices.Equal(b.Storage.Double, m.Storage.Double) {
			t.Fatalf("got %+v, want %+v", b, m)
		}
	})
}

func TestTextKeepsDoubles(t *testing.T) {
	const text = "s  [\n  1.6777217e+07 0.1 \n  1e+300 0.30000000000000004 ]\n"
	all, err := read([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	binary, _ := write("binary", "true", all...)
	if all, err = read(binary); err != nil {
		t.Fatal(err)
	}
	if back, _ := write("text", "true", all...); string(back) != text {
		t.Errorf("got %q, want %q", back, text)
	}
}

func TestCompressionStaysWithinAStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &feature.Matrix{Name: "u", Kind: feature.User, Dim: rapid.IntRange(1, 3).Draw(t, "dim")}
		n := m.Dim * rapid.IntRange(1, 20).Draw(t, "rows")
		m.Values = rapid.SliceOfN(rapid.Float32Range(-100, 100), n, n).Draw(t, "values")
		span := float64(slices.Max(m.Values) - slices.Min(m.Values))
		for method, steps := range map[string]float64{"speech": 63, "one-byte": 255, "two-byte": 65535} {
			data, err := write("compression", method, m)
			if err != nil {
				t.Fatal(err)
			}
			back, err := read(data)
			if err != nil {
				t.Fatal(err)
			}
			for i, v := range back[0].Values {
				if math.Abs(float64(v-m.Values[i])) > span/steps+1e-4 {
					t.Fatalf("%s: value %d is %g, want %g", method, i, v, m.Values[i])
				}
			}
		}
	})
}

func TestChangedValuesOutrankStorage(t *testing.T) {
	data, _ := write("compression", "one-byte", &feature.Matrix{Name: "u", Kind: feature.User, Dim: 2, Values: []float32{1, 2}})
	all, _ := read(data)
	all[0].Values[0] = 9
	data, _ = write("", "", all...)
	if all, _ = read(data); all[0].Values[0] != 9 {
		t.Errorf("got %v, want the changed value", all[0].Values)
	}
}

func TestUntidyText(t *testing.T) {
	for _, text := range []string{
		"\xef\xbb\xbfu [\r\n1 2\r\n3 4 ]\r\n", "u\t[1\t2\r3   4]", "\n\nu  [\n\n 1 2\n\n 3 4\n ]\n\n", "u\n[ 1 2\n3 4 ]",
		"\xff\xfe" + strings.Join(strings.Split("u [\n1 2\n3 4 ]\n", ""), "\x00") + "\x00",
	} {
		all, err := read([]byte(text))
		if err != nil || len(all) != 1 || all[0].Name != "u" || all[0].Dim != 2 || !slices.Equal(all[0].Values, []float32{1, 2, 3, 4}) {
			t.Errorf("%q: %+v, %v", text, all, err)
		}
	}
}

func TestFaults(t *testing.T) {
	for data, want := range map[string]string{
		"u [\n1 2\n3 ]":  `in:3:3: in "u": found 1 values in row 2, expected 2`,
		"u [ 1 nan ]":    `in:1:7: in "u": found "nan", expected a finite number`,
		"u [ 1 2":        "cut short",
		"[ 1 ] [ 2 ]":    "after an object with no key",
		"u \x00BXM \x04": `found "XM"`,
		"u \x00BFV \x04\x01\x00\x00\x00\x00\x00\x80\x7f":     "row 1, column 1: found +Inf",
		"u \x00BFM \x04\x00\x00\x00\x10\x04\x02\x00\x00\x00": "cut short",
		"u \x00BFM \x04\xff\xff\xff\xff":                     "found -1 as the number of rows",
	} {
		if _, err := read([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	paths, _ := filepath.Glob("../../../compat-tests/kaldi/testdata/golden/*.ark")
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		f.Add(data)
	}
	f.Add([]byte("u [\n 1 2\n 3 4 ]\nv [ 1e300 ]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		all, err := read(data)
		if err != nil {
			return
		}
		written, err := write("binary", "true", all...)
		if err != nil {
			return
		}
		back, err := read(written)
		if err != nil || !slices.EqualFunc(all, back, func(a, b *feature.Matrix) bool { return slices.Equal(a.Values, b.Values) }) {
			t.Fatalf("%q does not read back: %v", written, err)
		}
	})
}

func TestNonFiniteValueIsFoundAnywhere(t *testing.T) {
	for at := range 21 {
		values := slices.Repeat([]float32{-math.MaxFloat32}, 21)
		values[at] = float32([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[at%3])
		_, err := write("", "", &feature.Matrix{Name: "u", Dim: 3, Values: values})
		if want := fmt.Sprintf("value %d:", at+1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkCopy(b *testing.B) {
	m := &feature.Matrix{Name: "u", Kind: feature.User, Dim: 13, Values: make([]float32, 13*1200)}
	data, _ := write("", "", slices.Repeat([]*feature.Matrix{m}, 100)...)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		opts := formats.Options{Stdin: bytes.NewReader(data), Stdout: io.Discard}
		if err := formats.Write("ark:-", "kaldi-matrix", formats.Read[*feature.Matrix]("ark:-", opts), opts); err != nil {
			b.Fatal(err)
		}
	}
}
