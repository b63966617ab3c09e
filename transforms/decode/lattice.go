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
