package transcript_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/transcript"
)

func ExampleUtterance_Words() {
	u := transcript.New("u1", "dh", "ah", "k", "ae", "t")
	u.Labels()[0].Aux = []transcript.Aux{{Name: "THE"}}
	u.Labels()[2].Aux = []transcript.Aux{{Name: "CAT"}}
	for _, word := range u.Words() {
		fmt.Println(word.Name, transcript.Names(word.Parts))
	}
	// Output:
	// THE [dh ah]
	// CAT [k ae t]
}
