package network

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/accentkit/accentkit/formats/lattice"
)

// maxSteps bounds the walk that makes one sentence.
const maxSteps = 1_000_000

// Sampler draws sentences from a network by its language scores.
type Sampler struct {
	network *lattice.Lattice
	leaving lattice.Adjacency
	chances []float64 // of each arc, among those from its node
}

// NewSampler prepares a network.
func NewSampler(network *lattice.Lattice) (*Sampler, error) {
	flat, err := network.Flatten()
	if err != nil {
		return nil, err
	}
	if flat = flat.Trim(); len(flat.Arcs) == 0 {
		return nil, errors.New("no path leads from the start of the network to its end")
	}
	s := &Sampler{flat, flat.Leaving(), make([]float64, len(flat.Arcs))}
	for at := range flat.Nodes {
		best, total := math.Inf(-1), 0.0
		for _, i := range s.leaving.Of(at) {
			best = max(best, flat.Arcs[i].Language)
		}
		for _, i := range s.leaving.Of(at) {
			total += math.Exp(flat.Arcs[i].Language - best)
		}
		for _, i := range s.leaving.Of(at) {
			s.chances[i] = math.Exp(flat.Arcs[i].Language-best) / total
		}
	}
	return s, nil
}

// Draw returns a sentence, and the natural logarithm of the probability of its path.
func (s *Sampler) Draw(random *rand.Rand) (words []string, logProb float64, err error) {
	l := s.network
	for at, steps := l.Start, 0; at != l.End; steps++ {
		if steps == maxSteps {
			return nil, 0, fmt.Errorf("a sentence did not end in %d steps; the network's end is too unlikely", maxSteps)
		}
		var taken int32
		left := random.Float64()
		for _, taken = range s.leaving.Of(at) {
			if left -= s.chances[taken]; left < 0 {
				break
			}
		}
		arc := &l.Arcs[taken]
		if word, _ := l.WordOf(arc); word != "" {
			words = append(words, word)
		}
		at, logProb = arc.To, logProb+math.Log(s.chances[taken])
	}
	return words, logProb, nil
}
