package rescore

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

// stage is one spoken word of a hypothesis, with the scores before and after it.
type stage struct {
	table        *spans
	begin, end   window
	begun, ended front
}

// walk scores hypotheses one after another, and reuses the words with which
// each begins as the last did.
type walk struct {
	*hearing
	stages []stage // after a first that stands for the start
	last   int     // the position at which the last word ends on the best path
}

func (h *hearing) walk() *walk {
	return &walk{hearing: h, stages: []stage{{ended: front{scores: []float64{0}}}}}
}

// total returns the weighted score of the best division of the tokens.
func (w *walk) total(words []nbest.Word) float64 {
	n := 1
	for i := range words {
		s := stage{table: w.table(words[i].Name)}
		if s.table == nil {
			continue
		}
		before := w.stages[n-1].ended
		s.begin, s.end = w.near(words[i].Start), w.near(words[i].End)
		// Times that go backwards must not shut out every path.
		s.begin = window{max(s.begin.low, before.low), max(s.begin.high, before.high())}
		s.end = window{s.begin.low, max(s.end.high, s.begin.high)}
		if n >= len(w.stages) || w.stages[n].table != s.table || w.stages[n].begin != s.begin || w.stages[n].end != s.end {
			s.begun, s.ended = w.afterPause(before, s.begin), w.newFront(s.end)
			w.say(s.table, s.begun, s.ended, 0)
			w.stages = append(w.stages[:n], s)
		}
		n++
	}
	w.stages = w.stages[:n]
	var best float64
	w.last, best = w.bestPause(w.stages[n-1].ended, len(w.tokens), true)
	return best
}

// bestPause returns where the best pause up to a position begins, and the score after it.
func (h *hearing) bestPause(ended front, to int, last bool) (from int, best float64) {
	best = math.Inf(-1)
	for at := ended.low; at <= min(to, ended.high()); at++ {
		if score := ended.at(at) + h.pause(at, to, last); score > best {
			from, best = at, score
		}
	}
	return from, best
}

// piece is a word or, if table is nil, a pause, with its share of the tokens.
type piece struct {
	table      *spans
	start, end int
	sort       int // of a pause
}

// pieces returns the best division for the latest hypothesis, last piece first.
func (w *walk) pieces() []piece {
	pieces := []piece{{start: w.last, end: len(w.tokens), sort: edgePause}}
	end := w.last
	for n, s := range slices.Backward(w.stages[1:]) {
		start, best := end, math.Inf(-1)
		for at := s.begun.low; at <= min(end, s.begun.high()); at++ {
			if row := w.row(s.table, at, end); len(row) > end-at {
				if score := s.begun.at(at) + float64(row[end-at].total); score > best {
					start, best = at, score
				}
			}
		}
		from, _ := w.bestPause(w.stages[n].ended, start, false)
		pieces = append(pieces, piece{table: s.table, start: start, end: end}, piece{start: from, end: start, sort: sortOf(from, false)})
		end = from
	}
	return pieces
}

// scores returns the separate scores of the best division.
func (w *walk) scores(words []nbest.Word) (s Scores) {
	w.total(words)
	for _, p := range w.pieces() {
		switch pause := w.channel.pauses[p.sort]; {
		case p.table != nil:
			best := w.row(p.table, p.start, p.end)[p.end-p.start]
			s.Channel, s.Words, s.Canonical = s.Channel+float64(best.channel), s.Words+float64(best.words), s.Canonical+float64(best.canonical)
		case p.start == p.end:
			s.Pauses += float64(pause.empty)
		default:
			s.Pauses += float64(pause.open)
			for _, t := range w.tokens[p.start:p.end] {
				s.Pauses += w.inPause(p.sort, t)
			}
		}
	}
	return s
}

// Score returns the scores of a word sequence for the division of the phones
// that is best under the given weights.
func (r *Rescorer) Score(words []string, phones []transcript.Label, weights rescorer.Weights) Scores {
	h := r.hear(tokenise(phones, r.phones), weights)
	h.all = true
	untimed := make([]nbest.Word, len(words))
	for i, name := range words {
		untimed[i].Name = name
	}
	return h.walk().scores(untimed)
}
