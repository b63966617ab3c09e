package decode

import (
	"cmp"
	"math"
	"slices"
)

// modelGraph is a graph of models, with the means to rearrange it. No rearrangement changes the
// score of a path, or prunes one that a beam would have kept.
type modelGraph struct {
	vertices     []vertex
	edges        []edge // until gather turns them into arcs
	arcs         []arc
	source, sink int32
	// hub is the junction with the most arcs, if it has many, or else -1.
	hub int32
}

type vertex struct {
	first, end int32 // of its arcs
	// what is an index of Graph.units, or junction, or for ending i, -2-i.
	what int32
	// backoff is a junction that this vertex leads to and that leads to the same places, or -1.
	backoff int32
}

const junction = -1

type edge struct {
	from int32
	link
}

// arc is a link, and how much better it scores than the back-off junction's link to the same place.
type arc struct {
	link
	gain float32
}

const noBackoff = math.MaxFloat32

func (g *modelGraph) add(what int32) int32 {
	g.vertices = append(g.vertices, vertex{what: what, backoff: -1})
	return int32(len(g.vertices) - 1)
}

func (g *modelGraph) link(from, to int32, logProb float32) {
	if from != to || g.vertices[to].what >= 0 {
		g.edges = append(g.edges, edge{from, link{to, logProb}})
	}
}

func (g *modelGraph) arcsOf(v int32) []arc { return g.arcs[g.vertices[v].first:g.vertices[v].end] }

// gather lays the arcs of each vertex together, in order of their targets.
func (g *modelGraph) gather() {
	for _, e := range g.edges {
		g.vertices[e.from].end++
	}
	var total int32
	for i := range g.vertices {
		v := &g.vertices[i]
		v.first, v.end, total = total, total, total+v.end
	}
	g.arcs = make([]arc, total)
	for _, e := range g.edges {
		g.arcs[g.vertices[e.from].end] = arc{e.link, noBackoff}
		g.vertices[e.from].end++
	}
	g.edges = nil
	for v := range int32(len(g.vertices)) {
		g.vertices[v].end = g.vertices[v].first + int32(len(distinctArcs(g.arcsOf(v))))
	}
}

func distinctArcs(arcs []arc) []arc {
	slices.SortFunc(arcs, func(a, b arc) int { return compareLinks(a.link, b.link) })
	return slices.CompactFunc(arcs, func(a, b arc) bool { return a.to == b.to })
}

// skipJunctions removes each junction that only continues one other vertex.
func (g *modelGraph) skipJunctions() {
	entering := make([]uint8, len(g.vertices))
	for v := range int32(len(g.vertices)) {
		for _, a := range g.arcsOf(v) {
			entering[a.to] = min(entering[a.to]+1, 2)
		}
	}
	for v := range int32(len(g.vertices)) {
		for arcs := g.arcsOf(v); len(arcs) == 1 && arcs[0].logProb == 0; arcs = g.arcsOf(v) {
			to := arcs[0].to
			next := &g.vertices[to]
			if next.what != junction || entering[to] > 1 || to == g.sink || to == g.source || to == v {
				break
			}
			g.vertices[v].first, g.vertices[v].end, next.end = next.first, next.end, next.first
		}
	}
}

// findBackoffs marks the back-off junctions. A word's own link to a successor matters
// only while the word scores nearly as well as the best word that backs off.
func (g *modelGraph) findBackoffs() {
	g.hub = -1
	most := 2
	for v := range int32(len(g.vertices)) {
		arcs, backoff := g.arcsOf(v), int32(-1)
		if g.vertices[v].what >= 0 {
			continue
		}
		if g.vertices[v].what == junction && len(arcs) > most {
			g.hub, most = v, len(arcs)
		}
		for _, a := range arcs {
			if g.vertices[a.to].what == junction && len(g.arcsOf(a.to)) >= len(arcs) && (backoff < 0 || len(g.arcsOf(a.to)) > len(g.arcsOf(backoff))) {
				backoff = a.to
			}
		}
		if backoff < 0 || backoff == v {
			continue
		}
		theirs, matched := g.arcsOf(backoff), 0
		for i := range arcs {
			if j, ok := slices.BinarySearchFunc(theirs, arcs[i].to, func(a arc, to int32) int { return int(a.to - to) }); ok && arcs[i].to != backoff {
				arcs[i].gain = arcs[i].logProb - theirs[j].logProb
				matched++
			}
		}
		if matched > 0 && matched >= len(arcs)/2 {
			g.vertices[v].backoff = backoff
		}
	}
}

// sharedFanOut is the number of arcs from which the successors of a vertex share their prefixes.
const sharedFanOut = 32

// sharePrefixes turns the words after each much-branching vertex, such as a
// back-off junction, into a tree, whose scores move towards its root.
func (g *modelGraph) sharePrefixes() {
	for v := range int32(len(g.vertices)) {
		if g.vertices[v].what < 0 && len(g.arcsOf(v)) >= sharedFanOut {
			g.share(v)
		}
	}
}

func (g *modelGraph) share(v int32) {
	arcs := slices.Clone(g.arcsOf(v))
	what := func(a arc) int32 { return g.vertices[a.to].what }
	slices.SortFunc(arcs, func(a, b arc) int {
		return cmp.Or(cmp.Compare(what(a), what(b)), cmp.Compare(b.logProb, a.logProb), cmp.Compare(a.to, b.to))
	})
	kept := arcs[:0]
	for len(arcs) > 0 {
		best, size := arcs[0], 1
		for ; what(best) >= 0 && size < len(arcs) && what(arcs[size]) == what(best); size++ {
			best.gain = max(best.gain, arcs[size].gain)
		}
		if size > 1 {
			best.to = g.merge(arcs[:size])
			g.share(best.to)
		}
		kept, arcs = append(kept, best), arcs[size:]
	}
	g.vertices[v].end = g.vertices[v].first + int32(copy(g.arcsOf(v), kept))
}

// merge adds one vertex that does the work of several with the same model. The
// first of the arcs to them is the best.
func (g *modelGraph) merge(group []arc) int32 {
	first := len(g.arcs)
	for _, member := range group {
		for _, a := range g.arcsOf(member.to) {
			g.arcs = append(g.arcs, arc{link{a.to, a.logProb + (member.logProb - group[0].logProb)}, noBackoff})
		}
	}
	g.arcs = g.arcs[:first+len(distinctArcs(g.arcs[first:]))]
	v := g.add(g.vertices[group[0].to].what)
	g.vertices[v].first, g.vertices[v].end = int32(first), int32(len(g.arcs))
	return v
}
