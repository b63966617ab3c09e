package bilingual_test

import (
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

func ExampleSimplify() {
	lex := &lexicon.Lexicon{Entries: []lexicon.Pronunciation{
		{Word: "BED", Phones: strings.Fields("b eh d sp")},
		{Word: "TON", Phones: strings.Fields("t ah n sp")},
		{Word: "AT", Phones: strings.Fields("ae_B t_E")},
	}}
	arpabet, _ := phonetics.Builtin("arpabet")
	simplified, _ := bilingual.Simplify(lex, arpabet, bilingual.SimplifyOptions{Probability: 0.1})
	for _, p := range simplified.Entries {
		fmt.Println(p.Word, p.Probability, p.Phones)
	}
	// Output:
	// BED 1 [b eh d sp]
	// BED 0.1 [b eh sp]
	// BED 0.1 [b eh d ah sp]
	// BED 0.1 [b eh t sp]
	// TON 1 [t ah n sp]
	// AT 1 [ae_B t_E]
	// AT 0.1 [ae_B t_I ah_E]
}
