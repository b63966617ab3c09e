package ebnf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/ebnf"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("$answer = YES | NO;\n( $answer )\n"), "grammar", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	g, err := ebnf.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(g.Rules[0].Parts), "alternatives")
	// Output: 2 alternatives
}
