package alignment_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/alignment"
	"github.com/accentkit/accentkit/formats/transcript"
)

const testdata = "../../../compat-tests/kaldi/testdata/"

var settings = map[string]string{"transition-model": testdata + "golden/final.mdl", "phones": testdata + "input/phones.txt"}

func Example() {
	opts := formats.Options{Stdin: strings.NewReader("utt1 2 1 1 4 3 8\n"), Settings: settings}
	for u, err := range formats.Read[*transcript.Utterance]("ark:-", opts) {
		if err != nil {
			panic(err)
		}
		for _, l := range u.Labels() {
			fmt.Println(l.Start, l.End, l.Name)
		}
	}
	// Output:
	// 0 300000 sil
	// 300000 600000 a
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("u 2 1 1 4 3 8\nv\nw \x00B\x04\x01\x00\x00\x00\x04\x07\x00\x00\x00"))
	read := func(data []byte) ([]*alignment.Vector, error) {
		return formats.Collect(formats.Read[*alignment.Vector]("ark:-", formats.Options{Stdin: bytes.NewReader(data), Format: "kaldi-alignment"}))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		all, err := read(data)
		var written bytes.Buffer
		if err != nil || formats.Write("ark:-", "kaldi-alignment", formats.Values(all...), formats.Options{Stdout: &written}) != nil {
			return
		}
		back, err := read(written.Bytes())
		if err != nil || !slices.EqualFunc(all, back, func(a, b *alignment.Vector) bool { return slices.Equal(a.Values, b.Values) }) {
			t.Fatalf("%q does not read back: %v", written.Bytes(), err)
		}
		labels, _ := formats.Convert(formats.Items(formats.Values(all...)), alignment.DataKind, transcript.DataKind, formats.Options{Settings: settings})
		utterances, _ := formats.Collect(formats.As[*transcript.Utterance](labels))
		for i, u := range utterances {
			if l := u.Labels(); len(l) > 0 && l[len(l)-1].End != transcript.Time(len(all[i].Values))*transcript.Second/100 {
				t.Fatalf("%s: the phones do not cover its frames", u.Name)
			}
		}
	})
}
