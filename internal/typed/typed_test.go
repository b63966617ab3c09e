package typed_test

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/typed"
)

func spell(words, text string) string {
	lex := &lexicon.Lexicon{}
	for word := range strings.FieldsSeq(words) {
		lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: word})
	}
	return strings.Join(transcript.Names(typed.New(lex, "<unk>").Spell(transcript.New("", strings.Fields(text)...).Labels())), " ")
}

func TestSpell(t *testing.T) {
	const words = "US us DON'T well known x-ray 's l' eau dog dogs' 'em mr. café <unk> [laughter] [cough]"
	for text, want := range map[string]string{
		"US Us us, US.":                  "US us us US",
		"“Don’t!” — ‘well’ ...":          "DON'T well",
		"Well-known X-ray zig-zag":       "well known x-ray zig-zag",
		"well-zag well--us dog,us":       "well zag well us dog us",
		"Dog's L’eau dogs', 'em Mr.,":    "dog 's l' eau dogs' 'em mr.",
		"CAFE\u0301 Zork?":               "café zork",
		"[door slams], us {LAUGHS}":      "<unk> us [laughter]",
		"[Cough]. (us <s>":               "[cough] us <s>",
		"us,[noise]dog “{LG}” [a laugh]": "us <unk> dog [laughter] <unk>",
		"caf\xe9,":                       "caf\xe9",
	} {
		if got := spell(words, text); got != want {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	}
	if got := spell("us", "us [noise] us"); got != "us us" {
		t.Errorf("without a word for noise, got %q", got)
	}
}
