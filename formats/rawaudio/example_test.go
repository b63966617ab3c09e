package rawaudio_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/rawaudio"
)

func ExampleLayout_Read() {
	in, err := formats.NewInput(strings.NewReader("\x01\x00\xff\xff"), "audio.raw", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := rawaudio.Layout{Rate: 16000}.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Samples)
	// Output: [1 -1]
}
