package trn_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/trn"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("GOOD DAY (utt1)\n"), "words.trn", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for u, err := range trn.Read(in) {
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
