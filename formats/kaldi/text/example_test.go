package text_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/text"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("utt1 GOOD DAY\n"), "text", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for u, err := range text.Read(in) {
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
