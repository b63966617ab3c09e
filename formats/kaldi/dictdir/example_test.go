package dictdir_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/dictdir"
	"github.com/accentkit/accentkit/formats/lexicon"
)

func ExampleWrite() {
	dir, err := os.MkdirTemp("", "dict")
	if err != nil {
		log.Fatal(err)
	}
	words := &lexicon.Lexicon{Entries: []lexicon.Pronunciation{{Word: "DAY", Phones: []string{"D", "EY1"}}}}
	err = formats.WriteFile(dir, formats.Options{}, func(out *formats.Output) error { return dictdir.Write(out, words) })
	if err != nil {
		log.Fatal(err)
	}
	phones, err := os.ReadFile(filepath.Join(dir, "nonsilence_phones.txt"))
	fmt.Print(string(phones), err, os.RemoveAll(dir))
	// Output:
	// D
	// EY1
	// <nil> <nil>
}
