package train

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// partial holds the sums of one utterance. They are in single precision and
// depend on nothing but the utterance; end rounds them into the totals.
type partial struct {
	*Statistics
	scorer  *gaussian.Scorer
	kept    *keptShares
	viterbi bool
	parent  Adaptation
	frames  int

	columns [][]int
	starts  []int     // of each stream in a row, and the end
	rows    []float32 // for each view and frame, the streams, each padded

	slots     map[int]int32
	slotAt    []int32 // of each cell, or -1 for an entry
	states    []int   // the state of each slot
	occupancy []gaussian.Lanes
	lanes     []uint16 // of each slot, those with any occupancy
	active    []int32  // the slots that have any in this block

	weightsAt []int // for each slot and stream, in weights
	weights   []float64
	placeOf   []int32 // for each Gaussian of the set, 1 + its index in seen, or 0
	seen      []seenGaussian
	moments   []float32
	centred   []float32
	masks     []uint16
}

type seenGaussian struct {
	number    int32
	moments   int // offset of the first moments, which the second ones follow
	row       int // offset of its stream in frame 0 of its view
	occupancy float64
}

func (p *partial) begin(s *Statistics, chain []*unit, u Utterance, scorer *gaussian.Scorer, viterbi bool) error {
	if p.Statistics == nil {
		p.Statistics, p.slots, p.placeOf = s, map[int]int32{}, make([]int32, len(s.gaussians))
		p.columns, p.starts = gaussian.StreamColumns(s.set.FeatureKind, s.set.StreamWidths), []int{0}
		for i, c := range p.columns {
			p.starts = append(p.starts, p.starts[i]+padded(len(c)))
		}
		p.centred = make([]float32, s.set.Dim())
	}
	p.scorer, p.viterbi, p.parent, p.frames = scorer, viterbi, u.Parent, u.Features.Frames()
	clear(p.slots)
	p.slotAt, p.states, p.weightsAt = p.slotAt[:0], p.states[:0], p.weightsAt[:0]
	for _, u := range chain {
		p.slotAt = append(p.slotAt, -1)
		for _, state := range u.states {
			p.slotAt = append(p.slotAt, slotOf(p.slots, &p.states, state))
		}
	}
	size := 0
	for _, state := range p.states {
		for _, sums := range s.sums.Mixtures[state*len(p.columns):][:len(p.columns)] {
			p.weightsAt, size = append(p.weightsAt, size), size+len(sums)
		}
	}
	p.weights = filled(p.weights, size, 0)
	p.occupancy, p.lanes = grown(p.occupancy, len(p.states)), grown(p.lanes, len(p.states))
	return p.layOut(u)
}

func (p *partial) layOut(u Utterance) error {
	m := u.Features
	if u.Replacement != nil {
		if m = u.Replacement; m.Dim != u.Features.Dim || m.Frames() != p.frames {
			return fmt.Errorf("its new features are %d frames of %d values, expected %d of %d like the old ones", m.Frames(), m.Dim, p.frames, u.Features.Dim)
		}
	}
	views := []*feature.Matrix{m}
	if u.Parent != nil {
		views = u.Parent.Views(m)
	}
	stride := p.starts[len(p.columns)]
	p.rows = grown(p.rows, len(views)*p.frames*stride)
	for v, m := range views {
		for t := range p.frames {
			row, frame := p.rows[(v*p.frames+t)*stride:], m.Frame(t)
			if len(p.columns) == 1 {
				copy(row, frame)
				continue
			}
			for stream, columns := range p.columns {
				for d, c := range columns {
					row[p.starts[stream]+d] = frame[c]
				}
			}
		}
	}
	return nil
}

// frame pools the posteriors of frame t by state, a block at a time.
func (p *partial) frame(t, from int, posteriors []float64) {
	lane := t % gaussian.Width
	for i, slot := range p.slotAt[from:][:len(posteriors)] {
		if posteriors[i] < negligible {
			continue
		}
		if p.lanes[slot] == 0 {
			p.active = append(p.active, slot)
		}
		p.lanes[slot] |= 1 << lane
		p.occupancy[slot][lane] += float32(posteriors[i])
	}
	if lane < gaussian.Width-1 && t < p.frames-1 {
		return
	}
	for _, slot := range p.active {
		for stream := range p.columns {
			p.block(int(slot), stream, t/gaussian.Width)
		}
		p.lanes[slot], p.occupancy[slot] = 0, gaussian.Lanes{}
	}
	p.active = p.active[:0]
}

// block accumulates one block of frames for one stream of one state.
func (p *partial) block(slot, stream, block int) {
	mixture := p.states[slot]*len(p.columns) + stream
	members, weights := p.members[mixture], p.weights[p.weightsAt[slot*len(p.columns)+stream]:]
	stride, occupancy := p.starts[len(p.columns)], &p.occupancy[slot]
	rows := p.rows[block*gaussian.Width*stride:]
	switch len(members) {
	case 0:
		for lane, w := range occupancy[:bits.Len16(p.lanes[slot])] {
			if symbol := int(rows[lane*stride+p.starts[stream]]); symbol >= 1 && symbol <= len(p.sums.Mixtures[mixture]) {
				weights[symbol-1] += float64(w)
			}
		}
	case 1:
		weights[0] += p.add(members[0], rows, occupancy, p.lanes[slot])
	default:
		shares, own := p.kept.posteriors(p.scorer, p.states[slot], stream, block), &p.bank.State(p.states[slot]).Streams[stream]
		if p.viterbi {
			keepBest(shares, own.Components)
		}
		p.masks = grown(p.masks, len(shares))
		least := float32(negligible)
		if own.Pool != "" {
			least = 1e-7 // every state adds to a tied Gaussian, so small shares add up
		}
		weigh(shares, occupancy, p.masks, least)
		for i, lanes := range p.masks {
			if lanes != 0 {
				weights[i] += p.add(members[i], rows, &shares[i], lanes)
			}
		}
	}
}

// keepBest gives each frame wholly to the component with the highest density.
// As in HTK, the weights play no part.
func keepBest(shares []gaussian.Lanes, components []hmm.Component) {
	for lane := range gaussian.Width {
		best, most := 0, float32(0)
		for i, c := range components {
			if c.Weight > 0 && shares[i][lane]/c.Weight > most {
				best, most = i, shares[i][lane]/c.Weight
			}
			shares[i][lane] = 0
		}
		shares[best][lane] = 1
	}
}

// add gives a Gaussian its share of some frames of a block, and returns the sum
// of those shares.
func (p *partial) add(number int32, rows []float32, shares *gaussian.Lanes, lanes uint16) (sum float64) {
	if number < 0 {
		return 0
	}
	if p.placeOf[number] == 0 {
		p.allocate(number)
	}
	c, g, stride := &p.gaussians[number], &p.seen[p.placeOf[number]-1], p.starts[len(p.columns)]
	moments, rows := p.moments[g.moments:], rows[g.row:]
	if c.full {
		sum = addProducts(moments, moments[len(c.centre):], c.centre[:len(c.scale)], rows, stride, shares, lanes, p.centred)
	} else {
		sum = addMoments(moments, c.centre, rows, stride, shares, lanes)
	}
	g.occupancy += sum
	return sum
}

func (p *partial) allocate(number int32) {
	c := &p.gaussians[number]
	g := seenGaussian{number: number, moments: len(p.moments), row: p.starts[c.stream]}
	if p.parent != nil {
		g.row += p.parent.View(c.Gaussian) * p.frames * p.starts[len(p.columns)]
	}
	p.moments = append(p.moments, make([]float32, len(c.centre)+padded(c.seconds()))...)
	p.seen = append(p.seen, g)
	p.placeOf[number] = int32(len(p.seen))
}

// end adds the utterance to the totals.
func (p *partial) end() error {
	var overflow float64
	for _, g := range p.seen {
		overflow += p.flush(g)
		p.placeOf[g.number] = 0
	}
	p.seen, p.moments = p.seen[:0], p.moments[:0]
	if math.IsNaN(overflow) || math.IsInf(overflow, 0) {
		return errors.New("its features are too large to be squared, or are not numbers")
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	weights := p.weights
	for _, state := range p.states {
		for _, sums := range p.sums.Mixtures[state*len(p.columns):][:len(p.columns)] {
			for i := range sums {
				sums[i] += onGrid(weights[i])
			}
			weights = weights[len(sums):]
		}
	}
	return nil
}

// flush adds one Gaussian's moments to the totals. The result is not finite if
// they are not.
func (p *partial) flush(g seenGaussian) (check float64) {
	c, sums, lock := &p.gaussians[g.number], &p.sums.Gaussians[g.number], &p.locks[int(g.number)%len(p.locks)]
	n := len(c.scale)
	lock.Lock()
	defer lock.Unlock()
	if len(sums.First) == 0 {
		both := make([]float64, n+c.seconds())
		sums.First, sums.Second = both[:n:n], both[n:]
	}
	sums.Occupancy += onGrid(g.occupancy)
	first, second := p.moments[g.moments:][:n], p.moments[g.moments+len(c.centre):]
	if !c.full {
		return addRounded(sums.First, sums.Second, first, second, c.scale)
	}
	to := sums.Second
	for i, scale := range c.scale {
		sums.First[i] += onGrid(float64(first[i]) * scale)
		for j, other := range c.scale[:i+1] {
			to[j] += onGrid(float64(second[j]) * scale * other)
		}
		check += to[i]
		second, to = second[i+1:], to[i+1:]
	}
	return check
}
