package decode

import (
	"math"
	"slices"
)

// languageScores finds the language score between two words. Tokens do not carry
// it, since only the words of a result need it apart from their totals.
type languageScores struct {
	net *wordNet
	// closures holds, for each node, itself and the wordless nodes that it reaches:
	// a stretch of reached, which is empty until it is needed.
	closures [][2]int32
	reached  []link
	// direct holds the score of each node's link to target, if spread.
	target int32
	direct []float32
	spread bool
}

func (s *languageScores) reset(net *wordNet) {
	const mostKept = 1 << 20
	if s.net == net && len(s.reached) < mostKept {
		return
	}
	s.net, s.reached, s.target, s.spread = net, s.reached[:0], -1, false
	s.closures, s.direct = resize(s.closures, len(net.nodes)), resize(s.direct, len(net.nodes))
	clear(s.closures)
	for i := range s.direct {
		s.direct[i] = dead
	}
}

// setTarget prepares for questions about one node.
func (s *languageScores) setTarget(to int32) {
	const worthSpreading = 2000
	if s.spread {
		for _, l := range s.net.nodes[s.target].entering {
			s.direct[l.to] = dead
		}
	}
	entering := s.net.nodes[to].entering
	if s.target, s.spread = to, len(entering) < worthSpreading; s.spread {
		for _, l := range entering {
			s.direct[l.to] = l.logProb
		}
	}
}

// between returns the best score from one node to another with no word between
// them, or minus infinity.
func (s *languageScores) between(from, to int32) float64 {
	if to != s.target {
		s.setTarget(to)
	}
	if s.closures[from][1] == 0 {
		s.close(from)
	}
	best := float64(dead)
	for _, via := range s.reached[s.closures[from][0]:s.closures[from][1]] {
		last := s.direct[via.to]
		if !s.spread {
			entering := s.net.nodes[to].entering
			if i, ok := slices.BinarySearchFunc(entering, via.to, func(l link, from int32) int { return int(l.to - from) }); ok {
				last = entering[i].logProb
			}
		}
		best = larger(best, float64(via.logProb)+float64(last))
	}
	if best < dead/2 {
		return math.Inf(-1)
	}
	return best
}

func (s *languageScores) close(from int32) {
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
	s.closures[from] = [2]int32{int32(len(s.reached)), int32(len(s.reached) + len(found))}
	s.reached = append(s.reached, found...)
}
