package hmmlist_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/htk/internal/roundtrip"
)

const codec = roundtrip.Codec[*hmm.List](hmmlist.Format)

func TestRead(t *testing.T) {
	list, err := codec.Read("sil\r\n\r\n\"g-ae+t\"\tk-ae+t\nr\\")
	if got := fmt.Sprint(list, err); got != `&{[{sil sil 1} {g-ae+t k-ae+t 3} {r\ r\ 4}]} <nil>` {
		t.Error(got)
	}
	codec.Refuses(t, map[string]string{"a b c": "1:5: found a third name", "a b\na c": `2:1: "a" stands for "c" here`})
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		list, name := &hmm.List{}, rapid.StringN(1, 6, -1)
		for logical, physical := range rapid.MapOf(name, name).Draw(r, "names") {
			list.Entries = append(list.Entries, hmm.ListEntry{Logical: logical, Physical: physical})
		}
		codec.Check(t, list)
	})
}

func FuzzRead(f *testing.F) { codec.Fuzz(f, "sil\na-b+c 'x y'\n\\303\\251\n") }
