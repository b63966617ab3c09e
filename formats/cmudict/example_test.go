package cmudict_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/cmudict"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("DAY  D EY1\n"), "cmudict.dict", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	l, err := cmudict.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(l.Phones())
	// Output: [D EY1]
}
