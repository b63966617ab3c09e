package phoneipa_test

import (
	"log"
	"os"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/phoneipa"
)

func Example() {
	opts := formats.Options{Format: phoneipa.Name, Stdin: strings.NewReader("# mine\nay\ta ɪ\nsil -\nay aɪ\n"), Stdout: os.Stdout}
	table, err := formats.Load[*phoneipa.Table]("-", opts)
	if err != nil {
		log.Fatal(err)
	}
	if err := formats.Save("-", phoneipa.Name, table, opts); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ay aɪ
	// sil -
}
