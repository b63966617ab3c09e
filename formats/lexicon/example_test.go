package lexicon_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/lexicon"
)

func ExampleLexicon_Disambiguate() {
	l := lexicon.Lexicon{Entries: []lexicon.Pronunciation{
		{Word: "to", Phones: []string{"t", "uw"}}, {Word: "two", Phones: []string{"t", "uw"}}, {Word: "tool", Phones: []string{"t", "uw", "l"}},
	}}
	l.Disambiguate()
	for _, p := range l.Entries {
		fmt.Printf("%s %s%s\n", p.Word, lexicon.Positioned(p.Phones), p.Disambiguation)
	}
	// Output:
	// to [t_B uw_E]#1
	// two [t_B uw_E]#2
	// tool [t_B uw_I l_E]
}
