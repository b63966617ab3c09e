package pronounce

import (
	"cmp"
	"slices"
	"strings"
)

// Edit is what became of one canonical phone.
type Edit struct {
	// Phone is what was said in its place: itself, another, or "" if it was deleted.
	Phone string `json:"phone,omitempty"`
	// Inserted holds the phones said after it, joined by spaces.
	Inserted string `json:"inserted,omitempty"`
}

// String returns the phones said, or "∅".
func (e Edit) String() string { return cmp.Or(e.said(), "∅") }

func (e Edit) said() string { return strings.Trim(e.Phone+" "+e.Inserted, " ") }

func compareEdits(a, b Edit) int {
	return cmp.Or(cmp.Compare(a.Phone, b.Phone), cmp.Compare(a.Inserted, b.Inserted))
}

// Observation is one spoken word. Its phones are bare: without stress or position marks.
type Observation struct {
	Word      string
	Canonical []string
	// Edits has one more element than Canonical. The first belongs to the word
	// boundary, and holds only what was inserted before the first phone.
	Edits []Edit
}

// Surface returns the phones that were said.
func (o Observation) Surface() []string { return surface(o.Edits) }

func surface(edits []Edit) []string {
	phones := make([]string, 0, len(edits))
	for _, e := range edits {
		if e.Phone != "" {
			phones = append(phones, e.Phone)
		}
		if e.Inserted != "" {
			phones = append(phones, split(e.Inserted)...)
		}
	}
	return phones
}

// unchanged returns the edit that leaves position at, from 0 for the boundary, as it is.
func unchanged(phones []string, at int) Edit {
	if at == 0 {
		return Edit{}
	}
	return Edit{Phone: phones[at-1]}
}

// Every edit costs about the same, so an alignment has the fewest edits; among
// those, substitutions between like phones win.
const (
	gapCost      = 1000
	likenessCost = 100
)

func (inv *inventory) substitutionCost(a, b string) int {
	if a == b {
		return 0
	}
	return gapCost - likenessCost + int(likenessCost*inv.distance(a, b))
}

// align returns the minimum-edit alignment of two pronunciations, and its cost.
func (inv *inventory) align(canonical, said []string) ([]Edit, int64) {
	return alignWith(len(canonical), said, func(i, j int) int64 {
		if i < 0 || j < 0 {
			return gapCost
		}
		return int64(inv.substitutionCost(canonical[i], said[j]))
	})
}

// alignWith aligns n canonical phones with those said, at the least sum of pair(i, j),
// in which -1 stands for no phone. Of equal alignments it takes the one whose gaps
// come last, so that a repeated phone counts as inserted after itself.
func alignWith(n int, said []string, pair func(i, j int) int64) ([]Edit, int64) {
	width := len(said) + 1
	cost := make([]int64, (n+1)*width)
	for at := 1; at < len(cost); at++ {
		switch i, j := at/width, at%width; {
		case i == 0:
			cost[at] = cost[at-1] + pair(-1, j-1)
		case j == 0:
			cost[at] = cost[at-width] + pair(i-1, -1)
		default:
			cost[at] = min(cost[at-width-1]+pair(i-1, j-1), cost[at-width]+pair(i-1, -1), cost[at-1]+pair(-1, j-1))
		}
	}
	edits := make([]Edit, n+1)
	for i, j := n, len(said); i > 0 || j > 0; {
		switch at := i*width + j; {
		case j > 0 && cost[at] == cost[at-1]+pair(-1, j-1):
			j--
			edits[i].Inserted = strings.TrimSuffix(said[j]+" "+edits[i].Inserted, " ")
		case i > 0 && cost[at] == cost[at-width]+pair(i-1, -1):
			i--
		default:
			edits[i].Phone = said[j-1]
			i, j = i-1, j-1
		}
	}
	return edits, cost[len(cost)-1]
}

// closest aligns what was said with the nearest of a word's pronunciations.
func (inv *inventory) closest(word string, entries []entry, said []string) Observation {
	best, least := Observation{Word: word}, int64(0)
	for i, e := range entries {
		if edits, cost := inv.align(e.phones, said); i == 0 || cost < least {
			best.Canonical, best.Edits, least = slices.Clip(e.phones), edits, cost
		}
	}
	return best
}
