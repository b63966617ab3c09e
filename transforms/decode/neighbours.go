package decode

import (
	"iter"
	"math/big"
	"slices"
)

// surrounded is a word with the contexts that can precede and follow it. Words
// with the same contexts share their lists.
type surrounded struct {
	*label
	lefts, rights []context
}

// neighbours yields the words of a network with the contexts that they meet. Only the
// models for those need exist. In a large network every word is taken to meet every other.
func (s *wordModels) neighbours(net *wordNet) iter.Seq[surrounded] {
	lists := map[string][]context{}
	list := func(set *big.Int) []context {
		key := string(set.Bytes())
		if lists[key] == nil {
			for i := range set.BitLen() {
				if set.Bit(i) == 1 {
					lists[key] = append(lists[key], context(i))
				}
			}
		}
		return lists[key]
	}
	return func(yield func(surrounded) bool) {
		if !s.across || net.large() {
			firsts, lasts := new(big.Int), new(big.Int)
			for i := range s.variants {
				firsts.SetBit(firsts, int(s.variants[i].first), 1)
				lasts.SetBit(lasts, int(s.variants[i].last), 1)
			}
			lefts, rights := list(lasts), list(firsts)
			for _, l := range net.labels {
				if !yield(surrounded{l, lefts, rights}) {
					return
				}
			}
			return
		}
		lefts := s.spread(net, startNode, func(at int32) []link { return net.nodes[at].links }, func(v *variant) context { return v.last })
		rights := s.spread(net, endNode, net.entering(), func(v *variant) context { return v.first })
		for i, node := range net.nodes {
			if node.prons != nil && lefts[i].Sign() != 0 && rights[i].Sign() != 0 && !yield(surrounded{node.label, list(&lefts[i]), list(&rights[i])}) {
				return
			}
		}
	}
}

// spread carries the edge phone of each word to its neighbours, and on through
// those that have no phone to give. It returns each node's contexts as bits.
func (s *wordModels) spread(net *wordNet, boundary int32, neighbours func(int32) []link, edge func(*variant) context) []big.Int {
	variants := func(at int32) []variant { return s.variants[net.nodes[at].first:net.nodes[at].end] }
	passes := func(at int32) bool {
		return net.nodes[at].prons == nil || slices.ContainsFunc(variants(at), func(v variant) bool { return v.passes })
	}
	received, queued := make([]big.Int, len(net.nodes)), make([]bool, len(net.nodes))
	received[boundary].SetBit(&received[boundary], 0, 1)
	queue := make([]int32, len(net.nodes))
	for i := range queue {
		queue[i], queued[i] = int32(i), true
	}
	var given, fresh big.Int
	for ; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		queued[at] = false
		given.SetInt64(0)
		if passes(at) {
			given.Set(&received[at])
		}
		for i, v := range variants(at) {
			if !v.passes {
				given.SetBit(&given, int(edge(&variants(at)[i])), 1)
			}
		}
		for _, l := range neighbours(at) {
			if fresh.AndNot(&given, &received[l.to]).Sign() == 0 {
				continue
			}
			received[l.to].Or(&received[l.to], &fresh)
			if !queued[l.to] && passes(l.to) {
				queue, queued[l.to] = append(queue, l.to), true
			}
		}
	}
	return received
}
