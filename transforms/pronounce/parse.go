package pronounce

import (
	"slices"

	"github.com/accentkit/accentkit/transforms/phonetics"
)

// Layer is a row of a parse table.
type Layer string

// The layers, from the lowest. A cluster is the onset, nucleus or coda of a syllable.
const (
	PhoneLayer    Layer = "phone"
	ClusterLayer  Layer = "cluster"
	SyllableLayer Layer = "syllable"
	WordLayer     Layer = "word"
)

var layers = [...]Layer{PhoneLayer, ClusterLayer, SyllableLayer, WordLayer}

// Context says what a cell of a parse table is conditioned on, besides its unit.
type Context string

// The contexts.
const (
	ClassContext     Context = "class"      // the parent's class
	LeftRightContext Context = "left-right" // both neighbours
	FullContext      Context = "full"       // both neighbours, the parent and its class
)

// Place identifies one phone of a unit in its context: the paper's c-gram. Fields
// that the [Context] leaves out are empty, and "#" is the edge of the word.
type Place struct {
	Layer Layer  `json:"layer"`
	Unit  string `json:"unit"`         // phones joined by spaces
	At    int    `json:"at,omitempty"` // which of them, from 0
	// Role is a cluster's own class: onset, nucleus or coda.
	Role   string `json:"role,omitempty"`
	Left   string `json:"left,omitempty"`
	Right  string `json:"right,omitempty"`
	Parent string `json:"parent,omitempty"`
	// Class is the parent's class: the cluster's role for a phone, and otherwise
	// where the syllable stands in the word.
	Class string `json:"class,omitempty"`
}

func (p Place) phone() string { return split(p.Unit)[p.At] }

const (
	onset   = "onset"
	nucleus = "nucleus"
	coda    = "coda"
)

// cell is a unit of a parse table: phones[start:end].
type cell struct {
	start, end  int
	unit        string
	role, class string
	parent      int // index in the layer above
}

// syllables divides an entry at its marks, or else by maximal onset.
func (inv *inventory) syllables(e entry) []phonetics.Syllable {
	if e.breaks == nil {
		return inv.syllabifier.Divide(e.phones)
	}
	var all []phonetics.Syllable
	start := 0
	for _, end := range append(slices.Clip(e.breaks), len(e.phones)) {
		if end == start {
			continue
		}
		s := phonetics.Syllable{Start: start, Nucleus: start, End: end}
		for s.Nucleus < end && !inv.syllabic(e.phones[s.Nucleus]) {
			s.Nucleus++
		}
		for s.Coda = s.Nucleus; s.Coda < end && inv.syllabic(e.phones[s.Coda]); {
			s.Coda++
		}
		all, start = append(all, s), end
	}
	return all
}

// parseTable holds the cells of each layer. Its buffers are reused from word to word.
type parseTable struct {
	rows   [len(layers)][]cell
	places [][len(layers)]Place
}

func (t *parseTable) parse(inv *inventory, e entry) {
	// Units are cut from one string, to spare an allocation for each.
	text, offsets := join(e.phones)+" ", make([]int, len(e.phones)+1)
	for i, p := range e.phones {
		offsets[i+1] = offsets[i] + len(p) + 1
	}
	add := func(layer, start, end int, role, class string) {
		c := cell{start: start, end: end, unit: text[offsets[start] : offsets[end]-1], role: role, class: class}
		if layer+1 < len(layers) {
			c.parent = len(t.rows[layer+1]) - 1
		}
		t.rows[layer] = append(t.rows[layer], c)
	}
	for i := range t.rows {
		t.rows[i] = t.rows[i][:0]
	}
	add(3, 0, len(e.phones), "", "")
	syllables := inv.syllables(e)
	for i, s := range syllables {
		first, last := i == 0, i == len(syllables)-1
		add(2, s.Start, s.End, "", syllableClass(nucleus, first, last))
		edges := [...]int{s.Start, s.Nucleus, s.Coda, s.End}
		for k, role := range [...]string{onset, nucleus, coda} {
			if edges[k] < edges[k+1] {
				add(1, edges[k], edges[k+1], role, syllableClass(role, first, last))
			}
			for at := edges[k]; at < edges[k+1]; at++ {
				add(0, at, at+1, "", role)
			}
		}
	}
}

// syllableClass says where a syllable stands, as far as that bears on one of its
// clusters: an onset is told only whether it starts the word.
func syllableClass(role string, first, last bool) string {
	switch {
	case role == onset && first:
		return "word-initial"
	case role == coda && last:
		return "word-final"
	case role != nucleus:
		return "word-medial"
	case first && last:
		return "only syllable"
	case first:
		return "first syllable"
	case last:
		return "last syllable"
	}
	return "middle syllable"
}

// locate returns the place on each layer of every position of a pronunciation,
// the boundary first. The result is valid until the next call.
func (t *parseTable) locate(inv *inventory, e entry, context Context) [][len(layers)]Place {
	t.parse(inv, e)
	t.places = slices.Grow(t.places[:0], len(e.phones)+1)[:len(e.phones)+1]
	t.places[0] = [len(layers)]Place{{Layer: PhoneLayer, Unit: boundary, Right: e.phones[0]}}
	for layer, row := range t.rows {
		for i, c := range row {
			p := Place{Layer: layers[layer], Unit: c.unit, Role: c.role}
			if context != LeftRightContext {
				p.Class = c.class
			}
			if context != ClassContext && p.Layer != WordLayer {
				p.Left, p.Right = boundary, boundary
				if i > 0 {
					p.Left = row[i-1].unit
				}
				if i+1 < len(row) {
					p.Right = row[i+1].unit
				}
			}
			if context == FullContext && (p.Layer == PhoneLayer || p.Layer == ClusterLayer) {
				p.Parent = t.rows[layer+1][c.parent].unit
			}
			for at := c.start; at < c.end; at++ {
				p.At = at - c.start
				t.places[at+1][layer] = p
			}
		}
	}
	return t.places
}
