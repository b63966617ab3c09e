package audit_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/tools/check/internal/audit"
)

func Example() {
	words, text := &audit.File{Name: "lexicon.txt"}, &audit.File{Name: "text"}
	words.Add(&lexicon.Lexicon{Entries: []lexicon.Pronunciation{{Word: "don't", Phones: []string{"d", "ow", "n", "t"}}}})
	text.Add(transcript.New("u1", "don’t"))
	for _, p := range audit.Problems(words, text) {
		fmt.Println(p)
	}
	// Output: text: "don’t" is not in lexicon.txt, but "don't" is: ’ is U+2019, ' is U+0027; check.Options.Fix mends it
}

func TestRepairLeavesNothingToRepair(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	name := rapid.StringMatching("[ab][ab’'\u00a0\u3000\u200b]{0,3}")
	rapid.Check(t, func(t *rapid.T) {
		l := &lexicon.Lexicon{}
		var utterances []formats.Item
		for i, word := range rapid.SliceOfN(name, 1, 5).Draw(t, "words") {
			l.Entries = append(l.Entries, lexicon.Pronunciation{Word: word, Phones: rapid.SliceOfN(name, 1, 2).Draw(t, "phones")})
			utterances = append(utterances, transcript.New(fmt.Sprint("u", 9-i), word))
		}
		var first, second audit.Repairer
		for _, items := range [][]formats.Item{{l}, utterances} {
			items, _ = first.Repair(items)
			f := &audit.File{}
			for _, item := range items {
				f.Add(item)
			}
			for _, p := range audit.Problems(f) {
				if slices.Contains([]string{"odd-space", "invisible", "duplicate", "order"}, p.Code) {
					t.Fatalf("a problem remains: %v", p)
				}
			}
			if _, changes := second.Repair(items); len(changes) > 0 {
				t.Fatalf("a second repair changed %v", changes)
			}
		}
	})
}
