package ctm_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/ctm"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("utt1 1 0.00 0.30 GOOD\nutt1 1 0.30 0.40 DAY\n"), "words.ctm", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for u, err := range ctm.Read(in) {
		if err != nil {
			log.Fatal(err)
		}
		for _, word := range u.Words() {
			fmt.Println(u.Name, word.Name)
		}
	}
	// Output:
	// utt1 GOOD
	// utt1 DAY
}
