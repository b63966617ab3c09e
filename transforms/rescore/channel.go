package rescore

import (
	"math"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats/rescorer"
)

// The published channel: the share of the triphone, and the least probability.
const (
	triphoneShare = 0.8
	channelFloor  = 1e-4
)

// How many counts each more general distribution is worth in the combined channel.
const (
	phonePrior    = 20
	biphonePrior  = 30
	triphonePrior = 60
	durationPrior = 20
)

// The two sorts of pause.
const (
	innerPause = iota
	edgePause
)

// forbidden is the log score of a phone outside any word where pauses are not
// modelled. It is finite so that every hypothesis has a score.
const forbidden = -1000

// anything marks a side of a context that is summed over.
const anything = -2

type context struct{ left, phone, right int }

// channel gives the probability of what is heard when a phone is meant. Its
// distributions have a place for each phone, and a last one for nothing.
type channel struct {
	method rescorer.Method
	size   int
	counts map[context][]float64
	// further has, for each phone, what is heard after it; nothing ends the run.
	further    [][]float64
	logFurther [][]float32
	pauses     [2]pause
	// durations is indexed by durationIndex; it is nil if they are not modelled.
	durations [][rescorer.DurationClasses]float32

	mu   sync.Mutex
	made map[context]unit
}

// pause scores a run of phones outside words.
type pause struct {
	empty, open float32
	each        []float32
}

// unit is one phone of a pronunciation.
type unit struct {
	context
	heard    []float64
	logHeard []float32
}

func dense(c rescorer.Counts, size int) []float64 {
	v := make([]float64, size+1)
	for i, n := range c {
		if i == rescorer.Nothing {
			i = size
		}
		v[i] = float64(n)
	}
	return v
}

func sum(v []float64) (total float64) {
	for _, x := range v {
		total += x
	}
	return total
}

func accumulate(total, v []float64) []float64 {
	if total == nil {
		return slices.Clone(v)
	}
	for i, x := range v {
		total[i] += x
	}
	return total
}

// smooth returns the mean of a Dirichlet posterior whose prior is worth weight counts.
func smooth(counts, prior []float64, weight float64) []float64 {
	p, total := slices.Clone(prior), sum(counts)+weight
	for i := range min(len(counts), len(p)) {
		p[i] = (counts[i] + weight*prior[i]) / total
	}
	return p
}

func uniform(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

func logs(p []float64) []float32 {
	v := make([]float32, len(p))
	for i := range p {
		if i > 0 && p[i] == p[i-1] { // most of a canonical state
			v[i] = v[i-1]
		} else {
			v[i] = float32(math.Log(p[i]))
		}
	}
	return v
}

func newChannel(m *rescorer.Model) *channel {
	n := len(m.Phones)
	c := &channel{method: m.Method, size: n, counts: map[context][]float64{}, made: map[context]unit{}}
	for _, x := range m.Contexts {
		heard := dense(x.Heard, n)
		for _, key := range []context{
			{x.Left, x.Phone, x.Right}, {x.Left, x.Phone, anything}, {anything, x.Phone, x.Right},
			{anything, x.Phone, anything}, {anything, anything, anything},
		} {
			c.counts[key] = accumulate(c.counts[key], heard)
		}
	}
	var pooled []float64
	for _, counts := range m.Insertions {
		pooled = accumulate(pooled, dense(counts, n))
	}
	general := smooth(pooled, append(slices.Repeat([]float64{0.15 / float64(n)}, n), 0.85), 10)
	for _, counts := range m.Insertions {
		p := smooth(dense(counts, n), general, phonePrior)
		if m.Method == rescorer.Triphones {
			p = append(slices.Clone(general[:n]), 1)
		}
		c.further, c.logFurther = append(c.further, p), append(c.logFurther, logs(p))
	}
	for i, p := range m.Pauses {
		switch m.Method {
		case rescorer.Combined:
			c.pauses[i] = newPause(p, n)
		case rescorer.Triphones:
			c.pauses[i].each = logs(general[:n])
		case rescorer.WordHMMs:
			c.pauses[i].each = slices.Repeat([]float32{forbidden}, n)
		}
	}
	if m.Method == rescorer.Combined && len(m.Durations) > 0 {
		c.setDurations(m.Durations)
	}
	return c
}

// newPause takes the length of a filled pause to be geometric.
func newPause(counts rescorer.Pause, n int) pause {
	heard := dense(counts.Heard, n)[:n]
	filled := (float64(counts.Filled) + 1.5) / float64(counts.Filled+counts.Empty+10)
	stop := min((float64(counts.Filled)+7)/(sum(heard)+10), 0.99)
	each := smooth(heard, uniform(n), phonePrior)
	for i := range each {
		each[i] *= 1 - stop
	}
	return pause{float32(math.Log(1 - filled)), float32(math.Log(filled * stop / (1 - stop))), logs(each)}
}

func (c *channel) durationIndex(source, heard int, inserted bool) int {
	if inserted {
		source += c.size + 2
	}
	return source*c.size + heard
}

// setDurations backs off from a pair of phones to the role of the heard phone
// (right, wrong, inserted, in a pause), and then to that phone alone.
func (c *channel) setDurations(all []rescorer.Duration) {
	type role struct {
		heard, sort int
		inserted    bool
	}
	roleOf := func(source, heard int, inserted bool) role {
		if source < c.size && source != heard {
			source = anything
		}
		return role{heard, source, inserted}
	}
	exact, byRole, byPhone := map[int][]float64{}, map[role][]float64{}, make([][]float64, c.size)
	for _, d := range all {
		counts := make([]float64, rescorer.DurationClasses)
		for i, n := range d.Classes {
			counts[i] = float64(n)
		}
		r := roleOf(d.Source, d.Heard, d.Inserted)
		exact[c.durationIndex(d.Source, d.Heard, d.Inserted)] = counts
		byRole[r], byPhone[d.Heard] = accumulate(byRole[r], counts), accumulate(byPhone[d.Heard], counts)
	}
	c.durations = make([][rescorer.DurationClasses]float32, 2*(c.size+2)*c.size)
	for heard := range c.size {
		general := smooth(byPhone[heard], uniform(rescorer.DurationClasses), 5)
		for source := range c.size + 2 {
			for _, inserted := range []bool{false, true} {
				at := c.durationIndex(source, heard, inserted)
				p := smooth(exact[at], smooth(byRole[roleOf(source, heard, inserted)], general, durationPrior), durationPrior)
				// As a ratio to the phone's own distribution, it is 1 where nothing is known.
				for i := range p {
					c.durations[at][i] = float32(math.Log(p[i] / general[i]))
				}
			}
		}
	}
}

func (c *channel) duration(source int, t token, inserted bool) float32 {
	if c.durations == nil || t.class < 0 {
		return 0
	}
	return c.durations[c.durationIndex(source, t.phone, inserted)][t.class]
}

func (c *channel) units(phones []int) []unit {
	units := make([]unit, len(phones))
	for i, phone := range phones {
		x := context{rescorer.Nothing, phone, rescorer.Nothing}
		if i > 0 {
			x.left = phones[i-1]
		}
		if i+1 < len(phones) {
			x.right = phones[i+1]
		}
		units[i] = c.unit(x)
	}
	return units
}

// unit returns the distribution for a context, which many words share.
func (c *channel) unit(x context) unit {
	c.mu.Lock()
	defer c.mu.Unlock()
	u, ok := c.made[x]
	if ok {
		return u
	}
	if c.method == rescorer.Triphones && c.counts[context{anything, x.phone, anything}] != nil {
		u.heard = c.interpolated(x)
	} else {
		u.heard = c.smoothed(x)
	}
	u.context, u.logHeard = x, logs(u.heard)
	c.made[x] = u
	return u
}

// interpolated is equations 1 and 2 of Tan and Besacier.
func (c *channel) interpolated(x context) []float64 {
	mono, tri := c.counts[context{anything, x.phone, anything}], c.counts[x]
	p, monoTotal, triTotal := make([]float64, c.size+1), max(sum(mono), 1), max(sum(tri), 1)
	for i := range p {
		if p[i] = (1 - triphoneShare) * mono[i] / monoTotal; tri != nil {
			p[i] += triphoneShare * tri[i] / triTotal
		}
		if mono[i] == 0 {
			p[i] = channelFloor
		}
	}
	return p
}

// smoothed backs off from the triphone to its two biphones, taken as independent
// evidence, then to the phone, and last to a guess that favours the phone itself.
func (c *channel) smoothed(x context) []float64 {
	guess := smooth(c.counts[context{anything, anything, anything}], uniform(c.size+1), 50)
	for i := range guess {
		guess[i] *= 0.5
	}
	guess[x.phone] += 0.4
	guess[c.size] += 0.1
	mono := smooth(c.counts[context{anything, x.phone, anything}], guess, phonePrior)
	both := smooth(c.counts[context{x.left, x.phone, anything}], mono, biphonePrior)
	for i, right := range smooth(c.counts[context{anything, x.phone, x.right}], mono, biphonePrior) {
		both[i] *= right / mono[i]
	}
	total := sum(both)
	for i := range both {
		both[i] /= total
	}
	return smooth(c.counts[x], both, triphonePrior)
}

// pass advances over one unit: before[j] is the score of having heard j tokens
// without it, and after[j] becomes that with it.
func (c *channel) pass(u *unit, tokens []token, before, after []float32) {
	further := c.logFurther[u.phone]
	deleted, stop, open := u.logHeard[c.size], further[c.size], minusInfinity
	after[0] = before[0] + deleted
	for j, t := range tokens {
		open = higher(before[j]+u.logHeard[t.phone]+c.duration(u.phone, t, false), open+further[t.phone]+c.duration(u.phone, t, true))
		after[j+1] = higher(before[j+1]+deleted, open+stop)
	}
}

// trellis fills a row for each unit, after a first for none, and returns them.
func (c *channel) trellis(buffer []float32, units []unit, tokens []token) []float32 {
	width := len(tokens) + 1
	rows := slices.Grow(buffer[:0], width*(len(units)+1))[:width*(len(units)+1)]
	fill(rows[:width], minusInfinity)
	rows[0] = 0
	for i := range units {
		c.pass(&units[i], tokens, rows[i*width:], rows[(i+1)*width:])
	}
	return rows
}

// align returns the best pronunciation, and the tokens heard for each of its units.
func (c *channel) align(variants [][]unit, tokens []token) (units []unit, shares [][]token) {
	var rows []float32
	for _, v := range variants {
		if t := c.trellis(nil, v, tokens); rows == nil || t[len(t)-1] > rows[len(rows)-1] {
			units, rows = v, t
		}
	}
	shares = make([][]token, len(units))
	end := len(tokens)
	for i, u := range slices.Backward(units) {
		before, further := rows[i*(len(tokens)+1):], c.logFurther[u.phone]
		start, best, rest := end, before[end]+u.logHeard[c.size], further[c.size]
		for j, t := range slices.Backward(tokens[:end]) {
			if score := before[j] + u.logHeard[t.phone] + c.duration(u.phone, t, false) + rest; score > best {
				start, best = j, score
			}
			rest += further[t.phone] + c.duration(u.phone, t, true)
		}
		shares[i], end = tokens[start:end], start
	}
	return units, shares
}
