package lattices_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/lattices"
)

func ExampleRead() {
	const archive = "utt1\n0 1 5 1.5,20,1_2\n0 1 6 2.5,21,1_3\n1\n\n"
	in, err := formats.NewInput(strings.NewReader(archive), "lat.1", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for l, err := range lattices.Read(in) {
		if err != nil {
			log.Fatal(err)
		}
		for _, arc := range l.Arcs {
			if arc.Word != "" {
				fmt.Println(l.Name, "word", arc.Word, arc.Acoustic, arc.Language)
			}
		}
	}
	// Output:
	// utt1 word 5 -20 -1.5
	// utt1 word 6 -21 -2.5
}
