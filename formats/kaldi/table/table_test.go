package table_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

func ints(_ string, d *table.Decoder) []int32 { return d.Ints() }

func ExampleRead() {
	in, _ := formats.NewInput(strings.NewReader("utt1 0.5\nutt2 1.25\n"), "durations", formats.Options{})
	for line, err := range table.Read(in, func(key string, d *table.Decoder) string { return fmt.Sprint(key, " lasts ", d.Float()) }) {
		fmt.Println(line, err)
	}
	// Output:
	// utt1 lasts 0.5 <nil>
	// utt2 lasts 1.25 <nil>
}

func TestArchiveAndScriptHoldWhatWasWritten(t *testing.T) {
	t.Chdir(t.TempDir())
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.SliceOf(rapid.Int32()), 1, 5).Draw(t, "vectors")
		form := rapid.SampledFrom([]string{"ark,scp:", "ark,t,scp:"}).Draw(t, "form")
		err := formats.WriteFile(form+"a b.ark,a.scp", formats.Options{}, func(out *formats.Output) error {
			w, err := table.NewWriter(out)
			for i := 0; i < len(want) && err == nil; i++ {
				err = w.Write(fmt.Sprint("u", i), func(e *table.Encoder) { e.Ints(want[i]) })
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range []string{"a b.ark", "a.scp", "scp:a.scp"} {
			in, err := formats.Open(path, formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var got [][]int32
			for v, err := range table.Read(in, ints) {
				if err != nil {
					t.Fatal(err)
				}
				got = append(got, v)
			}
			if _ = in.Close(); !slices.EqualFunc(got, want, slices.Equal) {
				t.Fatalf("%s: got %v, want %v", path, got, want)
			}
		}
	})
}

// FuzzScript keeps to one folder, so that no input can name another file.
func FuzzScript(f *testing.F) {
	f.Add("u a.ark:2\nv a.ark:8[0:1]\nw a.ark\nx echo 1 |\n", []byte("u 1 2\nv \x00B\x04\x01\x00\x00\x00\x04\x07\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, script string, archive []byte) {
		if strings.ContainsAny(script, `/\`) {
			return
		}
		t.Chdir(t.TempDir())
		if err := os.WriteFile("a.ark", archive, 0o600); err != nil {
			t.Fatal(err)
		}
		in, err := formats.NewInput(bytes.NewReader([]byte(script)), "a.scp", formats.Options{})
		if err != nil {
			return
		}
		table.Sniff(in, func([]byte) formats.Confidence { return formats.Likely })
		for _, err := range table.Read(in, ints) {
			if err != nil && !strings.HasPrefix(err.Error(), "a.scp") {
				t.Fatalf("the error has no place: %v", err)
			}
		}
	})
}
