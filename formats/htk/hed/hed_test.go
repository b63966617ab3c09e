package hed_test

import (
	"testing"

	"github.com/accentkit/accentkit/formats/htk/hed"
	"github.com/accentkit/accentkit/formats/htk/internal/roundtrip"
)

const (
	codec  = roundtrip.Codec[*hed.Script](hed.Format)
	sample = "# comment\nro 100\nTR 0 MU +2 {*.state[2-4].mix}\nTI \"a b\"{ a.transP,\n b.transP }\nSU 2 1 3\nRC 2 r\nMG .5 map x y\n"
)

func TestRead(t *testing.T) {
	script, err := codec.Read(sample)
	if err != nil {
		t.Fatal(err)
	}
	want := "RO 100\nTR 0\nMU +2 {*.state[2-4].mix}\nTI \"a b\" { a.transP, b.transP }\nSU 2 1 3\nRC 2 \"r\"\nMG .5 \"map\" \"x\" \"y\"\n"
	if got := codec.Check(t, script); got != want {
		t.Errorf("wrote\n%s", got)
	}
	codec.Refuses(t, map[string]string{
		"TR 1\nZZ":                     `2:1: found "ZZ", expected a command`,
		"MU two {a}":                   "1:4: found \"two\", expected a whole number",
		"TI {a.transP}":                "found an item list, expected a name",
		"TI x {a.transP,\nb.state[2]}": "2:1: found \"b.state[2]}\" in the item list, expected only transition matrices",
		"SU 1000000000 1":              "the script ends before SU has all its arguments",
	})
}

func FuzzRead(f *testing.F) {
	codec.Fuzz(f, sample, "QS 'L' {(a-*,\"b\\303\")}\nDP s 2 a b\nTI m {*.state[2,3].stream[1].mix[1].cov}")
}
