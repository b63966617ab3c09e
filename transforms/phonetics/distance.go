package phonetics

import (
	"cmp"
	"math"
	"slices"
)

// mannerDistance is the lower triangle of a symmetric table, in the order of manner.
var mannerDistance = [...][]float64{
	stop:        {0},
	affricate:   {0.16, 0},
	fricative:   {0.22, 0.14, 0},
	nasal:       {0.30, 0.38, 0.36, 0},
	trill:       {0.30, 0.36, 0.28, 0.30, 0},
	tap:         {0.14, 0.30, 0.28, 0.22, 0.06, 0},
	approximant: {0.38, 0.38, 0.20, 0.23, 0.12, 0.12, 0},
}

// traitDistance is the cost of a difference in each trait, in the order of their bits.
var traitDistance = [len(traitNames)]float64{0.07, 0.09, 0.09, 0.05, 0.12, 0.08, 0.10, 0.03, 0.16, 0.05, 0.04, 0.08, 0.2, 0.04}

// Distance says how different two phones sound, from their features: 0 for the
// same, up to about 0.3 for neighbours in the IPA chart, and about 1 between a
// vowel and a stop. It is symmetric. Silence is at +Inf from all speech.
func Distance(a, b Phone) float64 {
	if a.IsSilence() != b.IsSilence() {
		return math.Inf(1)
	}
	// An edit distance over segments, in which glides count for little.
	var row [maxSegments + 1]float64
	for j, t := range b.segments {
		row[j+1] = row[j] + b.omission(t)
	}
	for _, s := range a.segments {
		diagonal := row[0]
		row[0] += a.omission(s)
		for j, t := range b.segments {
			best := min(diagonal+segmentDistance(s, t), row[j+1]+a.omission(s), row[j]+b.omission(t))
			diagonal, row[j+1] = row[j+1], best
		}
	}
	return row[len(b.segments)]
}

// omission is the cost of leaving a segment of the phone unmatched.
func (p Phone) omission(s segment) float64 {
	_, glides := asVowel(s)
	switch {
	case s == p.head():
		return 0.7
	case glides:
		return 0.16
	}
	return 0.25
}

func segmentDistance(a, b segment) float64 {
	if a.manner != vowel && b.manner != vowel {
		d := mannerDistance[max(a.manner, b.manner)][min(a.manner, b.manner)]
		return d + placeDistance(a, b) + traitsDistance(a.traits^b.traits)
	}
	u, uOK := asVowel(a)
	v, vOK := asVowel(b)
	if !uOK || !vOK {
		// Obstruents are furthest from vowels.
		return 1 - 0.05*float64(min(a.manner, b.manner))
	}
	d := math.Hypot(0.6*(u.height-v.height), 0.4*(u.back-v.back)) + traitsDistance(u.traits^v.traits)
	if a.manner != b.manner && (a.has(syllabic) || b.has(syllabic)) {
		d += 0.1
	}
	return d
}

func placeDistance(a, b segment) float64 {
	d := math.Abs(places[a.place].position - places[b.place].position)
	// A rounded glide such as w is also made at the lips.
	if a.has(rounded) && a.manner == approximant && b.place <= labiodental ||
		b.has(rounded) && b.manner == approximant && a.place <= labiodental {
		return -traitsDistance((a.traits^b.traits)&rounded) + 0.06
	}
	return d
}

func traitsDistance(different trait) (d float64) {
	for i, cost := range traitDistance {
		if different&(1<<i) != 0 {
			d += cost
		}
	}
	return d
}

// asVowel returns the vowel that an approximant is like.
func asVowel(s segment) (segment, bool) {
	switch {
	case s.manner != approximant:
		return s, s.manner == vowel
	case s.has(lateral):
		s.height, s.back = 0.66, 0.9
	case s.has(rhotic) && !s.has(syllabic):
		s.height, s.back = 0.6, 0.5
	case s.has(rhotic):
		s.height, s.back = 0.9, 0.5
	case s.place == palatal:
		s.height, s.back = 1, 0
	default:
		s.height, s.back = 1, 1
	}
	return s, true
}

// Match is a phone's name and its distance from another phone.
type Match struct {
	Name     string
	Distance float64
}

// Nearest ranks the names by their distance from a phone, nearest first and
// then by name. It leaves out silence, and names that the table does not know.
func (t *Table) Nearest(to Phone, names []string) []Match {
	var matches []Match
	for _, name := range names {
		if p, ok := t.Lookup(name); ok && !p.IsSilence() && !to.IsSilence() {
			matches = append(matches, Match{name, Distance(to, p)})
		}
	}
	slices.SortFunc(matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Name, b.Name))
	})
	return slices.Compact(matches)
}

// ChartStep is the [Distance] within which phones are neighbours in the IPA
// chart: about one step in place, manner, height or backness, with or without
// a change of voicing.
const ChartStep = 0.37

// Neighbours returns the other names that lie within radius of the named
// phone, nearest first.
func (t *Table) Neighbours(name string, names []string, radius float64) []string {
	p, _ := t.Lookup(name)
	var near []string
	for _, m := range t.Nearest(p, names) {
		if m.Distance <= radius && m.Name != name {
			near = append(near, m.Name)
		}
	}
	return near
}
