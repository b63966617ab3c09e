package train

import "github.com/accentkit/accentkit/transforms/gaussian"

// keptShares holds the components' shares of the states that the backward pass scored,
// so that the forward pass need not work them out again.
type keptShares struct {
	// plain says for each state of the bank whether it is a single unweighted mixture of several components.
	plain   []bool
	entries []keptState // the latest block first
	lanes   []gaussian.Lanes
}

type keptState struct{ state, block, from, to int }

// mostKeptShares bounds keptShares.lanes to 8 MB.
const mostKeptShares = 1 << 17

func newKeptShares(bank *gaussian.Bank) keptShares {
	k := keptShares{plain: make([]bool, bank.Len())}
	for i := range k.plain {
		state := bank.State(i)
		k.plain[i] = len(state.Streams) == 1 && state.StreamWeights == nil && len(state.Streams[0].Components) > 1
	}
	return k
}

func (k *keptShares) reset() { k.entries, k.lanes = k.entries[:0], k.lanes[:0] }

// score is [gaussian.Scorer.Score]. The blocks must come in falling order.
func (k *keptShares) score(scorer *gaussian.Scorer, state, block int, dst *gaussian.Lanes) {
	if k.plain == nil || !k.plain[state] || len(k.lanes) > mostKeptShares {
		scorer.Score(state, block, dst)
		return
	}
	from := len(k.lanes)
	k.lanes = append(k.lanes, scorer.Posteriors(state, 0, block, dst)...)
	k.entries = append(k.entries, keptState{state, block, from, len(k.lanes)})
}

// posteriors is [gaussian.Scorer.Posteriors]. The blocks must come in rising order.
func (k *keptShares) posteriors(scorer *gaussian.Scorer, state, stream, block int) []gaussian.Lanes {
	n := len(k.entries)
	for n > 0 && k.entries[n-1].block < block {
		n--
	}
	for k.entries = k.entries[:n]; n > 0 && k.entries[n-1].block == block; n-- {
		if e := &k.entries[n-1]; e.state == state {
			return k.lanes[e.from:e.to]
		}
	}
	var total gaussian.Lanes
	return scorer.Posteriors(state, stream, block, &total)
}
