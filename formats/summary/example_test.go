package summary_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/summary"
)

func Example() {
	var file bytes.Buffer
	opts := formats.Options{Stdin: &file, Stdout: &file}
	if err := formats.Save("-", summary.Name, &summary.Summary{After: &summary.System{WER: 34.4}}, opts); err != nil {
		log.Fatal(err)
	}
	s, err := formats.Load[*summary.Summary]("-", opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Format, s.Version, s.After.WER)
	// Output: accentkit-summary 1 34.4
}
