package rescore

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

// scoredWord is one spoken word of a hypothesis, with the scores before and after it.
type scoredWord struct {
	table        *spans
	begin, end   window
	begun, ended column
}

// prefixScorer scores hypotheses one after another, and reuses the words with which
// each begins as the last did.
type prefixScorer struct {
	*utteranceScorer
	prefix []scoredWord // after a first that stands for the start
	last   int          // the position at which the last word ends on the best path
}

func (us *utteranceScorer) prefixScorer() *prefixScorer {
	return &prefixScorer{utteranceScorer: us, prefix: []scoredWord{{ended: column{scores: []float64{0}}}}}
}

// total returns the weighted score of the best division of the tokens.
func (w *prefixScorer) total(words []nbest.Word) float64 {
	n := 1
	for i := range words {
		s := scoredWord{table: w.table(words[i].Name)}
		if s.table == nil {
			continue
		}
		before := w.prefix[n-1].ended
		s.begin, s.end = w.near(words[i].Start), w.near(words[i].End)
		// Times that go backwards must not shut out every path.
		s.begin = window{max(s.begin.low, before.low), max(s.begin.high, before.high())}
		s.end = window{s.begin.low, max(s.end.high, s.begin.high)}
		if n >= len(w.prefix) || w.prefix[n].table != s.table || w.prefix[n].begin != s.begin || w.prefix[n].end != s.end {
			s.begun, s.ended = w.afterPause(before, s.begin), w.newColumn(s.end)
			w.say(s.table, s.begun, s.ended, 0)
			w.prefix = append(w.prefix[:n], s)
		}
		n++
	}
	w.prefix = w.prefix[:n]
	var best float64
	w.last, best = w.bestPause(w.prefix[n-1].ended, len(w.tokens), true)
	return best
}

// bestPause returns where the best pause up to a position begins, and the score after it.
func (us *utteranceScorer) bestPause(ended column, to int, last bool) (from int, best float64) {
	best = math.Inf(-1)
	for at := ended.low; at <= min(to, ended.high()); at++ {
		if score := ended.at(at) + us.pause(at, to, last); score > best {
			from, best = at, score
		}
	}
	return from, best
}

// segment is a word or, if table is nil, a pause, with its share of the tokens.
type segment struct {
	table      *spans
	start, end int
	sort       int // of a pause
}

// segments returns the best division for the latest hypothesis, last segment first.
func (w *prefixScorer) segments() []segment {
	segments := []segment{{start: w.last, end: len(w.tokens), sort: edgePause}}
	end := w.last
	for n, s := range slices.Backward(w.prefix[1:]) {
		start, best := end, math.Inf(-1)
		for at := s.begun.low; at <= min(end, s.begun.high()); at++ {
			if row := w.row(s.table, at, end); len(row) > end-at {
				if score := s.begun.at(at) + float64(row[end-at].total); score > best {
					start, best = at, score
				}
			}
		}
		from, _ := w.bestPause(w.prefix[n].ended, start, false)
		segments = append(segments, segment{table: s.table, start: start, end: end}, segment{start: from, end: start, sort: sortOf(from, false)})
		end = from
	}
	return segments
}

// scores returns the separate scores of the best division.
func (w *prefixScorer) scores(words []nbest.Word) (s Scores) {
	w.total(words)
	for _, p := range w.segments() {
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
	h := r.scorer(tokenise(phones, r.phones), weights)
	h.all = true
	untimed := make([]nbest.Word, len(words))
	for i, name := range words {
		untimed[i].Name = name
	}
	return h.prefixScorer().scores(untimed)
}
