package textgrid_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/textgrid"
)

func ExampleRead() {
	const short = `File type = "ooTextFile"
Object class = "TextGrid"

0 0.7 <exists> 1
"IntervalTier" "words" 0 0.7 2
0 0.3 "GOOD"
0.3 0.7 "DAY"
`
	in, err := formats.NewInput(strings.NewReader(short), "utt1.TextGrid", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	u, err := textgrid.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	for _, label := range u.Labels() {
		fmt.Println(label.Name)
	}
	// Output:
	// GOOD
	// DAY
}
