package score_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/transforms/score"
)

// randomLattice numbers its nodes backwards, and has words on nodes and on arcs.
func randomLattice(r *rand.Rand, nodes int) *lattice.Lattice {
	l := lattice.New("random")
	l.Nodes, l.Start, l.AcousticScale = make([]lattice.Node, nodes), nodes-1, 0.5
	for to := range nodes - 1 {
		l.Nodes[to].Word = []string{"", "", "node"}[r.IntN(3)]
		for from := to + 1; from < min(nodes, to+5); from++ {
			a := lattice.Arc{From: from, To: to, Acoustic: -20 * r.Float64(), Language: -r.Float64(), Pronunciation: -r.Float64()}
			if r.IntN(4) > 0 {
				a.Word = fmt.Sprint("w", len(l.Arcs))
			}
			l.Arcs = append(l.Arcs, a)
		}
	}
	return l
}

func TestSweepFindsEachBestPath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	scales := []score.Scales{{}, {Language: 20}, {Pronunciation: 20}, {Penalty: 20}, {Language: 5, Pronunciation: 2, Penalty: -3}}
	for range 50 {
		l := randomLattice(r, 12)
		rescaled := l.Clone()
		got, err := score.Sweep(l, scales)
		if err != nil || !reflect.DeepEqual(l, rescaled) {
			t.Fatalf("the lattice was changed or refused: %v", err)
		}
		for i, s := range scales {
			rescaled.LanguageScale, rescaled.PronunciationScale, rescaled.WordPenalty = s.Language, s.Pronunciation, s.Penalty
			path, err := rescaled.BestPath()
			if want := rescaled.Words(path); err != nil || !slices.Equal(got[i], want) {
				t.Fatalf("with %+v got %v, want %v (%v)", s, got[i], want, err)
			}
		}
	}
}

func TestSweepWithoutABestPath(t *testing.T) {
	l := &lattice.Lattice{Nodes: make([]lattice.Node, 3), End: 2, Arcs: []lattice.Arc{{From: 0, To: 1, Word: "a"}}}
	if got, err := score.Sweep(l, []score.Scales{{}}); err != nil || len(got[0]) > 0 {
		t.Errorf("with no path got %v, %v", got, err)
	}
	l.Arcs = append(l.Arcs, lattice.Arc{From: 1, To: 0})
	if _, err := score.Sweep(l, []score.Scales{{}}); err == nil {
		t.Error("a cycle was accepted")
	}
}
