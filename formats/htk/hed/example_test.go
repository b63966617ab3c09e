package hed_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/hed"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("MU 4 {*.state[2-4].mix}\n"), "split.hed", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	script, err := hed.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(script.Commands[0].Name, script.Commands[0].Int(0))
	// Output: MU 4
}
