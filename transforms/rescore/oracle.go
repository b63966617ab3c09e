package rescore

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
)

// FewestErrors returns the least edit distance between a reference and any path
// of a lattice: the most that rescoring could reach. Words for which silent is
// true are not counted.
func FewestErrors(l *lattice.Lattice, reference []string, silent func(word string) bool) (int, error) {
	l, err := l.Flatten()
	if err != nil || len(l.Nodes) == 0 {
		return len(reference), err
	}
	order, err := l.TopologicalOrder()
	if err != nil {
		return 0, err
	}
	const unreached = math.MaxInt32 / 2
	width, leaving := len(reference)+1, l.Leaving()
	costs := slices.Repeat([]int32{unreached}, len(l.Nodes)*width)
	costs[l.Start*width] = 0
	for _, n := range order {
		from := costs[n*width:][:width]
		for i := range reference {
			from[i+1] = min(from[i+1], from[i]+1)
		}
		for _, a := range leaving.Of(n) {
			word, _ := l.WordOf(&l.Arcs[a])
			to, spoken := costs[l.Arcs[a].To*width:], word != "" && !silent(word)
			for i, cost := range from {
				switch {
				case !spoken:
					to[i] = min(to[i], cost)
				case i < len(reference) && reference[i] == word:
					to[i], to[i+1] = min(to[i], cost+1), min(to[i+1], cost)
				case i < len(reference):
					to[i], to[i+1] = min(to[i], cost+1), min(to[i+1], cost+1)
				default:
					to[i] = min(to[i], cost+1)
				}
			}
		}
	}
	if best := costs[l.End*width+width-1]; best < unreached {
		return int(best), nil
	}
	return len(reference), nil
}
