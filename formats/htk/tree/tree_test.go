package tree_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/internal/roundtrip"
	"github.com/accentkit/accentkit/formats/htk/tree"
)

const (
	codec     = roundtrip.Codec[*hmm.Trees](tree.Format)
	questions = "QS 'L' { \"m-*\",\"n-*\" }\nQS R {*+t}\n"
	sample    = questions + "aa[2]\n{\n0 'L' -1 \"nasal\"\n-1 R \"other\" \"7\"\n}\n\naa\n \"whole\"\n"
)

func TestRead(t *testing.T) {
	trees, err := codec.Read(sample)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"n-aa+t": "nasal", "s-aa+t": "7", "aa": "other"} {
		if got := trees.Find("aa", 2).Descend(name).Leaf; got != want {
			t.Errorf("%s reaches %s, want %s", name, got, want)
		}
	}
	codec.Refuses(t, map[string]string{
		questions + "a[2]\n{\n0 X \"a\" \"b\"\n}":             `5:3: no QS line defines the question "X"`,
		questions + "a[2]\n{\n0 L -1 \"b\"\n}":                "1 of its nodes undefined",
		questions + "a[2]\n{\n0 L -1 \"b\"\n-1 L -1 \"b\"\n}": "that no other branch has",
		questions + "a[2]\n{\n0 L \"a\" \"b\"\n":              "cut short",
	})
}

func TestWriteThenRead(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		name := rapid.StringN(1, 5, -1)
		q := &hmm.Question{Name: name.Draw(r, "question"), Patterns: rapid.SliceOfN(name, 1, 3).Draw(r, "patterns")}
		var grow func(depth int) *hmm.Node
		grow = func(depth int) *hmm.Node {
			if depth == 0 || rapid.Bool().Draw(r, "leaf") {
				return &hmm.Node{Leaf: name.Draw(r, "state")}
			}
			return &hmm.Node{Question: q, No: grow(depth - 1), Yes: grow(depth - 1), Order: rapid.IntRange(0, 5).Draw(r, "order")}
		}
		codec.Check(t, &hmm.Trees{Questions: []*hmm.Question{q}, Trees: []*hmm.Tree{{Phone: name.Draw(r, "phone"), State: 2, Root: grow(4)}}})
	})
}

func FuzzRead(f *testing.F) { codec.Fuzz(f, sample) }
