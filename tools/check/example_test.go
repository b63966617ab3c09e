package check_test

import (
	"context"
	"fmt"
	"log"

	"github.com/accentkit/accentkit/tools/check"
)

func Example() {
	report, err := check.Run(context.Background(), check.Options{Paths: []string{"testdata/text"}, Lexicon: "testdata/lexicon.txt"})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range report.Problems {
		fmt.Println(p)
	}
	// Output:
	// testdata/text:1:6: "can’t" is not in testdata/lexicon.txt, but "can't" is: ’ is U+2019, ' is U+0027; check.Options.Fix mends it
}
