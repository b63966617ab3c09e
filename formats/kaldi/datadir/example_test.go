package datadir_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/datadir"
)

func ExampleLoadSpeakers() {
	speakers, err := datadir.LoadSpeakers("-", formats.Options{Format: "kaldi-utt2spk", Stdin: strings.NewReader("s1-001 s1\ns2-001 s2\n")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(speakers["s2-001"])
	// Output: s2
}
