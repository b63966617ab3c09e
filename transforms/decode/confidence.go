package decode

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Confidences returns, for each word of the best path, the posterior probability in the
// lattice that it is being said at its middle. The search must have had Predecessors.
func (r *Result) Confidences() ([]float64, error) {
	l := r.Lattice
	if l == nil {
		return nil, errors.New("confidences need a lattice")
	}
	order, err := l.TopologicalOrder()
	if err != nil {
		return nil, err
	}
	// Frames are not independent, which dividing by the language scale makes up for.
	score := func(arc int32) float64 { return l.Score(&l.Arcs[arc]) / max(l.LanguageScale, 1) }
	forward := slices.Repeat([]float64{math.Inf(-1)}, len(l.Nodes))
	backward, leaving := slices.Clone(forward), l.Leaving()
	forward[l.Start], backward[l.End] = 0, 0
	for _, node := range order {
		for _, arc := range leaving.Of(node) {
			to := l.Arcs[arc].To
			forward[to] = floats.LogSumExp([]float64{forward[to], forward[node] + score(arc)})
		}
	}
	for _, node := range slices.Backward(order) {
		for _, arc := range leaving.Of(node) {
			backward[node] = floats.LogSumExp([]float64{backward[node], backward[l.Arcs[arc].To] + score(arc)})
		}
	}
	confidences := make([]float64, len(r.Words))
	for i, rival := range r.arcWords {
		a := &l.Arcs[i]
		first, _ := slices.BinarySearchFunc(r.Words, 2*rival.Start, func(w Word, start int) int { return w.Start + w.End - start })
		for at := first; rival.Pronunciation != nil && at < len(r.Words) && r.Words[at].Start+r.Words[at].End < 2*rival.End; at++ {
			if r.Words[at].Pronunciation.Word == rival.Pronunciation.Word {
				confidences[at] += math.Exp(forward[a.From] + score(int32(i)) + backward[a.To] - forward[l.End])
			}
		}
	}
	return confidences, nil
}
