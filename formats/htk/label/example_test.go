package label_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/label"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("0 900000 d\n900000 2500000 ey\n"), "day.lab", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	u, err := label.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(u.Labels()[0].Name, u.Labels()[1].Name)
	// Output: d ey
}
