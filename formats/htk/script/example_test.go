package script_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/script"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("one.plp\ntwo.plp\n"), "train.scp", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	s, err := script.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(s.Lines), "files")
	// Output: 2 files
}
