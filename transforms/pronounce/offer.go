package pronounce

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/transforms/phonetics"
)

// neighbourhood offers what a learner might say for each phone before anything
// has been learnt: its neighbours in the IPA chart, nothing, or a schwa after it.
type neighbourhood struct {
	*inventory
	plain, broken map[string]bin // without and with a schwa
	source        *phonotactics
}

// newNeighbourhood weighs each change by exp(-penalty). Source may be nil.
func (l *Language) newNeighbourhood(radius, penalty float64, source *Language) *neighbourhood {
	n := &neighbourhood{inventory: l.inventory, plain: map[string]bin{}, broken: map[string]bin{}}
	schwa := ""
	if source != nil {
		n.source = newPhonotactics(l, source)
		neutral, _ := phonetics.Parse("ə")
		schwa = l.table.Nearest(neutral, l.names)[0].Name
	}
	weight := math.Exp(-penalty)
	for _, name := range l.names {
		b := bin{{Edit{Phone: name}, 1}, {Edit{}, weight}}
		for _, other := range l.names {
			// The distance only breaks ties, for when not all can be offered.
			if d := l.distance(name, other); other != name && d <= radius {
				b = append(b, choice{Edit{Phone: other}, weight * (1 - 1e-6*d)})
			}
		}
		n.plain[name] = b
		for _, c := range b {
			if c.Phone != "" {
				b = append(slices.Clip(b), choice{Edit{c.Phone, schwa}, c.p * weight})
			}
		}
		n.broken[name] = b
	}
	return n
}

func (n *neighbourhood) bins(dst []bin, e entry) []bin {
	illegal := n.source.illegal(n.inventory, e)
	dst = append(dst, bin{{Edit{}, 1}})
	for i, phone := range e.phones {
		switch {
		case n.plain[phone] == nil:
			dst = append(dst, bin{{Edit{Phone: phone}, 1}})
		case illegal[i]:
			dst = append(dst, n.broken[phone])
		default:
			dst = append(dst, n.plain[phone])
		}
	}
	return dst
}

// phonotactics holds the onsets and codas of the speakers' first language.
type phonotactics struct {
	nearest       map[string]string // the source's consonant for each of the target's
	onsets, codas map[string]bool
}

func newPhonotactics(target, source *Language) *phonotactics {
	p := &phonotactics{nearest: map[string]string{}, onsets: map[string]bool{"": true}, codas: map[string]bool{"": true}}
	// A source phone may be a whole final such as "iang", so clusters are compared by segments.
	consonants := map[string]phonetics.Phone{}
	onsets, codas, words := map[string]int{}, map[string]int{}, 0
	for _, entries := range source.words {
		for _, e := range entries {
			var segments []string
			first, last := -1, -1
			for _, phone := range e.phones {
				for _, s := range source.sounds[phone].Segments() {
					switch {
					case s.IsSyllabic():
						if last = len(segments); first < 0 {
							first = last
						}
					case !slices.Contains(s.Features(), "vowel"):
						consonants[s.String()], segments = s, append(segments, s.String())
					}
				}
			}
			if first >= 0 {
				onsets[join(segments[:first])]++
				codas[join(segments[last:])]++
				words++
			}
		}
	}
	// Lexicons hold a few foreign words, whose clusters speakers do not master.
	const rarest = 1000
	for cluster, n := range onsets {
		p.onsets[cluster] = n*rarest >= words || cluster == ""
	}
	for cluster, n := range codas {
		p.codas[cluster] = n*rarest >= words || cluster == ""
	}
	for name, sound := range target.sounds {
		least := math.Inf(1)
		for ipa, other := range consonants {
			if d := phonetics.Distance(sound, other); d < least || d == least && ipa < p.nearest[name] {
				p.nearest[name], least = ipa, d
			}
		}
	}
	return p
}

// illegal marks the phones that a speaker could break off with a vowel to leave a
// cluster of the source language: those before the longest legal end of an onset,
// and those after the longest legal start of a coda.
func (p *phonotactics) illegal(inv *inventory, e entry) []bool {
	marks := make([]bool, len(e.phones))
	if p == nil {
		return marks
	}
	heard := make([]string, len(e.phones))
	for i, phone := range e.phones {
		heard[i] = p.nearest[phone]
	}
	for _, s := range inv.syllables(e) {
		for i := s.Start; i < s.Nucleus-1 && !p.onsets[join(heard[i:s.Nucleus])]; i++ {
			marks[i] = true
		}
		for end := s.End; end > s.Coda && !p.codas[join(heard[s.Coda:end])]; end-- {
			marks[end-1] = true
		}
	}
	return marks
}
