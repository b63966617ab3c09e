package score

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
)

// Scales take the place of a lattice's own language scale, pronunciation scale
// and word penalty.
type Scales struct{ Language, Pronunciation, Penalty float64 }

// sweptArc is what the inner loop of [Sweep] reads of an arc.
type sweptArc struct {
	from, to, number                  int32
	hasWord                           bool
	acoustic, language, pronunciation float64
}

// Sweep returns the words of a lattice's best path under each of several scales,
// which costs much less than a decode with each. The lattice is not changed. It
// must have no cycle; if no path reaches its end, there are no words.
func Sweep(l *lattice.Lattice, scales []Scales) ([][]string, error) {
	sentences := make([][]string, len(scales))
	if len(l.Nodes) == 0 {
		return sentences, nil
	}
	arcs, err := sortedArcs(l)
	if err != nil {
		return nil, err
	}
	best, via := make([]float64, len(l.Nodes)), make([]int32, len(l.Nodes))
	for i, s := range scales {
		for n := range best {
			best[n] = math.Inf(-1)
		}
		best[l.Start] = 0
		for k := range arcs {
			a := &arcs[k]
			score := a.acoustic + s.Language*a.language + s.Pronunciation*a.pronunciation
			if a.hasWord {
				score += s.Penalty
			}
			if score += best[a.from]; score > best[a.to] {
				best[a.to], via[a.to] = score, a.number
			}
		}
		for n := l.End; n != l.Start && !math.IsInf(best[n], -1); n = l.Arcs[via[n]].From {
			if word, _ := l.WordOf(&l.Arcs[via[n]]); word != "" {
				sentences[i] = append(sentences[i], word)
			}
		}
		slices.Reverse(sentences[i])
	}
	return sentences, nil
}

// sortedArcs lists each arc after all that enter its first node.
func sortedArcs(l *lattice.Lattice) ([]sweptArc, error) {
	order, err := l.TopologicalOrder()
	if err != nil {
		return nil, err
	}
	leaving, arcs := l.Leaving(), make([]sweptArc, 0, len(l.Arcs))
	for _, n := range order {
		for _, number := range leaving.Of(n) {
			a := &l.Arcs[number]
			word, _ := l.WordOf(a)
			arcs = append(arcs, sweptArc{int32(a.From), int32(a.To), number, word != "", l.AcousticScale * a.Acoustic, a.Language, a.Pronunciation})
		}
	}
	return arcs, nil
}
