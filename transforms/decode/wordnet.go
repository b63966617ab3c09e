package decode

import (
	"cmp"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// wordNet is a network with its words on nodes.
type wordNet struct {
	nodes      []wordNode
	transcript bool
	// ceiling bounds the score between two words. Back-off weights can raise it above 0.
	ceiling float64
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
	nulls    int // how many links, at the front, lead to nodes with no word
	source   int // for Word.Node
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
		for node.nulls < len(node.links) && isWord(node.links[node.nulls]) == 0 {
			node.nulls++
		}
	}
	n.findCeiling()
}

func (n *wordNet) findCeiling() {
	// gains[i] bounds the score from node i to the next word.
	gains := slices.Repeat([]float32{-widestBeam}, len(n.nodes))
	gains[endNode] = 0
	const mostPasses = 64
	for pass, changed := 0, true; changed; pass++ {
		if changed = false; pass == mostPasses {
			n.ceiling = largestStep
			return
		}
		for i := range slices.Backward(n.nodes) {
			for j, l := range n.nodes[i].links {
				if j < n.nodes[i].nulls {
					l.logProb += gains[l.to]
				}
				if l.logProb > gains[i] {
					gains[i], changed = l.logProb, true
				}
			}
		}
	}
	n.ceiling = float64(slices.Max(gains))
}

func compareLinks(a, b link) int {
	return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(b.logProb, a.logProb))
}

// distinct keeps the best link to each node, in order of nodes.
func distinct(links []link) []link {
	slices.SortFunc(links, compareLinks)
	return slices.CompactFunc(links, func(a, b link) bool { return a.to == b.to })
}

// languageScores finds the language score between two words. Tokens do not carry
// it, since only the few words of a result need it apart from their totals.
type languageScores struct {
	net *wordNet
	// closures holds, for a node, itself and the wordless nodes that it reaches.
	closures map[int32][]link
}

func (s *languageScores) reset(net *wordNet) {
	const mostKept = 1 << 16
	if s.net != net || len(s.closures) > mostKept {
		s.net, s.closures = net, map[int32][]link{}
	}
}

// between returns the best score from one node to another with no word between
// them, or minus infinity.
func (s *languageScores) between(from, to int32) float64 {
	best := math.Inf(-1)
	for _, via := range s.closure(from) {
		node := &s.net.nodes[via.to]
		links := node.links[node.nulls:]
		if to == endNode {
			links = node.links[:node.nulls]
		}
		if i, ok := slices.BinarySearchFunc(links, to, func(l link, to int32) int { return int(l.to - to) }); ok {
			best = max(best, float64(via.logProb)+float64(links[i].logProb))
		}
	}
	return best
}

func (s *languageScores) closure(from int32) []link {
	if found, ok := s.closures[from]; ok {
		return found
	}
	found, place := []link{{from, 0}}, map[int32]int{}
	// The passes are bounded because a cycle may have a positive score.
	for pass, changed := 0, true; changed && pass < len(found); pass++ {
		changed = false
		for i := 0; i < len(found); i++ {
			node := &s.net.nodes[found[i].to]
			for _, l := range node.links[:node.nulls] {
				l.logProb += found[i].logProb
				if j, ok := place[l.to]; !ok {
					place[l.to] = len(found)
					found = append(found, l)
				} else if l.logProb > found[j].logProb {
					found[j], changed = l, true
				}
			}
		}
	}
	s.closures[from] = found
	return found
}
