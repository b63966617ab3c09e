package dict_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/dict"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("DAY d ey\n"), "dict", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	l, err := dict.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(l.Phones())
	// Output: [d ey]
}
