package tree_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/tree"
)

func ExampleRead() {
	in, err := formats.NewInput(strings.NewReader("QS 'L_Nasal' { \"m-*\",\"n-*\" }\n\naa[2]\n \"ST_aa_2_1\"\n"), "trees", formats.Options{})
	if err != nil {
		log.Fatal(err)
	}
	trees, err := tree.Read(in)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(trees.Questions[0].Patterns, trees.Trees[0].Phone)
	// Output: [m-* n-*] aa
}
