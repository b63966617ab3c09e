package decode

import (
	"cmp"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
)

// weaver makes a lattice after a search that kept one token in each state.
//
// It works back from the end. For each word end that the lattice reaches, it runs
// the word's models backwards to score every time at which the word could have
// begun, and joins it to the best few words that the search saw end at those
// times, each at its best time. That is the word-pair approximation that several
// tokens in each state would give, but its cost follows the size of the lattice
// and not that of the search.
type weaver struct {
	*Decoder
	// firsts[t] is the first record made after t frames; bestEnds[t] their best score.
	firsts   []int32
	bestEnds []float64
	needed   []bool
	words    []int32 // of each ending of wordsOf
	wordsOf  *Graph
	joins    []join
	best     []join // for the present word end, best first
	floor    float64
	ceiling  float64 // of a scaled language score

	units, heads  []int32
	tail, a, b    []float64
	later, sooner []float64
}

// tieBreak keeps the search's own path ahead of one that ties with it.
const tieBreak = 1e-5

// join says that one record may follow another.
type join struct {
	from, to        int32
	language, total float64
}

func (w *weaver) weave(d *Decoder, r *Result, last int32) {
	w.Decoder = d
	s := &d.search
	records := s.history.records
	w.index()
	w.joins = w.joins[:0]
	w.needed = resize(w.needed, len(records))
	clear(w.needed)
	end := int32(len(records))
	if r.Partial {
		w.best = append(w.best[:0], join{from: last, to: end})
	} else {
		w.best, w.floor = w.best[:0], r.Score-w.beam()
		for i := w.firsts[s.frame]; i < end; i++ {
			if e := &s.graph.endings[records[i].ending]; e.rights == nil || e.rights[0] {
				w.offer(i, end, endNode, 0)
			}
		}
	}
	w.keep()
	for at := end - 1; at > 0; at-- {
		if w.needed[at] {
			w.predecessors(at)
			w.keep()
		}
	}
	w.build(r)
}

func (w *weaver) beam() float64 {
	if beam := w.search.settings.Beam; beam > 0 {
		return beam
	}
	return widestBeam
}

func (w *weaver) index() {
	s := &w.search
	if w.wordsOf != s.graph {
		w.wordsOf, w.words = s.graph, w.words[:0]
		for i := range s.graph.endings {
			w.words = append(w.words, s.graph.endings[i].word)
		}
	}
	w.firsts, w.bestEnds = resize(w.firsts, s.frame+2), resize(w.bestEnds, s.frame+1)
	at := 0
	for t := range w.bestEnds {
		w.firsts[t], w.bestEnds[t] = int32(at), math.Inf(-1)
		for ; at < len(s.history.records) && int(s.history.records[at].frame) == t; at++ {
			w.bestEnds[t] = max(w.bestEnds[t], s.history.records[at].score)
		}
	}
	w.firsts[s.frame+1] = int32(at)
	w.ceiling = s.settings.Scale * s.graph.net.ceiling
}

func (w *weaver) keep() {
	for _, j := range w.best {
		w.needed[j.from] = true
	}
	w.joins = append(w.joins, w.best...)
}

// predecessors finds the best few words before a record. The search's own choice
// is always among them.
func (w *weaver) predecessors(at int32) {
	s := &w.search
	to := &s.history.records[at]
	e := &s.graph.endings[to.ending]
	own := &s.graph.endings[s.history.records[to.previous].ending]
	w.best = append(w.best[:0], join{to.previous, at, w.language.between(own.word, e.word), to.score})
	if s.settings.Predecessors == 1 {
		return
	}
	w.floor = to.score - w.beam()
	last := s.settings.PronunciationScale * e.logProb
	if !e.optional {
		last += s.settings.Penalty
	}
	// tail[k] scores the rest of the word from k frames before its end.
	w.tail = append(w.tail[:0], last)
	split := 0
	w.heads = append(w.heads[:0], 0)
	if e.heads != nil && e.head >= 0 {
		split, w.heads = e.head+1, append(w.heads[:0], e.heads...)
		slices.Sort(w.heads)
		w.heads = slices.Compact(w.heads)
	}
	w.tail = append(w.tail[:0], w.back(e.units[split:], w.tail, int(to.frame))...)
	for _, head := range w.heads {
		if head >= 0 {
			w.units = e.unitsWith(head, w.units)
			w.offerStarts(at, head, w.back(w.units[:split], w.tail, int(to.frame)))
		}
	}
}

// offerStarts tries the words that end where the word of a record could begin.
func (w *weaver) offerStarts(at, head int32, starts []float64) {
	s := &w.search
	records := s.history.records
	e := &s.graph.endings[records[at].ending]
	backedOff := float64(dead)
	for _, l := range s.graph.net.nodes[e.word].entering {
		if !w.language.spread {
			break
		}
		if s.graph.net.nodes[l.to].prons == nil {
			backedOff = larger(backedOff, s.settings.Scale*(float64(l.logProb)+s.graph.net.nullCeiling))
		}
	}
	try := func(k int) {
		t := int(records[at].frame) - k
		first, end := w.firsts[t], min(w.firsts[t+1], at)
		if first >= end || w.bestEnds[t]+starts[k]+w.ceiling < w.floor {
			return
		}
		// Most words can reach this one only by backing off, and score far too little for that.
		rest := starts[k]
		for i, r := range records[first:end] {
			ceiling := backedOff
			if w.language.direct[w.words[r.ending]] > dead || !w.language.spread {
				ceiling = w.ceiling
			}
			if r.score+rest+ceiling < w.floor {
				continue
			}
			if h, ok := e.headAfter(&s.graph.endings[r.ending]); ok && h == head {
				w.offer(first+int32(i), at, e.word, rest)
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
func (w *weaver) offer(from, to, word int32, rest float64) {
	s := &w.search
	wordOf := func(record int32) int32 { return w.words[s.history.records[record].ending] }
	language := w.language.between(wordOf(from), word)
	j := join{from, to, language, s.history.records[from].score + rest + s.settings.Scale*language}
	if !(j.total >= w.floor) {
		return
	}
	fixed := count(word != endNode) // the search's own choice stays first
	if fixed > 0 {
		j.total = min(j.total, w.best[0].total-tieBreak)
	}
	// A word keeps its best time at each of its two best endings: pronunciations, or contexts.
	rival, seen := -1, 0
	for i, b := range w.best {
		if wordOf(b.from) != wordOf(from) {
			continue
		}
		if seen++; seen == 2 || s.history.records[b.from].ending == s.history.records[from].ending {
			rival = i
			break
		}
	}
	if rival >= 0 {
		if w.best[rival].total >= j.total {
			return
		}
		w.best = slices.Delete(w.best, rival, rival+1)
	}
	i := len(w.best)
	for i > fixed && w.best[i-1].total < j.total {
		i--
	}
	w.best = slices.Insert(w.best, i, j)
	words := 0
	for i, b := range w.best {
		words += count(!slices.ContainsFunc(w.best[:i], func(a join) bool { return wordOf(a.from) == wordOf(b.from) }))
		if words == s.settings.Predecessors {
			w.best, w.floor = w.best[:i+1], b.total
			break
		}
	}
}

// back runs models backwards. exits[k] scores leaving the last of them k frames
// before end, and the result likewise scores entering the first.
func (w *weaver) back(units []int32, exits []float64, end int) []float64 {
	for _, u := range slices.Backward(units) {
		w.a = w.backThrough(w.search.units[u], exits, end, w.a[:0])
		exits, w.a, w.b = w.a, w.b, w.a
	}
	return exits
}

func (w *weaver) backThrough(u *topology, exits []float64, end int, entries []float64) []float64 {
	s, none := &w.search, math.Inf(-1)
	// later[i] scores being in state i for the frame after the present boundary.
	later, sooner := resize(w.later, len(u.states)), resize(w.sooner, len(u.states))
	w.later, w.sooner = later, sooner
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
		least := w.floor - s.bests[end-k]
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

func (w *weaver) build(r *Result) {
	s := &w.search
	records := s.history.records
	seconds := func(frames int) float64 { return float64(int64(frames)*r.Period) / 1e7 }
	l := lattice.New(r.Name)
	l.LanguageScale, l.PronunciationScale, l.WordPenalty = s.settings.Scale, s.settings.PronunciationScale, s.settings.Penalty
	l.Stated = lattice.AcousticScores | lattice.LanguageScores
	nodeOf := map[int32]int{0: 0}
	l.Nodes = append(l.Nodes, lattice.Node{})
	for at := int32(1); int(at) < len(records); at++ {
		if w.needed[at] {
			node := lattice.Node{Time: seconds(int(records[at].frame))}
			if e := &s.graph.endings[records[at].ending]; !e.optional {
				node.Word, node.Variant = e.pron.Word, e.number
			}
			nodeOf[at], l.Nodes = len(l.Nodes), append(l.Nodes, node)
		}
	}
	l.End, nodeOf[int32(len(records))] = len(l.Nodes), len(l.Nodes)
	l.Nodes = append(l.Nodes, lattice.Node{Time: seconds(r.Frames)})
	slices.SortFunc(w.joins, func(a, b join) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.from, b.from)) })
	l.Arcs, r.arcWords = make([]lattice.Arc, len(w.joins)), make([]Word, len(w.joins))
	for i, j := range w.joins {
		l.Arcs[i] = lattice.Arc{From: nodeOf[j.from], To: nodeOf[j.to], Language: j.language}
		if int(j.to) == len(records) {
			continue
		}
		word := w.word(&records[j.from], &records[j.to], j.language, j.total-records[j.from].score)
		a := &l.Arcs[i]
		r.arcWords[i], a.Acoustic, a.Pronunciation = word, word.Acoustic, s.graph.endings[records[j.to].ending].logProb
	}
	r.Lattice = l
	r.SpellSegments(LabelStyle{Phones: true})
}
