package mmf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/mmf"
)

func ExampleReader() {
	var r mmf.Reader
	for _, text := range []string{
		`~o <VECSIZE> 2 <MFCC> ~t "T" <TRANSP> 3  0 1 0  0 0.6 0.4  0 0 0`,
		`~h "a" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <MEAN> 2 0.1 0.2 <VARIANCE> 2 1 1 ~t "T" <ENDHMM>`,
	} {
		in, err := formats.NewInput(strings.NewReader(text), "example", formats.Options{})
		if err == nil {
			err = r.Add(in)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	m := r.Set().Models[0]
	fmt.Println(m.Name, m.Transitions.Name, m.Transitions.Row(1))
	// Output: a T [0 0.6 0.4]
}
