package formats_test

import (
	"encoding/csv"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/accentkit/accentkit/formats"
	_ "github.com/accentkit/accentkit/formats/all"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Another module adds a codec by registering it, usually from init. Detection,
// and conversion to and from every format of its kind, then work for it.
func ExampleRegister() {
	formats.Register(formats.Format{
		Name: "csv-lexicon", Kind: lexicon.DataKind, Description: "a spreadsheet of words and phones",
		Sniff: func(in *formats.Input) formats.Confidence {
			if strings.HasPrefix(string(in.TextHead()), "word,phones\n") {
				return formats.Certain
			}
			return formats.No
		},
		Read: formats.ReadOne(func(in *formats.Input) (*lexicon.Lexicon, error) {
			rows, lex := csv.NewReader(in.Text()), &lexicon.Lexicon{}
			rows.FieldsPerRecord = 2
			for header := true; ; header = false {
				row, err := rows.Read()
				if err == io.EOF {
					return lex, nil
				} else if err != nil {
					return nil, in.Wrap(err)
				}
				if !header {
					lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: row[0], Phones: formats.Fields(row[1])})
				}
			}
		}),
	})

	opts := formats.Options{Stdin: strings.NewReader("word,phones\r\n'em,ah m\r\n"), Stdout: os.Stdout}
	lex, err := formats.Load[*lexicon.Lexicon]("-", opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(lex.Entries[0].Word, lex.Entries[0].Phones)
	// Output: 'em [ah m]
}
