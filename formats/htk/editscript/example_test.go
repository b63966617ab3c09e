package editscript_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/editscript"
)

func ExampleReadLabels() {
	in, err := formats.NewInput(strings.NewReader("EX\nDE sp\n"), "mkphones.led", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	script, err := editscript.ReadLabels(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(script.Commands)
	// Output: [EX DE sp]
}
