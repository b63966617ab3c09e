package decode

import (
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
)

// This file spells out what a compiler has worked out, for a decoder that must be told.

// Expansion returns the settings that force the contexts which the compiler uses.
func (c *Compiler) Expansion() Expansion {
	e := c.namer.rules
	if c.namer.reach == noContext {
		return Expansion{Never: true}
	}
	e.Force, e.CrossWord = true, c.namer.reach == acrossWords
	return e
}

// Contexts returns the model that the compiler takes for each name with a context that
// the lexicon can give rise to. It also returns, sorted, the names for which a monophone
// stands in. A set whose own tree knows every context gives none of either.
func (c *Compiler) Contexts() (models map[string]*hmm.Model, fallbacks []string) {
	n := *c.namer
	if n.allContexts || len(n.dependent) == 0 {
		return nil, nil
	}
	unused := n.reach == noContext && !n.rules.Never && c.options.Expansion != nil
	if unused {
		n.reach = insideWords
	}
	lefts, rights := map[string]bool{"": true}, map[string]bool{"": true}
	words := slices.Concat(append(slices.Collect(maps.Values(c.words)), c.silence)...)
	for _, p := range words {
		if phones := slices.DeleteFunc(slices.Clone(n.positioned(p.Phones)), n.isFree); n.reach == acrossWords && len(phones) > 0 {
			lefts[n.asContext(phones[len(phones)-1])], rights[n.asContext(phones[0])] = true, true
		}
	}
	models, done := map[string]*hmm.Model{}, map[string]bool{}
	for _, p := range words {
		phones := n.positioned(p.Phones)
		for i, phone := range phones {
			// The name with open edges says all that the neighbouring words could change.
			open := n.name(phones, i, "<", ">")
			if done[open] {
				continue
			}
			done[open] = true
			for left := range lefts {
				for right := range rights {
					if name := n.name(phones, i, left, right); name != phone && models[name] == nil {
						found, model, err := n.find(phones, i, left, right)
						if models[name] = model; err != nil {
							delete(models, name)
						} else if found == phone || unused {
							fallbacks = append(fallbacks, name)
						}
					}
				}
			}
		}
	}
	slices.Sort(fallbacks)
	return models, fallbacks
}

// Network returns the graph's words as a word network, with the words on its nodes.
// A language model of any order so becomes a network that HVite can search.
func (g *Graph) Network() *lattice.Lattice {
	l := lattice.New("")
	l.Stated, l.Start, l.End = lattice.LanguageScores, int(startNode), int(endNode)
	for i, node := range g.net.nodes {
		if l.Nodes = append(l.Nodes, lattice.Node{Time: -1}); node.prons != nil {
			l.Nodes[i].Word = node.word
		}
		for _, to := range node.links {
			l.Arcs = append(l.Arcs, lattice.Arc{From: i, To: int(to.to), Language: float64(to.logProb)})
		}
	}
	return l
}
