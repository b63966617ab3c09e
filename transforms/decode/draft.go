package decode

import (
	"cmp"
	"math"
	"slices"
)

// draft is a graph of models, with the means to rearrange it. No rearrangement changes the
// score of a path, or prunes one that a beam would have kept.
type draft struct {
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
	// rival is a junction that this vertex leads to and that leads to the same places, or -1.
	rival int32
}

const junction = -1

type edge struct {
	from int32
	link
}

// arc is a link, and how much better it scores than the rival's link to the same place.
type arc struct {
	link
	gain float32
}

const unrivalled = math.MaxFloat32

func (d *draft) add(what int32) int32 {
	d.vertices = append(d.vertices, vertex{what: what, rival: -1})
	return int32(len(d.vertices) - 1)
}

func (d *draft) link(from, to int32, logProb float32) {
	if from != to || d.vertices[to].what >= 0 {
		d.edges = append(d.edges, edge{from, link{to, logProb}})
	}
}

func (d *draft) arcsOf(v int32) []arc { return d.arcs[d.vertices[v].first:d.vertices[v].end] }

// gather lays the arcs of each vertex together, in order of their targets.
func (d *draft) gather() {
	for _, e := range d.edges {
		d.vertices[e.from].end++
	}
	var total int32
	for i := range d.vertices {
		v := &d.vertices[i]
		v.first, v.end, total = total, total, total+v.end
	}
	d.arcs = make([]arc, total)
	for _, e := range d.edges {
		d.arcs[d.vertices[e.from].end] = arc{e.link, unrivalled}
		d.vertices[e.from].end++
	}
	d.edges = nil
	for v := range int32(len(d.vertices)) {
		d.vertices[v].end = d.vertices[v].first + int32(len(distinctArcs(d.arcsOf(v))))
	}
}

func distinctArcs(arcs []arc) []arc {
	slices.SortFunc(arcs, func(a, b arc) int { return compareLinks(a.link, b.link) })
	return slices.CompactFunc(arcs, func(a, b arc) bool { return a.to == b.to })
}

// skipJunctions removes each junction that only continues one other vertex.
func (d *draft) skipJunctions() {
	entering := make([]uint8, len(d.vertices))
	for v := range int32(len(d.vertices)) {
		for _, a := range d.arcsOf(v) {
			entering[a.to] = min(entering[a.to]+1, 2)
		}
	}
	for v := range int32(len(d.vertices)) {
		for arcs := d.arcsOf(v); len(arcs) == 1 && arcs[0].logProb == 0; arcs = d.arcsOf(v) {
			to := arcs[0].to
			next := &d.vertices[to]
			if next.what != junction || entering[to] > 1 || to == d.sink || to == d.source || to == v {
				break
			}
			d.vertices[v].first, d.vertices[v].end, next.end = next.first, next.end, next.first
		}
	}
}

// findRivals marks the back-off junctions. A word's own link to a successor matters
// only while the word scores nearly as well as the best word that backs off.
func (d *draft) findRivals() {
	d.hub = -1
	most := 2
	for v := range int32(len(d.vertices)) {
		arcs, rival := d.arcsOf(v), int32(-1)
		if d.vertices[v].what >= 0 {
			continue
		}
		if d.vertices[v].what == junction && len(arcs) > most {
			d.hub, most = v, len(arcs)
		}
		for _, a := range arcs {
			if d.vertices[a.to].what == junction && len(d.arcsOf(a.to)) >= len(arcs) && (rival < 0 || len(d.arcsOf(a.to)) > len(d.arcsOf(rival))) {
				rival = a.to
			}
		}
		if rival < 0 || rival == v {
			continue
		}
		theirs, matched := d.arcsOf(rival), 0
		for i := range arcs {
			if j, ok := slices.BinarySearchFunc(theirs, arcs[i].to, func(a arc, to int32) int { return int(a.to - to) }); ok && arcs[i].to != rival {
				arcs[i].gain = arcs[i].logProb - theirs[j].logProb
				matched++
			}
		}
		if matched > 0 && matched >= len(arcs)/2 {
			d.vertices[v].rival = rival
		}
	}
}

// sharedFanOut is the number of arcs from which the successors of a vertex share their prefixes.
const sharedFanOut = 32

// sharePrefixes turns the words after each much-branching vertex, such as a
// back-off junction, into a tree, whose scores move towards its root.
func (d *draft) sharePrefixes(depth int) {
	for v := range int32(len(d.vertices)) {
		if d.vertices[v].what < 0 && len(d.arcsOf(v)) >= sharedFanOut {
			d.share(v, depth)
		}
	}
}

func (d *draft) share(v int32, depth int) {
	arcs := slices.Clone(d.arcsOf(v))
	what := func(a arc) int32 { return d.vertices[a.to].what }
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
			if best.to = d.merge(arcs[:size]); depth > 1 {
				d.share(best.to, depth-1)
			}
		}
		kept, arcs = append(kept, best), arcs[size:]
	}
	d.vertices[v].end = d.vertices[v].first + int32(copy(d.arcsOf(v), kept))
}

// merge adds one vertex that does the work of several with the same model. The
// first of the arcs to them is the best.
func (d *draft) merge(group []arc) int32 {
	first := len(d.arcs)
	for _, member := range group {
		for _, a := range d.arcsOf(member.to) {
			d.arcs = append(d.arcs, arc{link{a.to, a.logProb + (member.logProb - group[0].logProb)}, unrivalled})
		}
	}
	d.arcs = d.arcs[:first+len(distinctArcs(d.arcs[first:]))]
	v := d.add(d.vertices[group[0].to].what)
	d.vertices[v].first, d.vertices[v].end = int32(first), int32(len(d.arcs))
	return v
}
