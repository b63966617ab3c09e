package phoneset

import (
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/phoneipa"
)

func TestResolve(t *testing.T) {
	var warnings []formats.Problem
	opts := formats.Options{Stdin: strings.NewReader("# mine\r\nA\ta ɪ\r\nB b\r\nhush -"), Warn: func(p formats.Problem) { warnings = append(warnings, p) }}
	table, err := Resolve("--set", "-", []string{"A1", "B_E", "hush", "Q"}, opts)
	if err != nil {
		t.Fatal(err)
	}
	if p, _ := table.Lookup("A1"); p.String() != "aɪ" || !table.IsSilence("hush") || len(warnings) != 1 || !strings.HasSuffix(warnings[0].Message, "lacks Q") {
		t.Errorf("got %v, with the warnings %v", p, warnings)
	}
	for value, want := range map[string]string{"arpbet": "expected one of arpabet", "pinyin": "lacks most of the phones"} {
		if _, err := Resolve("--set", value, []string{"dh", "ih", "s"}, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", value, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("a a\nch t͡ʃ\nsil -\n")
	f.Add("a %\n")
	f.Add("a a\na b\nc\n")
	f.Fuzz(func(t *testing.T, text string) {
		in, err := formats.NewInput(strings.NewReader(text), "table", formats.Options{})
		var table *phoneipa.Table
		if err == nil {
			table, err = phoneipa.Read(in)
		}
		if err == nil {
			_, err = Parse(in.Name, table)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "table") {
			t.Errorf("the error %q has no place", err)
		}
	})
}
