package decode

import (
	"cmp"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/lattice"
)

// latticeBuilder makes a lattice after a search that kept one token in each state.
//
// It works back from the end. For each word end that the lattice reaches, it runs
// the word's models backwards to score every time at which the word could have
// begun, and joins it to the best few words that the search saw end at those
// times, each at its best time. That is the word-pair approximation that several
// tokens in each state would give, but its cost follows the size of the lattice
// and not that of the search.
type latticeBuilder struct {
	*Decoder
	// firsts[t] is the first record made after t frames; bestEnds[t] their best score.
	firsts      []int32
	bestEnds    []float64
	needed      []bool
	joins       []join
	best        []join // for the present word end, best first
	floor       float64
	ceiling     float64 // of a scaled language score
	nullCeiling float64
	spread      bool
	headAfter   []int32 // for each context, the run of the first segment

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

func (lb *latticeBuilder) build(d *Decoder, r *Result, last int32) {
	lb.Decoder = d
	s := &d.search
	records := s.history.records
	lb.index()
	lb.joins = lb.joins[:0]
	lb.needed = resize(lb.needed, len(records))
	clear(lb.needed)
	end := int32(len(records))
	if r.Partial {
		lb.best = append(lb.best[:0], join{from: last, to: end})
	} else {
		lb.best, lb.floor = lb.best[:0], r.Score-lb.beam()
		for i := lb.firsts[s.frame]; i < end; i++ {
			if s.graph.serves(records[i].ending, 0) {
				lb.offer(i, end, endNode, 0)
			}
		}
	}
	lb.keep()
	for at := end - 1; at > 0; at-- {
		if lb.needed[at] {
			lb.predecessors(at)
			lb.keep()
		}
	}
	lb.assemble(r)
}

func (lb *latticeBuilder) beam() float64 {
	if beam := lb.search.settings.Beam; beam > 0 {
		return beam
	}
	return widestBeam
}

func (lb *latticeBuilder) index() {
	s := &lb.search
	lb.firsts, lb.bestEnds = resize(lb.firsts, s.frame+2), resize(lb.bestEnds, s.frame+1)
	at := 0
	for t := range lb.bestEnds {
		lb.firsts[t], lb.bestEnds[t] = int32(at), math.Inf(-1)
		for ; at < len(s.history.records) && int(s.history.records[at].frame) == t; at++ {
			lb.bestEnds[t] = max(lb.bestEnds[t], s.history.records[at].score)
		}
	}
	lb.firsts[s.frame+1] = int32(at)
	word, null := s.graph.net.ceilings()
	lb.ceiling, lb.nullCeiling = s.settings.Scale*word, null
}

func (lb *latticeBuilder) keep() {
	for _, j := range lb.best {
		lb.needed[j.from] = true
	}
	lb.joins = append(lb.joins, lb.best...)
}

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
	lb.floor, lb.spread = to.score-lb.beam(), lb.language.setTarget(to.word)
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

// offerStarts tries the words that end where the word of a record could begin.
func (lb *latticeBuilder) offerStarts(at, head int32, starts []float64) {
	s := &lb.search
	records := s.history.records
	e := records[at].ending
	onset, _ := s.graph.sides(e)
	backedOff := float64(dead)
	for _, l := range s.graph.net.entering()(e.word) {
		if !lb.spread {
			break
		}
		if s.graph.net.nodes[l.to].prons == nil {
			backedOff = larger(backedOff, s.settings.Scale*(float64(l.logProb)+lb.nullCeiling))
		}
	}
	try := func(k int) {
		t := int(records[at].frame) - k
		first, end := lb.firsts[t], min(lb.firsts[t+1], at)
		if first >= end || lb.bestEnds[t]+starts[k]+lb.ceiling < lb.floor {
			return
		}
		// Most words can reach this one only by backing off, and score far too little for that.
		rest := starts[k]
		for i, r := range records[first:end] {
			ceiling := backedOff
			if lb.language.direct[r.word] > dead || !lb.spread {
				ceiling = lb.ceiling
			}
			if r.score+rest+ceiling < lb.floor {
				continue
			}
			if _, left := s.graph.sides(r.ending); lb.headAfter[left] == head && s.graph.serves(r.ending, onset) {
				lb.offer(first+int32(i), at, e.word, rest)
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

func (lb *latticeBuilder) assemble(r *Result) {
	s := &lb.search
	records := s.history.records
	seconds := func(frames int) float64 { return float64(int64(frames)*r.Period) / 1e7 }
	l := lattice.New(r.Name)
	l.LanguageScale, l.PronunciationScale, l.WordPenalty = s.settings.Scale, s.settings.PronunciationScale, s.settings.Penalty
	l.Stated = lattice.AcousticScores | lattice.LanguageScores
	nodeOf := map[int32]int{0: 0}
	l.Nodes = append(l.Nodes, lattice.Node{})
	for at := int32(1); int(at) < len(records); at++ {
		if lb.needed[at] {
			node := lattice.Node{Time: seconds(int(records[at].frame))}
			if e := &s.graph.variants[records[at].variant]; !e.optional {
				node.Word, node.Variant = e.pron.Word, e.number
			}
			nodeOf[at], l.Nodes = len(l.Nodes), append(l.Nodes, node)
		}
	}
	l.End, nodeOf[int32(len(records))] = len(l.Nodes), len(l.Nodes)
	l.Nodes = append(l.Nodes, lattice.Node{Time: seconds(r.Frames)})
	slices.SortFunc(lb.joins, func(a, b join) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.from, b.from)) })
	l.Arcs, r.arcWords = make([]lattice.Arc, len(lb.joins)), make([]Word, len(lb.joins))
	for i, j := range lb.joins {
		l.Arcs[i] = lattice.Arc{From: nodeOf[j.from], To: nodeOf[j.to], Language: j.language}
		if int(j.to) == len(records) {
			continue
		}
		word := lb.word(&records[j.from], &records[j.to], j.language, j.total-records[j.from].score)
		a := &l.Arcs[i]
		r.arcWords[i], a.Acoustic, a.Pronunciation = word, word.Acoustic, s.graph.variants[records[j.to].variant].logProb
	}
	r.Lattice = l
	r.SpellSegments(LabelStyle{Phones: true})
}
