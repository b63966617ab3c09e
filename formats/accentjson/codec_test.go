package accentjson_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accentjson"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

const (
	head   = `{"format":"accentkit-accent","version":1,"observed":3,"rule_threshold":0,"onsets":[],"phones":{"th":"θ","s":"s","iy":"i"},"heard":{"a\"},{":["s"]},`
	tables = head + `"method":"tables","tables":{"context":"class","smoothing":1,"weights":{"phone":1},"cells":[
		{"layer":"phone","unit":"th","class":"onset","outcomes":[{"phone":"s","count":2},{"inserted":"iy","count":1}]}]}}`
	trees = head + `"method":"trees","trees":[{"phone":"th","nodes":[{"side":"left","feature":"#","yes":1,"no":2},
		{"outcomes":[{"phone":"s","count":2}]},{"outcomes":[{"count":1}]}]}]}`
	space = `{"format":"accentkit-speakers","version":1,"phones":{"th":"θ","s":"s"},"speakers":[{"name":"a","words":3,"cluster":1,"coordinates":[1]}],
		"explained":[1],"triphones":[{"left":"#","phone":"th","right":"#","edits":[{"phone":"th"},{"phone":"s"}]}],"mean":[0.5,0.5],"components":[[-0.7,0.7]]}`
)

func load[T formats.Item](text, format string) (T, error) {
	return formats.Load[T]("-", formats.Options{Stdin: strings.NewReader(text), Format: format})
}

func TestDamageIsRefused(t *testing.T) {
	for _, c := range [][4]string{
		{tables, `"version":1`, `"version":2`, "version 2 of the format"},
		{tables, `"count":2`, `"count":-2`, "cell 1 (th): found the count -2"},
		{tables, `"count":2`, `"count":"2"`, ":2:"},
		{tables, `"unit":"th"`, `"unit":"th","at":3`, "found no phone 3"},
		{tables, `{"phone":1}`, `{"phone":0.5}`, "sum to 0.5"},
		{tables, `"θ"`, `"%"`, `phone "th"`},
		{trees, `"yes":1`, `"yes":0`, "two later nodes"},
	} {
		if _, err := load[*pronounce.Accent](strings.Replace(c[0], c[1], c[2], 1), ""); err == nil || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%s: got %v, want %q", c[2], err, c[3])
		}
	}
}

func rewritten[T formats.Item](t *rapid.T, item T, format string) {
	var written bytes.Buffer
	if err := formats.Save("-", format, item, formats.Options{Stdout: &written}); err != nil {
		t.Fatal(err)
	}
	again, err := load[T](written.String(), "")
	if diff := cmp.Diff(item, again); err != nil || diff != "" {
		t.Fatal(err, diff)
	}
}

func TestNamesOfAnyBytesSurvive(t *testing.T) {
	a, err := load[*pronounce.Accent](tables, "")
	s, spaceErr := load[*pronounce.Space](space, "")
	if err != nil || spaceErr != nil {
		t.Fatal(err, spaceErr)
	}
	rapid.Check(t, func(t *rapid.T) {
		name := "a" + string(rapid.SliceOf(rapid.Byte()).Draw(t, "name"))
		// Two words in GBK, and the characters that stand for the bytes of one.
		a.Heard = map[string][]string{name: {"s"}, "\xb0\xa1": {"s"}, "\xb0\xa2": {"th"}, "\U000F00B0\U000F00A1": {"iy"}}
		a.Tables.Cells[0].Outcomes[0].Examples = []string{name}
		s.Speakers[0].Name = name
		rewritten(t, a, accentjson.Accent)
		rewritten(t, s, accentjson.Space)
	})
}

// Whatever reads must be usable, and read the same after being written.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{tables, trees, space} {
		f.Add(seed)
	}
	lex := &lexicon.Lexicon{Entries: []lexicon.Pronunciation{{Word: "w", Phones: []string{"th", "iy", "th"}}}}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := load[*pronounce.Accent](text, accentjson.Accent)
		if s, spaceErr := load[*pronounce.Space](text, accentjson.Space); spaceErr == nil {
			a, err = s.Accent(s.Speakers[0])
		}
		if err != nil || a.Validate() != nil {
			if text == tables || text == trees || text == space {
				t.Fatal(err)
			}
			return
		}
		if _, err := a.Rules(0, 0); err != nil {
			t.Fatal(err)
		}
		_, _ = pronounce.Explain(lex, []string{"w"}, pronounce.DefaultExpandOptions(), a)
		var written bytes.Buffer
		if err := formats.Save("-", accentjson.Accent, a, formats.Options{Stdout: &written}); err != nil {
			t.Fatal(err)
		}
		if again, err := load[*pronounce.Accent](written.String(), ""); err != nil || !cmp.Equal(a, again, cmpopts.EquateEmpty()) {
			t.Errorf("%v after writing %s", err, &written)
		}
	})
}
