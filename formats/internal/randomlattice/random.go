// Package randomlattice draws lattices for property tests.
package randomlattice

import (
	"pgregory.net/rapid"

	"github.com/accentkit/accentkit/formats/lattice"
)

// Draw returns a small timed lattice without cycles or dead ends, whose arcs
// carry the given words. Its scores are exact in single precision.
func Draw(t *rapid.T, words ...string) *lattice.Lattice {
	l := lattice.New("utt")
	l.Stated = lattice.AcousticScores | lattice.LanguageScores
	l.End = rapid.IntRange(1, 6).Draw(t, "end")
	for n := range l.End + 1 {
		l.Nodes = append(l.Nodes, lattice.Node{Time: float64(n*3) / 100})
	}
	score := func() float64 { return float64(rapid.IntRange(-400, 40).Draw(t, "score")) / 8 }
	for i := range l.End + rapid.IntRange(0, 8).Draw(t, "extra") {
		a := lattice.Arc{From: i, To: i + 1, Word: rapid.SampledFrom(words).Draw(t, "word"), Acoustic: score(), Language: score()}
		if i >= l.End {
			a.From = rapid.IntRange(0, l.End-1).Draw(t, "from")
			a.To = rapid.IntRange(a.From+1, l.End).Draw(t, "to")
		}
		l.Arcs = append(l.Arcs, a)
	}
	return l
}
