package rescore

import (
	"math"
	"slices"
	"sort"

	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

var minusInfinity = float32(math.Inf(-1))

// higher is max without its care for NaN, which is slow.
func higher[T float32 | float64](a, b T) T {
	if b > a {
		return b
	}
	return a
}

func fill[T float32 | float64](v []T, x T) {
	for i := range v {
		v[i] = x
	}
}

// How far, in seconds, a word may reach beyond its times for its phones.
const (
	exactSlack = 0.1
	looseSlack = 1.5
)

// token is a recognised phone.
type token struct {
	phone      int
	class      int // of its duration; negative if unknown
	start, end float32
}

// durationClass counts the bounds, in seconds, that a duration exceeds.
func durationClass(seconds float64) int {
	class, _ := slices.BinarySearch([]float64{0.045, 0.065, 0.095, 0.135, 0.195, 0.285}, seconds)
	return class
}

func tokenise(labels []transcript.Label, phones map[string]int) []token {
	tokens := make([]token, 0, len(labels))
	for i := range labels {
		l := &labels[i]
		phone, ok := phones[l.Name]
		if !ok {
			phone, ok = phones[basePhone(l.Name)]
		}
		t := token{phone: phone, class: -1}
		if l.Start >= 0 && l.End > l.Start {
			t.class, t.start, t.end = durationClass((l.End - l.Start).Seconds()), float32(l.Start.Seconds()), float32(l.End.Seconds())
		}
		if ok {
			tokens = append(tokens, t)
		}
	}
	return tokens
}

// Codebook returns the entries of [Rescorer.WordModels] for recognised phones.
func (r *Rescorer) Codebook(phones []transcript.Label) []int {
	var entries []int
	for _, t := range tokenise(phones, r.phones) {
		entries = append(entries, t.phone+1)
	}
	return entries
}

// Scores are the log probabilities of recognised phones given a hypothesis. The
// fields match the pronunciation weights of [rescorer.Weights].
type Scores struct{ Channel, Words, Canonical, Pauses float64 }

// span scores one word against a run of tokens.
type span struct{ total, channel, words, canonical float32 }

// spans holds, for each start, a word's spans by length. Rows are made on demand.
type spans struct {
	word *word // nil if unknown
	rows [][]span
}

// utteranceScorer is the work on one utterance. A position is a number of tokens heard.
type utteranceScorer struct {
	*Rescorer
	tokens  []token
	weights rescorer.Weights
	all     bool    // also compute the scores that have no weight
	slack   float32 // negative if times are not used
	tables  map[string]*spans
	// paused has, for each sort of pause, the weighted scores of all tokens before each position.
	paused      [2][]float64
	empty, open [2]float64

	scratch []float32
	spare   []span
	cells   []float64
}

func (r *Rescorer) scorer(tokens []token, w rescorer.Weights) *utteranceScorer {
	us := &utteranceScorer{Rescorer: r, tokens: tokens, weights: w, slack: -1, tables: map[string]*spans{}}
	for sort, p := range r.channel.pauses {
		us.paused[sort] = make([]float64, len(tokens)+1)
		for i, t := range tokens {
			us.paused[sort][i+1] = us.paused[sort][i] + w.Pauses*us.inPause(sort, t)
		}
		us.empty[sort], us.open[sort] = w.Pauses*float64(p.empty), w.Pauses*float64(p.open)
	}
	return us
}

func (us *utteranceScorer) inPause(sort int, t token) float64 {
	return float64(us.channel.pauses[sort].each[t.phone] + us.channel.duration(us.channel.size+sort, t, true))
}

// useTimes confines words to the phones near their times, given when the last
// word ends. Times that do not fit, as with another frame shift, are not used.
func (us *utteranceScorer) useTimes(end float64, loose bool) {
	for i, t := range us.tokens {
		if t.class < 0 || i > 0 && (t.start < us.tokens[i-1].start || t.end < us.tokens[i-1].end) {
			return
		}
	}
	if n := len(us.tokens); n == 0 || end < 0.6*float64(us.tokens[n-1].end) || end > 2*float64(us.tokens[n-1].end)+1 {
		return
	}
	if us.slack = exactSlack; loose {
		us.slack = looseSlack
	}
}

// window is a range of positions, both ends included.
type window struct{ low, high int }

// near returns the positions at which a word may begin or end, given its time.
func (us *utteranceScorer) near(seconds float64) window {
	if us.slack < 0 || seconds < 0 {
		return window{0, len(us.tokens)}
	}
	t := float32(seconds)
	return window{
		sort.Search(len(us.tokens), func(i int) bool { return us.tokens[i].end > t-us.slack }),
		sort.Search(len(us.tokens), func(i int) bool { return us.tokens[i].start >= t+us.slack }),
	}
}

// table returns a word's spans, or nil if it is silent.
func (us *utteranceScorer) table(name string) *spans {
	t, ok := us.tables[name]
	if !ok {
		if !us.Silent(name) {
			t = &spans{word: us.word(name), rows: make([][]span, len(us.tokens)+1)}
		}
		us.tables[name] = t
	}
	return t
}

// row returns the spans of a word from start, as far as end at most.
func (us *utteranceScorer) row(t *spans, start, end int) []span {
	n := end - start + 1
	if t.word != nil && us.Model.Method != rescorer.WordHMMs {
		n = min(n, 2*len(t.word.trained.emit)+6) // pauses take up the rest
	}
	if n <= 0 {
		return nil
	}
	if len(t.rows[start]) < n {
		if len(us.spare) < n {
			us.spare = make([]span, max(n, 512))
		}
		t.rows[start], us.spare = us.spare[:n:n], us.spare[n:]
		us.score(t.word, us.tokens[start:start+n-1], t.rows[start])
	}
	return t.rows[start][:n]
}

// score fills in a word's span for each prefix of the tokens.
func (us *utteranceScorer) score(w *word, tokens []token, row []span) {
	viterbi := func(model *wordHMM, weight float64, set func(*span, float32)) {
		if weight == 0 && !us.all {
			return
		}
		us.scratch = model.start(us.scratch)
		for i := range row {
			if set(&row[i], model.exit(us.scratch)); i < len(tokens) {
				model.advance(us.scratch, tokens[i].phone)
			}
		}
	}
	if w == nil {
		for i := range row {
			guess := -float32(i+1) * float32(math.Log(float64(us.channel.size+1)))
			row[i] = span{channel: guess, words: guess, canonical: 2 * guess}
		}
	} else {
		for v := 0; v < len(w.variants) && (us.all || us.weights.Channel != 0); v++ {
			us.scratch = us.channel.trellis(us.scratch, w.variants[v], tokens)
			for i, score := range us.scratch[len(us.scratch)-len(row):] {
				if v == 0 || score > row[i].channel {
					row[i].channel = score
				}
			}
		}
		viterbi(w.trained, us.weights.Words, func(s *span, score float32) { s.words = score })
		viterbi(w.canonical, us.weights.Canonical, func(s *span, score float32) { s.canonical = score })
	}
	for i := range row {
		s := &row[i]
		s.total = float32(us.weights.Channel)*s.channel + float32(us.weights.Words)*s.words + float32(us.weights.Canonical)*s.canonical
	}
}

// sortOf says which pause runs from a position, before a word or after the last.
func sortOf(from int, last bool) int {
	if from == 0 || last {
		return edgePause
	}
	return innerPause
}

// pause returns the weighted score of the tokens between two positions.
func (us *utteranceScorer) pause(from, to int, last bool) float64 {
	sort := sortOf(from, last)
	if from == to {
		return us.empty[sort]
	}
	return us.open[sort] + us.paused[sort][to] - us.paused[sort][from]
}

// column is one of the trellis: a score for each position of a window.
type column struct {
	low    int
	scores []float64
}

func (f column) high() int { return f.low + len(f.scores) - 1 }

func (f column) at(position int) float64 {
	if position < f.low || position > f.high() {
		return math.Inf(-1)
	}
	return f.scores[position-f.low]
}

// newColumn returns a column that nothing has reached.
func (us *utteranceScorer) newColumn(w window) column {
	n := max(w.high-w.low+1, 0)
	if len(us.cells) < n {
		us.cells = make([]float64, max(n, 1024))
	}
	f := column{w.low, us.cells[:n:n]}
	us.cells = us.cells[n:]
	fill(f.scores, math.Inf(-1))
	return f
}

// afterPause returns the best scores with which a word can begin in a window,
// given those with which the one before it ended.
func (us *utteranceScorer) afterPause(ended column, w window) column {
	begun, inner := us.newColumn(w), math.Inf(-1)
	for to := ended.low; to <= w.high; to++ {
		here := ended.at(to)
		if to >= w.low {
			best := higher(here+us.pause(to, to, false), inner+us.open[innerPause]+us.paused[innerPause][to])
			begun.scores[to-w.low] = higher(best, ended.at(0)+us.pause(0, to, false))
		}
		if to > 0 {
			inner = higher(inner, here-us.paused[innerPause][to])
		}
	}
	return begun
}

// say raises ended to the scores of saying a word, plus extra, from begun.
func (us *utteranceScorer) say(t *spans, begun, ended column, extra float64) {
	for i, before := range begun.scores {
		if start := begun.low + i; !math.IsInf(before, -1) && start <= ended.high() {
			scores := ended.scores[start-ended.low:]
			for n, s := range us.row(t, start, ended.high()) {
				scores[n] = higher(scores[n], before+extra+float64(s.total))
			}
		}
	}
}
