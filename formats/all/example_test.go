package all_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/transcript"
)

func Example() {
	opts := formats.Options{Stdin: strings.NewReader("#!MLF!#\n\"*/utt1.lab\"\nYES\n.\n")}
	u, err := formats.Load[*transcript.Utterance]("-", opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(u.Name, u.Labels()[0].Name)
	// Output: utt1 YES
}
