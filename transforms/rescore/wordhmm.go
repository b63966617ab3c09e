package rescore

import (
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/transforms/score"
)

// The published starting values: the share of the lexicon's phones in a state,
// and the chance of staying in it or of skipping one.
const (
	canonicalShare = 0.99
	slip           = 0.05
)

// How many counts a word's starting model is worth: the published one, and the
// much better one that the channel gives.
const (
	canonicalPrior = 5
	channelPrior   = 30
)

// The least probabilities. That of a phone is one that HTK's discrete models can hold.
const (
	phoneFloor = 2e-6
	moveFloor  = 1e-30
)

// wordHMM holds log probabilities. State 0 is the entry, and the last the exit.
type wordHMM struct {
	emit  [][]float32 // for each emitting state
	moves [][]float32 // for each state but the exit
}

// place is what the pronunciations of a word have at one state.
type place []unit

// places aligns each pronunciation with the longest. A phone that has no
// counterpart there is left to the self-loops.
func (w *word) places() []place {
	spell := func(v []unit) []string {
		names := make([]string, len(v))
		for i := range v {
			names[i] = strconv.Itoa(v[i].phone)
		}
		return names
	}
	places := make([]place, w.States())
	longest := slices.IndexFunc(w.variants, func(v []unit) bool { return len(v) == len(places) })
	for _, v := range w.variants {
		state, next := 0, 0
		for _, pair := range score.Unit.Align(spell(w.variants[longest]), spell(v)) {
			if pair.Ref != "" && pair.Hyp != "" && !slices.ContainsFunc(places[state], func(u unit) bool { return u.phone == v[next].phone }) {
				places[state] = append(places[state], v[next])
			}
			state, next = state+min(len(pair.Ref), 1), next+min(len(pair.Hyp), 1)
		}
	}
	return places
}

func (r *Rescorer) wordHMMs(w *word) (canonical, trained *wordHMM) {
	places := w.places()
	emit, moves := canonicalHMM(places, r.channel.size)
	canonical, prior := newWordHMM(emit, moves), float64(canonicalPrior)
	if r.Model.Method == rescorer.Combined {
		emit, moves = r.channel.wordHMM(places)
		prior = channelPrior
	}
	for i, counts := range w.Heard {
		emit[i] = smooth(dense(counts, r.channel.size), emit[i], prior)
	}
	for i, counts := range w.Moves {
		moves[i] = smooth(dense(counts, len(places)+2), moves[i], prior)
	}
	return canonical, newWordHMM(emit, moves)
}

func newWordHMM(emit, moves [][]float64) *wordHMM {
	h := &wordHMM{}
	for _, p := range emit {
		for i := range p {
			p[i] = max(p[i], phoneFloor)
		}
		h.emit = append(h.emit, logs(p))
	}
	for from, p := range moves {
		for to := max(from, 1); to < len(p); to++ {
			p[to] = max(p[to], moveFloor)
		}
		h.moves = append(h.moves, logs(p))
	}
	return h
}

// canonicalHMM is section 3.2 of Gruhn, Markov and Nakamura.
func canonicalHMM(places []place, phones int) (emit, moves [][]float64) {
	for _, p := range places {
		share, row := 1.0, make([]float64, phones)
		if len(p) < phones {
			share, row = canonicalShare, slices.Repeat([]float64{(1 - canonicalShare) / float64(phones-len(p))}, phones)
		}
		for _, u := range p {
			row[u.phone] = share / float64(len(p))
		}
		emit = append(emit, row)
	}
	for from := range len(places) + 1 {
		row := make([]float64, len(places)+2)
		if from > 0 {
			row[from] = slip
		}
		for to := from + 2; to < len(row); to++ {
			row[to] = math.Pow(slip, float64(to-from-1))
		}
		row[from+1] = 1 - sum(row)
		moves = append(moves, row)
	}
	return emit, moves
}

// wordHMM makes a model of the channel's confusions, so that unseen words gain too.
func (c *channel) wordHMM(places []place) (emit, moves [][]float64) {
	stay, skip := make([]float64, len(places)+2), make([]float64, len(places)+2)
	for i, p := range places {
		row, share := make([]float64, c.size), 1/float64(len(p))
		for _, u := range p {
			further := c.further[u.phone]
			stay[i+1] += share * (1 - further[c.size])
			skip[i+1] += share * u.heard[c.size]
			for phone := range row {
				row[phone] += share * (further[c.size]*u.heard[phone]/(1-u.heard[c.size]) + further[phone])
			}
		}
		emit = append(emit, row)
	}
	for from := range len(places) + 1 {
		row, onward := make([]float64, len(places)+2), 1-stay[from]
		row[from] = stay[from]
		for to := from + 1; to < len(row); to++ {
			row[to], onward = onward*(1-skip[to]), onward*skip[to]
		}
		moves = append(moves, row)
	}
	return emit, moves
}

// advance moves the Viterbi scores of the entry and the states over one phone.
func (h *wordHMM) advance(scores []float32, phone int) {
	for to := len(h.emit); to > 0; to-- {
		scores[to] = h.into(scores[:to+1], to) + h.emit[to-1][phone]
	}
	scores[0] = minusInfinity
}

func (h *wordHMM) into(scores []float32, to int) float32 {
	best := minusInfinity
	for from, s := range scores {
		best = higher(best, s+h.moves[from][to])
	}
	return best
}

func (h *wordHMM) start(buffer []float32) []float32 {
	scores := slices.Grow(buffer[:0], len(h.moves))[:len(h.moves)]
	fill(scores, minusInfinity)
	scores[0] = 0
	return scores
}

// exit returns the score of ending the word now.
func (h *wordHMM) exit(scores []float32) float32 { return h.into(scores, len(h.moves)) }

// align returns the state of each token on the best path, from 1.
func (h *wordHMM) align(tokens []token) []int {
	rows := [][]float32{h.start(nil)}
	for i, t := range tokens {
		rows = append(rows, slices.Clone(rows[i]))
		h.advance(rows[i+1], t.phone)
	}
	states, to := make([]int, len(tokens)), len(h.moves)
	for i := range slices.Backward(tokens) {
		row := rows[i+1]
		for from := range min(to+1, len(row)) {
			if row[from]+h.moves[from][to] > row[states[i]]+h.moves[states[i]][to] {
				states[i] = from
			}
		}
		to = states[i]
	}
	return states
}

// discreteScale turns a log probability into HTK's short integer.
const discreteScale = -2371.8

// WordModels returns the word HMMs as discrete models, named by their words.
// Codebook entry i is Model.Phones[i-1].
func (r *Rescorer) WordModels() *hmm.Set {
	set := &hmm.Set{FeatureKind: feature.Discrete, StreamWidths: []int{1}, List: &hmm.List{}}
	for _, entry := range r.Model.Words {
		name := string(entry.Name)
		if r.Silent(name) {
			continue
		}
		h := r.word(name).trained
		size := len(h.moves) + 1
		m := &hmm.Model{Name: name, Transitions: &hmm.Transitions{Size: size, Values: make([]float32, size*size)}}
		for from, row := range h.moves {
			for to, logProb := range row {
				m.Transitions.Row(from)[to] = float32(math.Exp(float64(logProb)))
			}
		}
		for _, row := range h.emit {
			discrete := make([]int16, len(row))
			for i, logProb := range row {
				discrete[i] = int16(math.Round(discreteScale * float64(logProb)))
			}
			m.States = append(m.States, &hmm.State{Streams: []hmm.Mixture{{Discrete: discrete}}})
		}
		set.Models, set.List.Entries = append(set.Models, m), append(set.List.Entries, hmm.ListEntry{Logical: name, Physical: name})
	}
	return set
}
