package rescorerjson_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/rescorer/rescorerjson"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader(sample), "rescorer.json", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	model, err := rescorerjson.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Method, "with", model.Separate)
	// Output: combined with channel 2
}
