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
// and not that of the search. Paths that end up more than the beam behind the best are left out.
type latticeBuilder struct {
	*Decoder
	// firsts[t] is the first record made after t frames; bestEnds[t] their best score.
	firsts   []int32
	bestEnds []float64
	// behind holds how far the best path through each record is behind the best of all, or unwanted.
	behind []float64
	// Word ends before the frame settled have been pruned, and that is done again at nextPruning records.
	settled, nextPruning int
	joins                []join
	best                 []join // for the present word end, best first
	floor                float64
	// ceiling bounds the scaled language score of the present word, and backedOff that by way of a node with no word.
	ceiling, backedOff float64
	ranked             []rankedEnd // for each record, once its frame has been ranked
	headAfter          []int32     // for each context, the run of the first segment

	tail, a, b    []float64
	later, sooner []float64
}

// rankedEnd is a record that is at least some way behind the best of its frame.
type rankedEnd struct {
	record, word int32
	behind       float32
}

const rankStep = 4

const unwanted = math.MaxFloat64

const (
	// pruneEvery is a number of records: those of some fifteen seconds.
	pruneEvery = 1 << 19
	// unsettledFrames is how far back the words that have not yet ended are allowed to begin anew.
	unsettledFrames = 400
)

// tieBreak keeps the search's own path ahead of one that ties with it.
const tieBreak = 1e-5

// join says that one record may follow another.
type join struct {
	from, to        int32
	language, total float64
}

func (lb *latticeBuilder) reset(d *Decoder) {
	lb.Decoder, lb.settled, lb.nextPruning = d, 0, pruneEvery
}

// prune frees the older word ends that are in no lattice of the living tokens, so that a long recording takes little memory.
func (lb *latticeBuilder) prune() {
	s := &lb.search
	records := s.history.records
	if len(records) < lb.nextPruning || s.frame-unsettledFrames <= lb.settled {
		return
	}
	lb.index()
	// Starting half the beam behind keeps only the paths within the other half.
	s.visitRecords(func(at *int32) { lb.behind[*at] = lb.beam() / 2 })
	first, end := int(lb.firsts[lb.settled]), int(lb.firsts[s.frame-unsettledFrames])
	lb.trace(int32(first))
	s.history.keep(s.visitRecords, func(at int) bool { return at < first || at >= end || lb.behind[at] != unwanted })
	lb.settled, lb.nextPruning = s.frame-unsettledFrames, len(s.history.records)+pruneEvery
}

func (lb *latticeBuilder) build(r *Result, last int32) {
	s := &lb.search
	records := s.history.records
	lb.index()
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
	if len(lb.best) > 0 {
		lb.keep(lb.best[0].total)
	}
	lb.trace(1)
	lb.assemble(r)
}

// trace joins each wanted record, back to the given one, to its predecessors.
func (lb *latticeBuilder) trace(first int32) {
	for at := int32(len(lb.behind)) - 1; at >= max(first, 1); at-- {
		if lb.behind[at] != unwanted {
			lb.predecessors(at)
			lb.keep(lb.search.history.records[at].score + lb.behind[at])
		}
	}
}

func (lb *latticeBuilder) beam() float64 {
	if beam := lb.search.settings.Beam; beam > 0 {
		return beam
	}
	return widestBeam
}

func (lb *latticeBuilder) index() {
	s := &lb.search
	lb.joins, lb.behind = lb.joins[:0], resize(lb.behind, len(s.history.records))
	for i := range lb.behind {
		lb.behind[i] = unwanted
	}
	lb.firsts, lb.bestEnds = resize(lb.firsts, s.frame+2), resize(lb.bestEnds, s.frame+1)
	lb.ranked = resize(lb.ranked, len(lb.behind)+1)
	at := 0
	for t := range lb.bestEnds {
		lb.ranked[at].record = -1
		lb.firsts[t], lb.bestEnds[t] = int32(at), math.Inf(-1)
		for ; at < len(s.history.records) && int(s.history.records[at].frame) == t; at++ {
			lb.bestEnds[t] = larger(lb.bestEnds[t], s.history.records[at].score)
		}
	}
	lb.firsts[s.frame+1] = int32(at)
}

// keep adds the best joins to the lattice. One with the given total would be on the best path of all.
func (lb *latticeBuilder) keep(ideal float64) {
	for _, j := range lb.best {
		lb.behind[j.from] = min(lb.behind[j.from], ideal-j.total)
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
		if lb.behind[at] != unwanted {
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
