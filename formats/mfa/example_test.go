package mfa_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/mfa"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("day\td ej\n"), "english.dict", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	l, err := mfa.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(l.Phones())
	// Output: [d ej]
}
