package bigram_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/bigram"
)

func ExampleReadPairs() {
	in, err := formats.NewInput(strings.NewReader(">GOOD\n DAY\n"), "pairs", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	pairs, err := bigram.ReadPairs(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(pairs)
	// Output: [[GOOD DAY]]
}
