package decode

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// weights are the settings that a plan is made for.
type weights struct{ scale, pronunciation, penalty float64 }

// cost returns what is added at the end of a word.
func (w weights) cost(v *variant) float32 {
	return float32(w.pronunciation*v.logProb + w.penalty*float64(count(!v.optional)))
}

// plan is a graph as the search runs it, with every weight worked out.
//
// Each state of each model has a place: a lane of a row. The models of a word lie
// side by side, so most transitions are shifts, and the rest are hops. Junctions
// and word ends, which take no time, are instants; their places follow the rows.
type plan struct {
	weights
	units    []*topology
	rows     []trellis.Row
	firsts   [][trellis.Lanes]int32 // of the hops of each place in rows
	instants []instant
	table    []trellis.Hop
	// queues holds where each stretch of the instants begins, and the end. Those
	// of one lead only to those of later ones, unless cyclic.
	queues []int
	cyclic bool
	start  int32   // a hop
	states []int32 // the different ones that the rows have
}

// hop leads to a place. Those that leave one place come in falling order of gain,
// which is the weight, or if the back-off junction has one too, its lead over that.
type hop struct {
	offset       uint32
	member       int32 // a row, or an instant numbered after the rows
	weight, gain float32
}

type instant struct {
	first, withBackoff     int32  // where its two lists of hops begin
	backoff                uint32 // a place
	ending                 int32  // an index of Graph.endings, 0 for a junction, or finish
	cost                   float32
	firstGain, backoffGain float32 // of the hops at first and withBackoff, or dead
}

// finish marks the instant at the end of the graph.
const finish = -1

func (p *plan) placeOf(instant int32) uint32 {
	return uint32(len(p.rows)*trellis.Lanes) + uint32(instant)
}

// mostPlaces keeps offsets within 32 bits.
const mostPlaces = 1 << 28

// planner makes a plan.
type planner struct {
	*plan
	graph *Graph
	hops  []hop // from the present place
	// where holds the first place of each model vertex and the number of each
	// instant, or -1 for a vertex that cannot be reached.
	where    []int32
	vertexOf []int32 // of each instant
	owners   []owner // of each place in rows
	// toHub and reach are as in trellis.Row, for each instant.
	toHub, reach []float32
}

// owner is the state in a place, if vertex is not -1.
type owner struct{ vertex, state int32 }

func newPlan(g *Graph, units []*topology, w weights) *plan {
	p := &planner{plan: &plan{weights: w, units: units}, graph: g}
	p.place(p.reachable())
	p.joinInstants(p.orderInstants())
	p.joinStates()
	p.hops = append(p.hops, p.toInstant(p.where[g.source], 0))
	p.start = p.chain(p.hops[len(p.hops)-1:])
	return p.plan
}

// chain adds the hops from one place to the table, and returns where they begin.
func (p *planner) chain(hops []hop) int32 {
	for i, h := range hops {
		p.table = append(p.table, trellis.Hop{Offset: h.offset, Member: h.member, Weight: h.weight, Loss: -firstGain(hops[i+1:])})
	}
	return int32(len(p.table) - len(hops))
}

func firstGain(hops []hop) float32 {
	if len(hops) == 0 {
		return dead
	}
	return hops[0].gain
}

func (p *planner) toInstant(i int32, weight float32) hop {
	return hop{trellis.OffsetOf(p.placeOf(i)), int32(len(p.rows)) + i, weight, weight}
}

func toState(place int32, weight float64) hop {
	return hop{trellis.OffsetOf(uint32(place)), place / trellis.Lanes, float32(weight), float32(weight)}
}

// enter adds the hops into a vertex, and past it if it is a tee model.
func (p *planner) enter(v int32, weight float64) {
	what := p.graph.vertices[v].what
	if what < 0 {
		p.hops = append(p.hops, p.toInstant(p.where[v], float32(weight)))
		return
	}
	for _, tr := range p.units[what].entries {
		p.hops = append(p.hops, toState(p.where[v]+tr.to, weight+tr.logProb))
	}
	if tee := p.units[what].tee; !math.IsInf(tee, -1) {
		p.leave(v, weight+tee)
	}
}

func (p *planner) leave(v int32, weight float64) {
	for _, a := range p.graph.arcsOf(v) {
		p.enter(a.to, weight+p.scale*float64(a.logProb))
	}
}

func sortHops(hops []hop) []hop {
	if len(hops) > 1 {
		slices.SortStableFunc(hops, func(a, b hop) int { return cmp.Compare(b.gain, a.gain) })
	}
	return hops
}

// hubBounds returns the best weight to the hub along some hops, and the most that
// they can gain over it.
func (p *planner) hubBounds(hops []hop) (toHub, reach float32) {
	toHub, reach = dead, dead
	for _, h := range hops {
		if i := int(h.member) - len(p.rows); i < 0 {
			reach = unlimited
		} else {
			toHub, reach = max(toHub, h.weight+p.toHub[i]), max(reach, h.weight+p.reach[i])
		}
	}
	return toHub, reach
}

// unlimited is the reach of a way that leads where the hub does not.
const unlimited = 1e20

// joinInstants makes the hops of the instants, given those last that lead to others.
func (p *planner) joinInstants(order []int32) {
	g := p.graph
	p.toHub, p.reach = slices.Repeat([]float32{dead}, len(order)), slices.Repeat([]float32{unlimited}, len(order))
	if g.hub >= 0 && p.where[g.hub] >= 0 {
		p.toHub[p.where[g.hub]], p.reach[p.where[g.hub]] = 0, 0
	}
	for _, i := range order {
		v, in := p.vertexOf[i], &p.instants[i]
		if what := g.vertices[v].what; what != junction {
			in.ending, in.cost = -2-what, p.cost(&g.variants[g.endings[-2-what].variant])
		} else if v == g.sink {
			in.ending = finish
		}
		plain, backedOff := p.joinInstant(v, in)
		in.first, in.withBackoff, in.firstGain, in.backoffGain = p.chain(plain), p.chain(backedOff), firstGain(plain), firstGain(backedOff)
		if v == g.hub {
			continue
		}
		toHub, reach := p.hubBounds(plain)
		if len(backedOff) > 0 {
			// Such a hop is worth what a token at the back-off junction is, with its gain.
			reach = max(reach, in.backoffGain+p.reach[p.where[g.vertices[v].backoff]])
		}
		p.toHub[i], p.reach[i] = toHub+in.cost, reach+in.cost
	}
}

func (p *planner) joinInstant(v int32, in *instant) (plain, backedOff []hop) {
	arcs, backoff := p.graph.arcsOf(v), p.graph.vertices[v].backoff
	hasBackoff := func(a arc) bool { return backoff >= 0 && a.gain != noBackoff }
	p.hops = p.hops[:0]
	for _, a := range arcs {
		if !hasBackoff(a) {
			p.enter(a.to, p.scale*float64(a.logProb))
		}
	}
	n := len(p.hops)
	for _, a := range arcs {
		if from := len(p.hops); hasBackoff(a) {
			p.enter(a.to, p.scale*float64(a.logProb))
			for i := range p.hops[from:] {
				p.hops[from+i].gain = float32(p.scale * float64(a.gain))
			}
			in.backoff = p.placeOf(p.where[backoff])
		}
	}
	return sortHops(p.hops[:n]), sortHops(p.hops[n:])
}

// joinStates fills in the rows.
func (p *planner) joinStates() {
	p.firsts = make([][trellis.Lanes]int32, len(p.rows))
	seen := map[int32]bool{}
	for place, o := range p.owners {
		row, lane := &p.rows[place/trellis.Lanes], place%trellis.Lanes
		p.hops = p.hops[:0]
		row.State[lane], row.Stay[lane] = row.State[0], dead
		if lane == 0 {
			for i := range row.Arrive {
				row.Arrive[i] = dead
			}
		}
		if o.vertex >= 0 {
			p.joinState(row, int32(place), o)
			seen[row.State[lane]] = true
		}
		p.firsts[place/trellis.Lanes][lane] = p.chain(sortHops(p.hops))
		row.Leave[lane] = firstGain(p.hops)
		row.ToHub[lane], row.Reach[lane] = p.hubBounds(p.hops)
	}
	p.states = slices.Sorted(maps.Keys(seen))
}

func (p *planner) joinState(row *trellis.Row, place int32, o owner) {
	u, lane := p.units[p.graph.vertices[o.vertex].what], place%trellis.Lanes
	row.State[lane] = u.states[o.state]
	for _, tr := range u.inner {
		if tr.from == o.state {
			p.hops = append(p.hops, toState(place+tr.to-tr.from, tr.logProb))
		}
	}
	for _, tr := range u.leaves {
		if tr.from == o.state {
			p.leave(o.vertex, tr.logProb)
		}
	}
	others := p.hops[:0]
	for _, h := range p.hops {
		switch step := h.offset - trellis.OffsetOf(uint32(place)); {
		case step == 0:
			row.Stay[lane] = max(row.Stay[lane], h.weight)
		case step == 4 && lane+1 < trellis.Lanes:
			row.Arrive[lane+1] = max(row.Arrive[lane+1], h.weight)
		default:
			others = append(others, h)
		}
	}
	p.hops = others
}
