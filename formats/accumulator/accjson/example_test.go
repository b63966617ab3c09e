package accjson_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("{\"format\": \"accentkit-accumulator\", \"version\": 1, \"frames\": 500}"), "1.acc", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	sums, err := accjson.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sums.Frames, "frames")
	// Output: 500 frames
}
