package rescorerjson_test

import (
	"bytes"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/rescorer/rescorerjson"
)

const (
	weights = `{"tuned":false,"first_pass":0,"acoustic":0,"language":0,"penalty":0,"rank":0,"channel":2,"words":0,"canonical":0,"pauses":0}`
	pause   = `{"empty":0,"filled":0,"heard":{}}`
)

const sample = `{"format":"accentkit-rescorer","version":1,"method":"combined","phones":["a"],"folded_penalty":0,
"separate":` + weights + `,"merged":` + weights + `,"ranked":` + weights + `,"durations":[],"pauses":[` + pause + `,` + pause + `],
"words":[{"name":"A","pronunciations":[[0]],"heard":[{"0":2}],"moves":[{"1":2},{"2":2}]}],
"contexts":[{"left":-1,"phone":0,"right":-1,"heard":{"-1":1,"0":2}}],"insertions":[{"-1":2}]}`

func read(text string) (*rescorer.Model, error) {
	return formats.Load[*rescorer.Model]("-", formats.Options{Stdin: strings.NewReader(text), Format: rescorerjson.Name})
}

func rewrite(m *rescorer.Model) (*rescorer.Model, error) {
	var b bytes.Buffer
	if err := formats.Save("-", rescorerjson.Name, m, formats.Options{Stdout: &b}); err != nil {
		return nil, err
	}
	return read(b.String())
}

func TestNamesOfAnyBytesSurvive(t *testing.T) {
	m, err := read(sample)
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		m.Words[0].Name = rescorer.Name(rapid.SliceOf(rapid.Byte()).Draw(t, "name")) + `\,"method":`
		again, err := rewrite(m)
		if err != nil {
			t.Fatal(err)
		}
		var c formats.Comparison
		if m.Compare(again, &c); c.Differences != nil {
			t.Fatal(c.Differences)
		}
	})
}

func TestFaults(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`"version":1`, `"version":2`, "found version 2"},
		{`"channel"`, `"chanel"`, `unknown field "chanel"`},
		{`[[0]]`, `[[1]]`, `pronunciation of "A"`},
		{`{"2":2}`, `{"3":2}`, `counts of "A"`},
		{`{"2":2}`, `{"2":2,"2":1}`, `the key "2" is repeated`},
		{`"channel":2,`, ``, `separate: the key "channel" is missing`},
		{`"phone":0`, `"phone":-1`, "context 1"},
		{`"phone":0`, `"phone":null`, "phone: found null, expected int"},
		{`"name":"A"`, `"name":null`, "name: found null, expected string"},
		{`"name":"A"`, `"name":""`, "word 1 has no name"},
		{`[{"-1":2}]}`, ``, "cut short"},
	} {
		if _, err := read(strings.Replace(sample, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := read(text); err == nil {
			if _, err := rewrite(m); err != nil {
				t.Fatal(err)
			}
		}
	})
}
