package accjson_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
)

const sample = `{"format":"accentkit-accumulator","version":1,"model":"1","utterances":1,"frames":2,"log_likelihood":-3,
"examples":[1],"transitions":[[0,1]],"mixtures":[[2]],"gaussians":[{"occupancy":2,"first":[1],"second":[3]},{}]}`

func read(data []byte) (*accumulator.Sums, error) {
	in, err := formats.NewInput(bytes.NewReader(data), "x.acc", formats.Options{})
	if err != nil {
		return nil, err
	}
	return accjson.Read(in)
}

func roundTrip(t interface{ Fatal(...any) }, sums *accumulator.Sums) {
	var b bytes.Buffer
	out := formats.NewOutput(&b, "x.acc", formats.Options{})
	if err := accjson.Write(out, sums); err != nil || out.Commit() != nil {
		t.Fatal(err)
	}
	got, err := read(b.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sums, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatal(diff)
	}
}

func TestWriteThenReadKeepsEveryBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		counts := rapid.SliceOfN(rapid.Float64Range(1e-9, 1e12), 3, 3)
		roundTrip(t, &accumulator.Sums{
			LogLikelihood: rapid.Float64Range(-1e12, 1e12).Draw(t, "likelihood"),
			Mixtures:      rapid.SliceOf(counts).Draw(t, "mixtures"),
			Gaussians:     []accumulator.Gaussian{{}, {Occupancy: 0.1, First: counts.Draw(t, "first"), Second: counts.Draw(t, "second")}},
		})
	})
}

func TestDamagedFiles(t *testing.T) {
	for want, text := range map[string]string{
		"cut short":             sample[:100],
		"HTK's own":             "\"a\"\x00\x00\x00\x01",
		"found version 2":       strings.Replace(sample, `"version":1`, `"version":2`, 1),
		"mixture 1 has":         strings.Replace(sample, "[[2]]", "[[-2]]", 1),
		"Gaussian 1 do not":     strings.Replace(sample, `"second":[3]`, `"second":[3,4]`, 1),
		"after top-level value": sample + sample,
		"found the format \"":   "{}",
	} {
		if _, err := read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		sums, err := read(data)
		if err != nil {
			return
		}
		roundTrip(t, sums)
		if other, _ := read([]byte(sample)); other.Add(sums) == nil && other.Frames != 2+sums.Frames {
			t.Errorf("2 and %d frames made %d", sums.Frames, other.Frames)
		}
	})
}
