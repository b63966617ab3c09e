package accjson_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader(sample), "1.acc", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	sums, err := accjson.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sums.Frames, "frames")
	// Output: 2 frames
}
