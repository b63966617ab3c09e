package decode

import "math"

// languageScores finds the language score between two words. Tokens do not carry
// it, since only the words of a result need it apart from their totals.
type languageScores struct {
	net *wordNet
	// closures holds, for each node, itself and the wordless nodes that it reaches:
	// a stretch of reached, which is empty until it is needed.
	closures [][2]int32
	reached  []link
	// direct holds the score of each node's link to target, unless that is -1.
	target int32
	direct []float32
}

func (s *languageScores) reset(net *wordNet) {
	const mostKept = 1 << 20
	if s.net == net && len(s.reached) < mostKept {
		return
	}
	s.net, s.reached, s.target, s.direct = net, s.reached[:0], -1, s.direct[:0]
	s.closures = resize(s.closures, len(net.nodes))
	clear(s.closures)
}

// setTarget prepares for many questions about one node, and reports whether direct now answers them.
func (s *languageScores) setTarget(to int32) bool {
	const worthSpreading = 2000
	entering := s.net.entering()
	for len(s.direct) < len(s.net.nodes) {
		s.direct = append(s.direct, dead)
	}
	if s.target >= 0 {
		for _, l := range entering(s.target) {
			s.direct[l.to] = dead
		}
	}
	if s.target = -1; len(entering(to)) < worthSpreading {
		s.target = to
		for _, l := range entering(to) {
			s.direct[l.to] = l.logProb
		}
	}
	return s.target == to
}

// between returns the best score from one node to another with no word between
// them, or minus infinity.
func (s *languageScores) between(from, to int32) float64 {
	if s.closures[from][1] == 0 {
		first := len(s.reached)
		s.reached = s.net.closure(s.reached, from)
		s.closures[from] = [2]int32{int32(first), int32(len(s.reached))}
	}
	best := float64(dead)
	for _, via := range s.reached[s.closures[from][0]:s.closures[from][1]] {
		if to == s.target {
			best = larger(best, float64(via.logProb)+float64(s.direct[via.to]))
		} else {
			best = larger(best, float64(via.logProb)+float64(s.net.score(via.to, to)))
		}
	}
	if best < dead/2 {
		return math.Inf(-1)
	}
	return best
}
