package jsonfile_test

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/jsonfile"
)

type part struct {
	Weight float64 `json:"weight"`
	Note   string  `json:"note,omitempty"`
}

type document struct {
	jsonfile.Header
	Names  map[string]string `json:"names"`
	Parts  []part            `json:"parts"`
	Pair   [2]int            `json:"pair"`
	Values [][]float64       `json:"values"`
	Extra  *part             `json:"extra,omitempty"`
}

func (*document) Validate() error { return nil }

const sample = `{"format":"test","version":1,
"names":null,
"parts":[{"weight":1,"note":"null"}],
"pair":[1,2],
"values":[null,[3,
4]]}`

func TestNothingIsZeroedOrDroppedInSilence(t *testing.T) {
	read := func(text string) error {
		in, err := formats.NewInput(strings.NewReader(text), "f", formats.Options{})
		if err != nil {
			return err
		}
		return jsonfile.Read(in, jsonfile.Header{Format: "test", Version: 1}, &document{})
	}
	if err := read(sample); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, damaged, place, cause string }{
		{`"weight":1`, `"weight":null`, "f:3:", "weight: found null, expected float64"},
		{`"weight":1,`, ``, "f:3:", `parts: the key "weight" is missing`},
		{`"weight":1`, `"weight":1,"weight":2`, "f:3:", `the key "weight" is repeated`},
		{`"weight":1`, `"weight":1,"Weight":2`, "f:3:", `the key "Weight" is unknown`},
		{`"parts":[`, `"parts":[null,`, "f:3:", "parts: found null"},
		{`"names":null`, `"names":{"a":"b","a":"c"}`, "f:2:", `the key "a" is repeated`},
		{`"names":null`, `"names":{"a":null}`, "f:2:", "names: found null, expected string"},
		{`"names":null`, `"extra":{}`, "f:2:", `extra: the key "weight" is missing`},
		{`"names":null,`, ``, "f:6:", `the key "names" is missing`},
		{`"note":"null"`, "\"note\":\"\xe9\"", "f:3:", "not UTF-8"},
		{`[1,2]`, `[1]`, "f:4:", "too few values, expected 2"},
		{`[1,2]`, `[1,2,{"a":[]}]`, "f:4:", "too many values"},
		{`[3,`, `[null,`, "f:5:", "values: found null"},
		{`4]`, `null]`, "f:6:", "values: found null"},
	} {
		err := read(strings.Replace(sample, c.old, c.damaged, 1))
		if err == nil || !strings.HasPrefix(err.Error(), c.place) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s in place of %s: got %v, want %s %s", c.damaged, c.old, err, c.place, c.cause)
		}
	}
}
