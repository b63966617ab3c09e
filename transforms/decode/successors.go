package decode

import (
	"cmp"
	"slices"
)

// successors lists the pronunciations that follow each node of a word network, in the
// order of a lexical tree: those that begin alike lie together, the shortest first.
type successors struct {
	candidates []candidate
	firsts     []int32 // of each node's candidates, and the end
	ranked     []rankedVariant
}

// candidate is a pronunciation of the word at a node, with the language score of getting there.
type candidate struct {
	rank, word int32
	logProb    float32
}

type rankedVariant struct {
	variant int32
	// onsetEnd is the first rank after those that give the same context to the word before,
	// and prefixEnds[i] likewise for those with the same segments up to i.
	onsetEnd   int32
	prefixEnds []int32
}

// span is a stretch of a slice.
type span struct{ from, to int32 }

func newSuccessors(net *wordNet, variants []variant) successors {
	s := successors{ranked: make([]rankedVariant, len(variants)), firsts: make([]int32, len(net.nodes)+1)}
	for i := range s.ranked {
		s.ranked[i].variant = int32(i)
	}
	byOnset := func(a, b *variant) int { return cmp.Or(count(b.passes)-count(a.passes), cmp.Compare(a.first, b.first)) }
	slices.SortFunc(s.ranked, func(x, y rankedVariant) int {
		a, b := &variants[x.variant], &variants[y.variant]
		return cmp.Or(byOnset(a, b), slices.Compare(a.segments, b.segments), cmp.Compare(x.variant, y.variant))
	})
	ranks := make([]uint64, len(variants))
	for rank := len(s.ranked) - 1; rank >= 0; rank-- {
		r := &s.ranked[rank]
		v, end := &variants[r.variant], int32(rank+1)
		ranks[r.variant], r.onsetEnd, r.prefixEnds = uint64(rank), end, slices.Repeat([]int32{end}, len(v.segments))
		if rank+1 == len(s.ranked) {
			continue
		}
		next := &s.ranked[rank+1]
		if w := &variants[next.variant]; byOnset(v, w) == 0 {
			r.onsetEnd = next.onsetEnd
			for i := 0; i < min(len(v.segments), len(w.segments)) && v.segments[i] == w.segments[i]; i++ {
				r.prefixEnds[i] = next.prefixEnds[i]
			}
		}
	}
	// Looking here spares a visit to each node's label, of which there are millions.
	variantsOf, total := make([]span, len(net.nodes)), 0
	for i, node := range net.nodes {
		variantsOf[i] = span{node.first, node.end}
	}
	for _, node := range net.nodes {
		for _, l := range node.links {
			total += int(variantsOf[l.to].to - variantsOf[l.to].from)
		}
	}
	s.candidates = make([]candidate, 0, total)
	var keys []uint64 // whole numbers sort fastest: each has a rank above the place of its link
	for i, node := range net.nodes {
		keys = keys[:0]
		for j, l := range node.links {
			for _, rank := range ranks[variantsOf[l.to].from:variantsOf[l.to].to] {
				keys = append(keys, rank<<32|uint64(j))
			}
		}
		slices.Sort(keys)
		for _, key := range keys {
			l := node.links[uint32(key)]
			s.candidates = append(s.candidates, candidate{int32(key >> 32), l.to, l.logProb})
		}
		s.firsts[i+1] = int32(len(s.candidates))
	}
	return s
}

// rankedAt returns the pronunciation of a candidate.
func (s *successors) rankedAt(candidate int32) *rankedVariant {
	return &s.ranked[s.candidates[candidate].rank]
}

// take removes the candidates below a rank from the front of a span, and returns them with their best score.
func (s *successors) take(rest *span, rank int32) (taken span, best float32) {
	taken, best = span{rest.from, rest.from}, dead
	for _, c := range s.candidates[rest.from:rest.to] {
		if c.rank >= rank {
			break
		}
		if taken.to++; c.logProb > best {
			best = c.logProb
		}
	}
	rest.from = taken.to
	return taken, best
}
