package decode

import (
	"cmp"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// wordNet is a network with its words on nodes.
type wordNet struct {
	numbers    map[*lexicon.Pronunciation]int // of pronunciations, where that is not their order
	nodes      []wordNode
	transcript bool
	weights    GraphWeights
	// ceiling bounds the score between two words, and nullCeiling that from a word to
	// a node without one. Back-off weights can raise them above 0.
	ceiling, nullCeiling float64
}

// Every wordNet begins with these two nodes, which have no word.
const (
	startNode int32 = iota
	endNode
)

type wordNode struct {
	word     string
	prons    []*lexicon.Pronunciation // nil in a node with no word
	links    []link
	entering []link // from each node, in their order
	nulls    int    // how many links, at the front, lead to nodes with no word
	source   int    // for Word.Node
	skipped  int    // how many of the word's pronunciations come before prons
	optional bool
}

// link leads to a node, with an unscaled language score.
type link struct {
	to      int32
	logProb float32
}

func newWordNet() *wordNet { return &wordNet{nodes: make([]wordNode, 2)} }

func (n *wordNet) add(node wordNode) int32 {
	n.nodes = append(n.nodes, node)
	return int32(len(n.nodes) - 1)
}

func (n *wordNet) join(from, to int32, logProb float64) {
	if logProb > -widestBeam {
		n.nodes[from].links = append(n.nodes[from].links, link{to, float32(logProb)})
	}
}

// finish orders the links for [languageScores].
func (n *wordNet) finish() {
	isWord := func(l link) int { return count(n.nodes[l.to].prons != nil) }
	for i := range n.nodes {
		node := &n.nodes[i]
		node.links = distinct(node.links)
		slices.SortStableFunc(node.links, func(a, b link) int { return isWord(a) - isWord(b) })
		for _, l := range node.links {
			n.nodes[l.to].entering = append(n.nodes[l.to].entering, link{int32(i), l.logProb})
		}
		for node.nulls < len(node.links) && isWord(node.links[node.nulls]) == 0 {
			node.nulls++
		}
	}
	n.findCeilings()
}

func (n *wordNet) findCeilings() {
	// gains[i] bounds the score from a word to node i, with no word between.
	gains := slices.Repeat([]float32{-widestBeam}, len(n.nodes))
	const mostPasses = 64
	for pass, changed := 0, true; changed; pass++ {
		if changed = false; pass == mostPasses {
			n.ceiling, n.nullCeiling = largestStep, largestStep
			return
		}
		for i := range n.nodes {
			for _, l := range n.nodes[i].links {
				if n.nodes[i].prons == nil && int32(i) != startNode {
					l.logProb += gains[i]
				}
				if l.logProb > gains[l.to] {
					gains[l.to], changed = l.logProb, true
				}
			}
		}
	}
	n.ceiling, n.nullCeiling = -widestBeam, 0
	for i, gain := range gains {
		if n.nodes[i].prons == nil {
			n.nullCeiling = max(n.nullCeiling, float64(gain))
		} else {
			n.ceiling = max(n.ceiling, float64(gain))
		}
	}
}

func compareLinks(a, b link) int {
	return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(b.logProb, a.logProb))
}

// distinct keeps the best link to each node, in order of nodes.
func distinct(links []link) []link {
	slices.SortFunc(links, compareLinks)
	return slices.CompactFunc(links, func(a, b link) bool { return a.to == b.to })
}
