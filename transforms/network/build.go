// Package network estimates bigrams, builds word networks from them, draws
// sentences from networks, and puts new language models into lattices.
package network

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/ngram"
)

// builder makes a network with words on its nodes.
type builder struct{ *lattice.Lattice }

func newBuilder() builder {
	l := lattice.New("")
	l.Stated = lattice.LanguageScores
	return builder{l}
}

func (b builder) node(word string) int {
	if word == "!NULL" {
		word = ""
	}
	b.Nodes = append(b.Nodes, lattice.Node{Time: -1, Word: word})
	return len(b.Nodes) - 1
}

func (b builder) arc(from, to int, logProb float64) {
	b.Arcs = append(b.Arcs, lattice.Arc{From: from, To: to, Language: logProb})
}

// finish orders the arcs as HTK does.
func (b builder) finish(start, end int) *lattice.Lattice {
	b.Start, b.End = start, end
	// Arcs are large, so their places are sorted instead.
	places := make([]int, len(b.Arcs))
	for i := range places {
		places[i] = i
	}
	slices.SortFunc(places, func(i, j int) int { return cmp.Or(b.Arcs[i].To-b.Arcs[j].To, b.Arcs[i].From-b.Arcs[j].From, i-j) })
	sorted := make([]lattice.Arc, len(places))
	for i, place := range places {
		sorted[i] = b.Arcs[place]
	}
	b.Arcs = sorted
	return b.Lattice
}

// Loop returns a network of one or more equally likely words between start and
// end, either of which may be empty.
func Loop(words []string, start, end string) *lattice.Lattice {
	b := newBuilder()
	first, before := b.node(start), b.node("")
	after := before + len(words) + 1
	for _, word := range words {
		n := b.node(word)
		b.arc(before, n, -math.Log(float64(len(words))))
		b.arc(n, after, 0)
	}
	b.node("")
	last := b.node(end)
	b.arc(first, before, 0)
	b.arc(after, before, 0)
	b.arc(after, last, 0)
	return b.finish(first, last)
}

// FromBackoff returns the network of a model's unigrams and bigrams, with one
// node through which it backs off. The word omit, if not empty, is left out.
func FromBackoff(m *ngram.Model, start, end, omit string) (*lattice.Lattice, error) {
	b := newBuilder()
	hub, nodes := b.node(""), make([]int, len(m.Vocabulary))
	var first, last int
	unigrams := m.Orders[0]
	for i, id := range unigrams.Words {
		word := m.Vocabulary[id]
		if word == omit || nodes[id] != 0 {
			continue
		}
		if nodes[id] = b.node(word); word == start {
			first = nodes[id]
		} else {
			b.arc(hub, nodes[id], float64(unigrams.LogProbs[i])*math.Ln10)
		}
		if word == end {
			last = nodes[id]
		} else {
			b.arc(nodes[id], hub, float64(unigrams.Backoffs[i])*math.Ln10)
		}
	}
	if first == 0 || last == 0 || first == last {
		return nil, fmt.Errorf("the model lacks the sentence start %s or the end %s", start, end)
	}
	if len(m.Orders) > 1 {
		for i, logProb := range m.Orders[1].LogProbs {
			if from, to := nodes[m.Orders[1].Words[2*i]], nodes[m.Orders[1].Words[2*i+1]]; from != 0 && to != 0 && from != last && to != first {
				b.arc(from, to, float64(logProb)*math.Ln10)
			}
		}
	}
	return b.finish(first, last), nil
}

// impossible is HTK's logarithm of zero.
const impossible = -1e10

// FromMatrix returns the network of a square matrix of probabilities, whose
// first word starts sentences and whose last ends them. The word omit is left out.
func FromMatrix(words []string, rows [][]float32, omit string) *lattice.Lattice {
	b := newBuilder()
	var kept []int
	for i, word := range words {
		if word != omit || i == 0 || i == len(words)-1 {
			b.node(word)
			kept = append(kept, i)
		}
	}
	last := len(kept) - 1
	for to := 1; to <= last; to++ {
		for from := range last {
			if from > 0 || to < last || last == 1 { // as in HTK, no sentence is empty
				b.arc(from, to, max(math.Log(float64(rows[kept[from]][kept[to]])), impossible))
			}
		}
	}
	return b.finish(0, last)
}

// FromPairs returns the network in which only the given words follow each other,
// with equal probability. An empty word in a pair stands for start or end.
func FromPairs(pairs [][2]string, start, end string) (*lattice.Lattice, error) {
	b := newBuilder()
	nodes := map[string]int{"": b.node(start)}
	for _, pair := range pairs {
		for _, word := range pair {
			if _, known := nodes[word]; !known {
				nodes[word] = b.node(word)
			}
		}
	}
	last := b.node(end)
	for _, pair := range pairs {
		b.arc(nodes[pair[0]], cmp.Or(nodes[pair[1]], last), 0)
	}
	l := b.finish(0, last)
	Equalise(l)
	if l = l.Trim(); len(l.Arcs) == 0 {
		return nil, errors.New("no pairs lead from the start of a sentence to its end")
	}
	return l, nil
}

// Equalise makes the arcs that leave each node equally likely.
func Equalise(l *lattice.Lattice) {
	leaving := make([]int, len(l.Nodes))
	for i := range l.Arcs {
		leaving[l.Arcs[i].From]++
	}
	for i := range l.Arcs {
		l.Arcs[i].Language = -math.Log(float64(leaving[l.Arcs[i].From]))
	}
	l.Stated |= lattice.LanguageScores
}
