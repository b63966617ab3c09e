package lattice_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/randomlattice"
	"github.com/accentkit/accentkit/formats/lattice"
)

// sequences finds the best score of each word sequence by walking every path.
func sequences(l *lattice.Lattice) map[string]float64 {
	best := map[string]float64{}
	var walk func(node int, p lattice.Path)
	walk = func(node int, p lattice.Path) {
		text := strings.Join(l.Words(p), " ")
		if old, ok := best[text]; node == l.End && (!ok || p.Score > old) {
			best[text] = p.Score
		}
		for i := range l.Arcs {
			if a := &l.Arcs[i]; a.From == node {
				walk(a.To, lattice.Path{Arcs: append(slices.Clip(p.Arcs), i), Score: p.Score + l.Score(a)})
			}
		}
	}
	walk(l.Start, lattice.Path{})
	return best
}

func TestSearchesMatchEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := randomlattice.Draw(t, "", "a", "b")
		l.LanguageScale, l.WordPenalty = 4, -2
		want := sequences(l)
		scores := slices.Sorted(maps.Values(want))
		slices.Reverse(scores)
		paths, err := l.BestPaths(len(want)+1, nil)
		if err != nil || len(paths) != len(want) {
			t.Fatalf("%d paths (%v), want %d", len(paths), err, len(want))
		}
		for i, p := range paths {
			if p.Score != scores[i] || p.Score != want[strings.Join(l.Words(p), " ")] {
				t.Fatalf("path %d: %v scores %g, want %g", i, l.Words(p), p.Score, scores[i])
			}
		}
		beam := float64(rapid.IntRange(0, 100).Draw(t, "beam"))
		pruned, _ := l.Prune(beam)
		kept := sequences(pruned)
		for text, score := range want {
			if got, ok := kept[text]; score >= scores[0]-beam && (!ok || got != score) {
				t.Fatalf("pruning lost %q", text)
			}
		}
		if one, _ := l.Prune(0); slices.Min(slices.Collect(maps.Values(sequences(one)))) != scores[0] {
			t.Fatal("a beam of 0 kept a worse path")
		}
	})
}

func network(nodes int, arcs ...lattice.Arc) *lattice.Lattice {
	l := lattice.New("u")
	l.Nodes, l.Arcs, l.End = slices.Repeat([]lattice.Node{{Time: -1}}, nodes), arcs, nodes-1
	return l
}

func TestTiesAreSearchedDepthFirst(t *testing.T) {
	l := network(201)
	for n := range 200 {
		l.Arcs = append(l.Arcs, lattice.Arc{From: n, To: n + 1, Word: "a"}, lattice.Arc{From: n, To: n + 1, Word: "b"})
	}
	if paths, err := l.BestPaths(5, nil); err != nil || len(paths) != 5 {
		t.Fatal(len(paths), err)
	}
	if paths, _ := l.BestPaths(5, func(string) bool { return true }); len(paths) != 1 {
		t.Fatalf("silent words made %d sequences", len(paths))
	}
}

func TestCheck(t *testing.T) {
	type arc = lattice.Arc
	for want, l := range map[string]*lattice.Lattice{
		"":              network(3, arc{To: 1}, arc{From: 1, To: 1, Word: "again"}, arc{From: 1, To: 2}),
		"cycle":         network(3, arc{To: 1}, arc{From: 1, To: 1}, arc{From: 1, To: 2}),
		"cycle cycle":   {Nodes: make([]lattice.Node, 1), Arcs: []arc{{Word: "a", Acoustic: -1}}, SubLattices: []*lattice.Lattice{network(1, arc{})}},
		"dead-end":      network(3, arc{To: 1}, arc{To: 2}),
		"unreachable":   network(3, arc{From: 1, To: 2}, arc{To: 2}),
		"no-path":       network(3, arc{To: 1}),
		"empty-lattice": lattice.New("u"),
		"time-order":    {Nodes: []lattice.Node{{Time: 2}, {Time: 1}}, Arcs: []arc{{To: 1}}, End: 1},
	} {
		var codes []string
		l.Check(func(p formats.Problem) { codes = append(codes, p.Code) })
		if got := strings.Join(codes, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if _, err := network(2, arc{To: 1}, arc{From: 1}).BestPath(); !errors.Is(err, lattice.ErrCycle) {
		t.Errorf("got %v, want a cycle", err)
	}
}

func TestCompareSeesEachChange(t *testing.T) {
	l := network(2, lattice.Arc{To: 1, Word: "a"})
	for i, change := range []func(*lattice.Lattice){
		func(l *lattice.Lattice) { l.Arcs[0].Word = "b" },
		func(l *lattice.Lattice) { l.Arcs[0].Language = -1 },
		func(l *lattice.Lattice) { l.Arcs[0].Transitions = []int32{2} },
		func(l *lattice.Lattice) { l.Nodes[1].Time = 1 },
		func(l *lattice.Lattice) { l.WordPenalty = 1 },
	} {
		var c formats.Comparison
		changed := l.Clone()
		change(changed)
		if l.Compare(changed, &c); len(c.Differences) != 1 {
			t.Errorf("change %d: %q", i, c.Differences)
		}
	}
}

func TestFlattenRefusesAnExplosion(t *testing.T) {
	l, inner := network(1), ""
	for i := range 40 {
		sub := network(2, lattice.Arc{To: 1})
		sub.Name, sub.Nodes[0].SubLattice, sub.Nodes[1].SubLattice = fmt.Sprint(i), inner, inner
		l.SubLattices, inner = append(l.SubLattices, sub), sub.Name
	}
	l.Nodes[0].SubLattice = inner
	if _, err := l.Flatten(); err == nil || !strings.Contains(err.Error(), "expand to more than") {
		t.Fatal(err)
	}
}

func ExampleLattice_BestPaths() {
	l := lattice.New("utt1")
	l.Nodes, l.End, l.LanguageScale = make([]lattice.Node, 2), 1, 10
	l.Arcs = []lattice.Arc{
		{To: 1, Word: "sink", Acoustic: -100, Language: -5},
		{To: 1, Word: "think", Acoustic: -110, Language: -2},
	}
	paths, _ := l.BestPaths(2, nil)
	for _, p := range paths {
		fmt.Println(l.Words(p), p.Score)
	}
	// Output:
	// [think] -130
	// [sink] -150
}
