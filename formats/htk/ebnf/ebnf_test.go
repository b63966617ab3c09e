package ebnf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/grammar"
	"github.com/accentkit/accentkit/formats/htk/ebnf"
)

func read(text string) (*grammar.Grammar, error) {
	in, err := formats.NewInput(strings.NewReader(text), "gram", formats.Options{})
	if err != nil {
		return nil, err
	}
	return ebnf.Read(in)
}

func ExampleRead() {
	g, _ := read("$digit = one | two; ( dial < $digit > )")
	network, _ := g.Network()
	fmt.Println(len(network.Nodes), "nodes,", len(network.Arcs), "arcs")
	// Output: 5 nodes, 9 arcs
}

func TestLimits(t *testing.T) {
	if _, err := read(strings.Repeat("(", 1000) + "a" + strings.Repeat(")", 1000)); err == nil || !strings.Contains(err.Error(), "nest more than") {
		t.Errorf("deep brackets: %v", err)
	}
	text := "$v0 = a;"
	for i := range 60 {
		text += fmt.Sprintf("$v%d = $v%d | $v%d;", i+1, i, i)
	}
	g, err := read(text + "( << $v60 >> )")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := g.Network(); err == nil || !strings.Contains(err.Error(), "expands to more than") {
		t.Errorf("doubling rules: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(`/* c */ $a = x%y | (z | w%%) \303\251; $b = [$a] {u (v w)}; ( \<s\> < <$b> > << a-q+r | r >> )`)
	f.Add("( a")
	f.Fuzz(func(t *testing.T, text string) {
		g, err := read(text)
		if err != nil {
			return
		}
		_, _ = g.Network()
		var b strings.Builder
		if err := formats.Save("-", "htk-grammar", g, formats.Options{Stdout: &b}); err != nil {
			t.Fatal(err)
		}
		again, err := read(b.String())
		if err != nil {
			t.Fatalf("wrote %q: %v", &b, err)
		}
		var c formats.Comparison
		if g.Compare(again, &c); len(c.Differences) > 0 {
			t.Fatalf("wrote %q: %v", &b, c.Differences)
		}
	})
}
