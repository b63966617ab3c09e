package lexicon_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/lexicon"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("DAY 1.0 d ey\n"), "lexiconp.txt", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	l, err := lexicon.Read(in, lexicon.Probabilities)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(l.Phones())
	// Output: [d ey]
}
