package labeledit_test

import (
	"bytes"
	"os"
	"testing"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/internal/testenv"
)

func BenchmarkDetectAndRead(b *testing.B) {
	for _, name := range []string{"all.dict", "reference/aligned.accent-train.mlf", "sets/native-train.text"} {
		data, err := os.ReadFile(testenv.Shared(b, "testbed", name))
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				in, err := formats.NewInput(bytes.NewReader(data), "file", formats.Options{})
				if err != nil {
					b.Fatal(err)
				}
				f, err := in.Format()
				if err != nil {
					b.Fatal(err)
				}
				if _, err := formats.Collect(f.Read(in)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
