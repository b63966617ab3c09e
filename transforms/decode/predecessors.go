package decode

import (
	"math"
	"slices"
)

// This file finds the words that may come before one word of a lattice.

// predecessors finds the best few words before a record. The search's own choice
// is always among them.
func (lb *latticeBuilder) predecessors(at int32) {
	s := &lb.search
	to := &s.history.records[at]
	g, v := s.graph, &s.graph.variants[to.variant]
	lb.best = append(lb.best[:0], join{to.previous, at, lb.language.between(s.history.records[to.previous].word, to.word), to.score})
	if s.settings.Predecessors == 1 {
		return
	}
	lb.floor = to.score + lb.behind[at] - lb.beam()
	lb.bound(to.word)
	// tail[k] scores the rest of the word from k frames before its end.
	lb.tail = append(lb.tail[:0], float64(weights{0, s.settings.PronunciationScale, s.settings.Penalty}.cost(v)))
	slack := -min(float64(to.ahead), 0)
	for i := len(v.segments) - 1; i > 0; i-- {
		lb.tail = append(lb.tail[:0], lb.back(g.run(g.placing(v, i, 0, to.right)), lb.tail, int(to.frame), slack)...)
		slack = 0
	}
	lb.headAfter = lb.headAfter[:0]
	for left := 0; left == 0 || g.across && left < len(g.contexts); left++ {
		lb.headAfter = append(lb.headAfter, g.head(to.ending, context(left)))
	}
	for i, head := range lb.headAfter {
		if head != noRun && !slices.Contains(lb.headAfter[:i], head) {
			lb.offerStarts(at, head, lb.back(head, lb.tail, int(to.frame), slack))
		}
	}
}

// bound sets the ceilings for the ways into a word.
func (lb *latticeBuilder) bound(word int32) {
	net, scale := lb.search.graph.net, lb.search.settings.Scale
	anyWord, null := net.ceilings()
	if lb.ceiling, lb.backedOff = scale*anyWord, scale*anyWord; !lb.language.setTarget(word) {
		return
	}
	lb.ceiling, lb.backedOff = dead, dead
	for _, l := range net.entering()(word) {
		if net.nodes[l.to].prons == nil {
			lb.backedOff = larger(lb.backedOff, scale*(float64(l.logProb)+null))
		}
		lb.ceiling = larger(lb.ceiling, larger(lb.backedOff, scale*float64(l.logProb)))
	}
}

// ranking returns the records made after some frames, roughly from the best: by their whole steps behind it.
func (lb *latticeBuilder) ranking(frames int) []rankedEnd {
	first, end := lb.firsts[frames], lb.firsts[frames+1]
	ranked := lb.ranked[first:end]
	if len(ranked) == 0 || ranked[0].record >= 0 {
		return ranked
	}
	const ranks = 64
	var places [ranks + 1]int32
	records, best := lb.search.history.records[first:end], lb.bestEnds[frames]
	rank := func(r *record) int { return min(int((best-r.score)*(1.0/rankStep)), ranks-1) }
	for i := range records {
		places[rank(&records[i])+1]++
	}
	for i := range ranks {
		places[i+1] += places[i]
	}
	for i := range records {
		r := rank(&records[i])
		ranked[places[r]] = rankedEnd{first + int32(i), records[i].word, float32(r) * rankStep}
		places[r]++
	}
	return ranked
}

// offerStarts tries the words that end where the word of a record could begin.
func (lb *latticeBuilder) offerStarts(at, head int32, starts []float64) {
	s := &lb.search
	records := s.history.records
	e := records[at].ending
	onset, _ := s.graph.sides(e)
	try := func(k int) {
		t := int(records[at].frame) - k
		best := lb.bestEnds[t] + starts[k]
		if best+lb.ceiling < lb.floor {
			return
		}
		for _, r := range lb.ranking(t) {
			// Most words can reach this one only by backing off, and score far too little for that.
			if spare := best - float64(r.behind) - lb.floor; spare+lb.ceiling < 0 {
				return
			} else if spare+lb.backedOff < 0 && lb.language.direct[r.word] == dead || r.record >= at {
				continue
			}
			from := records[r.record].ending
			if _, left := s.graph.sides(from); lb.headAfter[left] == head && s.graph.serves(from, onset) {
				lb.offer(r.record, at, e.word, starts[k])
			}
		}
	}
	// The search's own start is the likeliest to raise the floor.
	own := int(records[at].frame - records[records[at].previous].frame)
	if own < len(starts) {
		try(own)
	}
	for k := range starts {
		if k != own {
			try(k)
		}
	}
}

// offer considers one record as a predecessor of a word that scores rest.
func (lb *latticeBuilder) offer(from, to, word int32, rest float64) {
	s := &lb.search
	wordOf := func(record int32) int32 { return s.history.records[record].word }
	language := lb.language.between(wordOf(from), word)
	j := join{from, to, language, s.history.records[from].score + rest + s.settings.Scale*language}
	if !(j.total >= lb.floor) {
		return
	}
	fixed := count(word != endNode) // the search's own choice stays first
	if fixed > 0 {
		j.total = min(j.total, lb.best[0].total-tieBreak)
	}
	// A word keeps its best time at each of its two best endings: pronunciations, or contexts.
	same, seen := -1, 0
	for i, b := range lb.best {
		if wordOf(b.from) != wordOf(from) {
			continue
		}
		if seen++; seen == 2 || s.history.records[b.from].ending == s.history.records[from].ending {
			same = i
			break
		}
	}
	if same >= 0 {
		if lb.best[same].total >= j.total {
			return
		}
		lb.best = slices.Delete(lb.best, same, same+1)
	}
	i := len(lb.best)
	for i > fixed && lb.best[i-1].total < j.total {
		i--
	}
	lb.best = slices.Insert(lb.best, i, j)
	words := 0
	for i, b := range lb.best {
		words += count(!slices.ContainsFunc(lb.best[:i], func(a join) bool { return wordOf(a.from) == wordOf(b.from) }))
		if words == s.settings.Predecessors {
			lb.best, lb.floor = lb.best[:i+1], b.total
			break
		}
	}
}

// back runs models backwards. exits[k] scores leaving the last of them k frames
// before end, and the result likewise scores entering the first.
func (lb *latticeBuilder) back(run int32, exits []float64, end int, slack float64) []float64 {
	for _, u := range slices.Backward(lb.search.graph.runs[run]) {
		lb.a = lb.backThrough(lb.search.units[u], exits, end, slack, lb.a[:0])
		exits, lb.a, lb.b = lb.a, lb.b, lb.a
	}
	return exits
}

func (lb *latticeBuilder) backThrough(u *topology, exits []float64, end int, slack float64, entries []float64) []float64 {
	s, none := &lb.search, math.Inf(-1)
	// later[i] scores being in state i for the frame after the present boundary.
	later, sooner := resize(lb.later, len(u.states)), resize(lb.sooner, len(u.states))
	lb.later, lb.sooner = later, sooner
	for i := range later {
		later[i] = none
	}
	for k, alive := 0, false; k <= end && (alive || k < len(exits)); k++ {
		exit := none
		if k < len(exits) {
			exit = exits[k]
		}
		entry := exit + u.tee
		for _, tr := range u.entries {
			entry = larger(entry, tr.logProb+later[tr.to])
		}
		if entries = append(entries, entry); k == end {
			break
		}
		for i := range sooner {
			sooner[i] = none
		}
		for _, tr := range u.leaves {
			sooner[tr.from] = exit + tr.logProb
		}
		for _, tr := range u.inner {
			sooner[tr.from] = larger(sooner[tr.from], tr.logProb+later[tr.to])
		}
		// No path to here scored above the search's best.
		least := lb.floor - s.bests[end-k] - slack
		alive = false
		for i, score := range sooner {
			if sooner[i] = none; score >= least {
				sooner[i], alive = score+s.scores.at(u.states[i], end-k-1), true
			}
		}
		later, sooner = sooner, later
	}
	return entries
}

// larger is max without its care for NaN.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
