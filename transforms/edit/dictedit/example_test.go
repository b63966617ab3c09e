package dictedit_test

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/edit/dictedit"
)

func ExampleMerge() {
	source := dictedit.Source{Name: "cmu", Lexicon: &lexicon.Lexicon{Entries: []lexicon.Pronunciation{
		{Word: "THE", Phones: []string{"DH", "AH0"}}, {Word: "A", Phones: []string{"EY1"}}, {Word: "THE", Phones: []string{"DH", "AH1"}},
	}}}
	var script edits.Dictionary
	script.Commands = []edits.Command{{Name: "RS", Args: []string{"cmu"}}, {Name: "AS", Args: []string{"sp"}}}
	result, _ := dictedit.Merge([]dictedit.Source{source}, dictedit.Options{Script: &script})
	for _, e := range result.Entries {
		fmt.Println(e.Word, e.Phones)
	}
	// Output:
	// A [EY sp]
	// THE [DH AH sp]
}
