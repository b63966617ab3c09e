package decode

import "math"

// isWide, as the last token of a cell, says that the second is a place in wideStates.
const isWide token = math.MinInt64

// wideStates holds the tokens of the active models that are not plain.
type wideStates struct {
	size    int // the most states in a model
	tokens  []token
	free    []token
	scratch []token
}

func (w *wideStates) reset(units []topology) {
	w.size, w.tokens, w.free = 0, w.tokens[:0], w.free[:0]
	for i := range units {
		w.size = max(w.size, len(units[i].states))
	}
	w.scratch = resize(w.scratch, w.size)
	clear(w.scratch)
}

func (w *wideStates) at(place token) []token { return w.tokens[place:][:w.size] }

func (w *wideStates) release(place token) {
	clear(w.at(place))
	w.free = append(w.free, place)
}

func (w *wideStates) take() token {
	if n := len(w.free) - 1; n >= 0 {
		place := w.free[n]
		w.free = w.free[:n]
		return place
	}
	w.tokens = append(w.tokens, make([]token, w.size)...)
	return token(len(w.tokens) - w.size)
}

// advance takes a model of any shape through one frame.
func (w *wideStates) advance(u *topology, cell *[4]token, emit []token) (top, out token) {
	if cell[3] != isWide {
		cell[1], cell[3] = w.take(), isWide
	}
	states, next := w.at(cell[1]), w.scratch
	for i := range u.entries {
		next[u.entries[i].to] = cell[0] + u.entries[i].weight
	}
	for i := range u.inner {
		tr := &u.inner[i]
		next[tr.to] = max(next[tr.to], states[tr.from]+tr.weight)
	}
	for i, state := range u.states {
		states[i], next[i] = next[i]+emit[state], 0
		top = max(top, states[i])
	}
	for i := range u.leaves {
		out = max(out, states[u.leaves[i].from]+u.leaves[i].weight)
	}
	cell[0] = 0
	return top, out
}
