package arpa_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/arpa"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("\\data\\\nngram 1=3\n\n\\1-grams:\n-0.3 </s>\n-99 <s>\n-0.3 YES\n\n\\end\\\n"), "lm.arpa", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	model, err := arpa.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.Vocabulary)
	// Output: [</s> <s> YES]
}
