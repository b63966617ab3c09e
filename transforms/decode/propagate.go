package decode

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// departure is a token that has passed an instant.
type departure struct {
	instant *instant
	token
}

// sweeps bounds how often in a frame a token may go round a cycle that takes no time.
const sweeps = 4

// leave sends on the tokens that have left their rows.
func (s *rowSearch) leave(exits int) {
	p := s.plan
	for i, exit := range s.Exits[:exits] {
		from, firsts := &s.Leavers[i], p.firsts[exit.Row*trellis.Lanes:][:trellis.Lanes+1]
		for lanes := exit.Lanes; lanes != 0; lanes &= lanes - 1 {
			lane := bits.TrailingZeros32(lanes) % trellis.Lanes
			s.follow(p.hops[firsts[lane]:firsts[lane+1]], token{from.Score[lane], from.Record[lane]}, s.threshold)
		}
	}
}

// follow sends a token along hops until its gain on one falls short of the mark.
// Whether it wins at the other end cannot be predicted, so that takes no branch.
func (s *rowSearch) follow(hops []hop, t token, mark float32) {
	tokens, marks := unsafe.SliceData(s.Tokens), unsafe.SliceData(s.Queued)
	for i := range hops {
		h := &hops[i]
		if t.score+h.gain < mark {
			return
		}
		score, old := t.score+h.weight, beyond[float32](tokens, h.offset)
		record := beyond[int32](old, uint32(unsafe.Offsetof(tokens.Record)))
		bits, newBits, from := math.Float32bits(*old), math.Float32bits(score), *record
		if score > *old {
			bits, from = newBits, t.record
		}
		*beyond[uint32](old, 0), *record = bits, from
		if *beyond[uint8](marks, uint32(h.member)) == 0 {
			s.Queued[h.member], s.members[s.ends[h.queue]] = 1, h.member
			s.ends[h.queue]++
		}
	}
}

// beyond points some bytes past base. It spares the hottest loop its bounds checks:
// the plan that gives the offsets also gave the arrays their sizes.
func beyond[T, Base any](base *Base, bytes uint32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(base), bytes)) //nolint:gosec // see above
}

// propagate takes tokens through the nodes that take no time.
func (s *rowSearch) propagate() {
	s.final.score, s.bestWord = dead, dead
	for sweep, busy := 0, true; busy; sweep++ {
		busy = false
		for q := 1; q < len(s.ends); q++ {
			if first := s.plan.queues[q]; s.ends[q] > first {
				s.take(s.members[first:s.ends[q]])
				if s.ends[q] = first; sweep < sweeps {
					s.pass()
					busy = s.plan.cyclic
				}
			}
		}
	}
}

// take moves the tokens of some instants to s.passing.
func (s *rowSearch) take(members []int32) {
	// Of two equal tokens the first wins, which should be the network's earlier word.
	const worthSorting = 12
	if len(members) > 1 && len(members) <= worthSorting {
		slices.Sort(members)
	}
	s.passing = s.passing[:0]
	for _, m := range members {
		i := m - int32(len(s.Rows))
		score, record := s.at(s.plan.placeOf(i))
		d := departure{&s.plan.instants[i], token{*score, *record}}
		if d.instant.ending > 0 && d.score > s.bestWord {
			s.bestWord = d.score
		}
		s.passing, *score, s.Queued[m] = append(s.passing, d), dead, 0
	}
}

func (s *rowSearch) at(place uint32) (score *float32, record *int32) {
	row := &s.Tokens[place/trellis.Lanes]
	return &row.Score[place%trellis.Lanes], &row.Record[place%trellis.Lanes]
}

// pass records the words that end, and sends s.passing on: first along the hops
// that no back-off junction has, so that those junctions have their tokens before the rest.
func (s *rowSearch) pass() {
	hops, floor, kept := s.plan.hops, s.bestWord-width(s.settings.WordBeam), s.passing[:0]
	for _, d := range s.passing {
		in := d.instant
		if in.ending > 0 {
			if d.score < floor || d.score+in.cost < s.threshold {
				continue
			}
			d.token = s.record(s.graph.endings[in.ending], token{d.score + in.cost, d.record}, 0)
		} else if in.ending == finish && d.score > s.final.score {
			s.final = d.token
		}
		if s.follow(hops[in.first:in.withBackoff], d.token, s.threshold); in.withBackoff < in.end {
			kept = append(kept, d)
		}
	}
	for _, d := range kept {
		backoff, _ := s.at(d.instant.backoff)
		mark := *backoff
		if mark < dead/2 {
			// Even backing off fell out of the beam.
			mark = s.threshold
		}
		s.follow(hops[d.instant.withBackoff:d.instant.end], d.token, mark)
	}
}
