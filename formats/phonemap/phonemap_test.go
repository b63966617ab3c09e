package phonemap_test

import (
	"bytes"
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/phonemap"
)

func parse(text string) (phonemap.Map, error) {
	return phonemap.Load("-", formats.Options{Stdin: strings.NewReader(text)})
}

func ExampleLoad() {
	fmt.Println(parse("# English to Mandarin\nth s # no dentals\nao >\n"))
	fmt.Println(parse("th s\nth f\n"))
	// Output:
	// map[ao:> th:s] <nil>
	// map[] standard input:2:1: "th" maps to "f" here but to "s" on line 1; keep one
}

func FuzzRead(f *testing.F) {
	f.Add("aa a\n;; comment\nr\\ % # why\n#1 x\n")
	f.Fuzz(func(t *testing.T, text string) {
		first, err := parse(text)
		if err != nil || strings.Contains(text, "\ufeff") || !strings.HasPrefix(strings.ToValidUTF8(text, ""), text) {
			return
		}
		var written bytes.Buffer
		if err := formats.Save("-", phonemap.Name, first, formats.Options{Stdout: &written}); err != nil {
			t.Fatal(err)
		}
		if second, err := parse(written.String()); err != nil || !maps.Equal(first, second) {
			t.Errorf("%v came back as %v, %v", first, second, err)
		}
	})
}
