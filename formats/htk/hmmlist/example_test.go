package hmmlist_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("b-aa+t\nb-aa+d b-aa+t\n"), "tiedlist", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	list, err := hmmlist.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(list.Entries[1].Logical, "uses", list.Entries[1].Physical)
	// Output: b-aa+d uses b-aa+t
}
