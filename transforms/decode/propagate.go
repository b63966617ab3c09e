package decode

import (
	"math/bits"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// departure is a token that has passed an instant.
type departure struct {
	instant *instant
	token
}

// sweeps bounds how often in a frame a token may go round a cycle that takes no time.
const sweeps = 4

// send adds a trip to n others, unless its gain on the first hop falls short of the mark. It returns their number.
func (s *rowSearch) send(n int, hop int32, t token, gain, mark float32) int {
	s.Trips[n] = trellis.Trip{Hop: hop, Score: t.score, Record: t.record, Spare: t.score - mark}
	return n + count(t.score+gain >= mark)
}

// leave sends on the tokens that have left their rows.
func (s *rowSearch) leave(exits int) {
	trips, leavers, hops, n, threshold := s.Trips, s.Leavers[:exits], s.plan.firsts, 0, s.threshold
	for i, exit := range s.Exits[:exits] {
		from, firsts := &leavers[i], &hops[exit.Row]
		for lanes := exit.Lanes; lanes != 0; lanes &= lanes - 1 {
			lane := uint(bits.TrailingZeros32(lanes)) % trellis.Lanes
			trips[n] = trellis.Trip{Hop: firsts[lane], Score: from.Score[lane], Record: from.Record[lane], Spare: from.Score[lane] - threshold}
			n++
		}
	}
	s.kernel.Travel(&s.Frame, n)
}

// propagate takes tokens through the nodes that take no time.
func (s *rowSearch) propagate() {
	s.final.score, s.bestWord = dead, dead
	for sweep, busy := 0, true; busy; sweep++ {
		busy = false
		for q, first := range s.plan.queues[:len(s.plan.queues)-1] {
			if n := s.kernel.List(s.listed, s.Queued[len(s.Rows):], first, s.plan.queues[q+1]); n > 0 {
				if s.take(s.listed[:n]); sweep < sweeps {
					s.pass()
					busy = s.plan.cyclic
				}
			}
		}
	}
}

// take moves the tokens of some instants to s.passing. They come in the network's order,
// so that of two equal tokens the earlier word's wins.
func (s *rowSearch) take(instants []int32) {
	s.passing = resize(s.passing, len(instants))
	passing, queued, best := s.passing, s.Queued[len(s.Rows):], s.bestWord
	for n, i := range instants {
		score, record := s.at(s.plan.placeOf(i))
		d := departure{&s.plan.instants[i], token{*score, *record}}
		if d.instant.ending > 0 && d.score > best {
			best = d.score
		}
		passing[n], *score, queued[i] = d, dead, 0
	}
	s.bestWord = best
}

func (s *rowSearch) at(place uint32) (score *float32, record *int32) {
	row := &s.Tokens[place/trellis.Lanes]
	return &row.Score[place%trellis.Lanes], &row.Record[place%trellis.Lanes]
}

// pass records the words that end, and sends s.passing on: first along the hops
// that no back-off junction has, so that those junctions have their tokens before the rest.
func (s *rowSearch) pass() {
	floor, kept, n := s.bestWord-width(s.settings.WordBeam), s.passing[:0], 0
	for _, d := range s.passing {
		in := d.instant
		if in.ending > 0 {
			if d.score < floor || d.score+in.cost < s.threshold {
				continue
			}
			d.token = s.record(&s.graph.endings[in.ending], token{d.score + in.cost, d.record}, 0)
		} else if in.ending == finish && d.score > s.final.score {
			s.final = d.token
		}
		if n = s.send(n, in.first, d.token, in.firstGain, s.threshold); in.backoffGain > dead {
			kept = append(kept, d)
		}
	}
	s.kernel.Travel(&s.Frame, n)
	n = 0
	for _, d := range kept {
		backoff, _ := s.at(d.instant.backoff)
		mark := *backoff
		if mark < dead/2 {
			// Even backing off fell out of the beam.
			mark = s.threshold
		}
		n = s.send(n, d.instant.withBackoff, d.token, d.instant.backoffGain, mark)
	}
	s.kernel.Travel(&s.Frame, n)
}
