package stats_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/stats"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("1 \"aa\" 12 30.5 41.0 28.5\n"), "stats", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	s, err := stats.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Models[0].Name)
	// Output: aa
}
