package decode

import (
	"cmp"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// wordNet is a network with its words on nodes. That of a real language model has millions.
type wordNet struct {
	numbers    map[*lexicon.Pronunciation]int // of pronunciations, where that is not their order
	nodes      []wordNode
	labels     []*label // the first is that of no word
	labelled   map[string]*label
	transcript bool
	weights    GraphWeights
	links      int // in all
	// entering returns the links into each node, which lead back to their nodes, in order.
	entering func() func(node int32) []link
	// ceilings returns bounds on the score between two words, and on that from a word to
	// a node without one. Back-off weights can raise them above 0.
	ceilings func() (word, null float64)
}

// Every wordNet begins with these two nodes, which have no word.
const (
	startNode int32 = iota
	endNode
)

type wordNode struct {
	*label
	links  []link
	nulls  int32 // how many links, at the front, lead to nodes with no word
	source int32 // for Word.Node
}

// label is what the nodes of one word have in common.
type label struct {
	word     string
	prons    []*lexicon.Pronunciation // nil for no word
	skipped  int                      // how many of the word's pronunciations come before prons
	optional bool
	// The word's variants are those from first up to end in Graph.variants.
	first, end int32
}

// link leads to a node, with an unscaled language score.
type link struct {
	to      int32
	logProb float32
}

func newWordNet() *wordNet {
	n := &wordNet{labelled: map[string]*label{}}
	n.add(n.label(""), 0)
	n.add(n.label(""), 0)
	return n
}

func (n *wordNet) label(word string) *label {
	if n.labelled[word] == nil {
		n.labelled[word] = n.newLabel(label{word: word})
	}
	return n.labelled[word]
}

func (n *wordNet) newLabel(l label) *label {
	n.labels = append(n.labels, &l)
	return &l
}

func (n *wordNet) add(l *label, source int) int32 {
	n.nodes = append(n.nodes, wordNode{label: l, source: int32(source)})
	return int32(len(n.nodes) - 1)
}

// addNull adds a node with no word.
func (n *wordNet) addNull(links []link) int32 {
	node := n.add(n.labels[0], -1)
	n.nodes[node].links = links
	return node
}

func (n *wordNet) join(from, to int32, logProb float64) {
	if logProb > -widestBeam {
		n.nodes[from].links = append(n.nodes[from].links, link{to, float32(logProb)})
	}
}

// finish orders the links of each node: those to nodes with no word first, and then by their nodes.
func (n *wordNet) finish() {
	var words []link
	for i := range n.nodes {
		node := &n.nodes[i]
		node.links, words = distinct(node.links), words[:0]
		for _, l := range node.links {
			if n.nodes[l.to].prons != nil {
				words = append(words, l)
			} else {
				node.links[node.nulls] = l
				node.nulls++
			}
		}
		copy(node.links[node.nulls:], words)
		n.links += len(node.links)
	}
	n.entering, n.ceilings, n.labelled = sync.OnceValue(n.reverse), sync.OnceValues(n.findCeilings), nil
}

// largeNet is the number of links from which a network is treated as a real language model's.
const largeNet = 100_000

func (n *wordNet) large() bool { return n.links >= largeNet }

// score returns that of the link between two nodes, or dead.
func (n *wordNet) score(from, to int32) float32 {
	node := &n.nodes[from]
	links := node.links[node.nulls:]
	if n.nodes[to].prons == nil {
		links = node.links[:node.nulls]
	}
	if i, ok := slices.BinarySearchFunc(links, to, func(l link, to int32) int { return int(l.to - to) }); ok {
		return links[i].logProb
	}
	return dead
}

func (n *wordNet) reverse() func(node int32) []link {
	firsts, links := make([]int32, len(n.nodes)+2), make([]link, n.links)
	for i := range n.nodes {
		for _, l := range n.nodes[i].links {
			firsts[l.to+2]++
		}
	}
	for i := range firsts[1:] {
		firsts[i+1] += firsts[i]
	}
	for i := range n.nodes {
		for _, l := range n.nodes[i].links {
			links[firsts[l.to+1]] = link{int32(i), l.logProb}
			firsts[l.to+1]++
		}
	}
	return func(node int32) []link { return links[firsts[node]:firsts[node+1]] }
}

// closure appends a node and the wordless nodes that it reaches, with their best scores.
func (n *wordNet) closure(to []link, from int32) []link {
	const worthIndexing = 16
	first := len(to)
	to = append(to, link{from, 0})
	var places map[int32]int
	// The passes are bounded because a cycle may have a positive score.
	for pass, changed := 0, true; changed && pass < len(to)-first; pass++ {
		changed = false
		for i := first; i < len(to); i++ {
			node := &n.nodes[to[i].to]
			for _, l := range node.links[:node.nulls] {
				l.logProb += to[i].logProb
				j, ok := places[l.to]
				if !ok {
					j = slices.IndexFunc(to[first:min(len(to), first+worthIndexing)], func(m link) bool { return m.to == l.to })
				}
				if j >= 0 {
					if l.logProb > to[first+j].logProb {
						to[first+j], changed = l, true
					}
					continue
				}
				if len(to)-first >= worthIndexing {
					if places == nil {
						places = map[int32]int{}
					}
					places[l.to] = len(to) - first
				}
				to = append(to, l)
			}
		}
	}
	return to
}

func (n *wordNet) findCeilings() (word, null float64) {
	// gains[i] bounds the score from a word to node i, with no word between.
	gains := slices.Repeat([]float32{-widestBeam}, len(n.nodes))
	const mostPasses = 64
	for pass, changed := 0, true; changed; pass++ {
		if changed = false; pass == mostPasses {
			return largestStep, largestStep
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
	word = -widestBeam
	for i, gain := range gains {
		if n.nodes[i].prons == nil {
			null = max(null, float64(gain))
		} else {
			word = max(word, float64(gain))
		}
	}
	return word, null
}

func compareLinks(a, b link) int {
	return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(b.logProb, a.logProb))
}

// distinct keeps the best link to each node, in order of nodes.
func distinct(links []link) []link {
	slices.SortFunc(links, compareLinks)
	return slices.CompactFunc(links, func(a, b link) bool { return a.to == b.to })
}
