package flac_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/audio"
	"github.com/accentkit/accentkit/formats/flac"
)

func Example() {
	var file bytes.Buffer
	out := formats.NewOutput(&file, "example", formats.Options{})
	if err := flac.Write(out, &audio.Recording{Rate: 16000, Channels: 1, Samples: make([]float32, 160)}); err != nil {
		log.Fatal(err)
	}
	if err := out.Commit(); err != nil {
		log.Fatal(err)
	}
	in, err := formats.NewInput(&file, "example", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := flac.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(r.Samples), "samples at", r.Rate, "Hz")
	// Output: 160 samples at 16000 Hz
}
