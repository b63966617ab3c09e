package pronounce

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
)

const collisionsKept = 100

func (x *expander) collide(v *variant, other int32) {
	c := Collision{x.lex.Entries[v.source].Word, strings.ReplaceAll(v.fields, "\x00", " "), x.lex.Entries[other].Word, float64(v.score)}
	x.recordOutcome(v, func(e *Explanation) { e.CollidesWith = c.Other })
	x.Collided, x.Collisions, v.source = x.Collided+1, append(x.Collisions, c), -1
	if len(x.Collisions) > 20*collisionsKept {
		x.trimCollisions()
	}
}

func (x *expander) trimCollisions() {
	slices.SortStableFunc(x.Collisions, func(a, b Collision) int { return cmp.Compare(b.Probability, a.Probability) })
	if len(x.Collisions) >= collisionsKept {
		x.Collisions, x.leastCollision = x.Collisions[:collisionsKept], x.Collisions[collisionsKept-1].Probability
	}
}

// live returns the variants that have not been dropped.
func (x *expander) live() []*variant {
	var all []*variant
	for _, list := range x.variants {
		for i := range list {
			if list[i].source >= 0 {
				all = append(all, &list[i])
			}
		}
	}
	return all
}

// dropContested gives a variant that several words claim to the likeliest, and to
// its homophones: taking it from one of those would only favour the other.
func (x *expander) dropContested() {
	all := x.live()
	winners := make(map[string]*variant, len(all))
	for _, v := range all {
		if w := winners[v.said]; w == nil || v.score > w.score {
			winners[v.said] = v
		}
	}
	for _, v := range all {
		w := winners[v.said]
		if x.canonical[w.source] != x.canonical[v.source] && x.lex.Entries[w.source].Word != x.lex.Entries[v.source].Word {
			x.collide(v, w.source)
		}
	}
}

// allowed returns the number of variants that the budget and the total allow.
func (x *expander) allowed() float64 {
	n := math.Inf(1)
	if x.Budget > 0 {
		n = x.Budget * float64(x.Words)
	}
	if x.Total > 0 {
		n = min(n, float64(x.Total))
	}
	return n
}

// shareBudget shares the budget evenly: every word's best variant comes before any
// word's second. Going by probability alone would spend it all on short words.
func (x *expander) shareBudget() {
	var ranks [][]*variant
	for _, list := range x.variants {
		rank := 0
		for i := range list {
			if list[i].source >= 0 {
				if rank == len(ranks) {
					ranks = append(ranks, nil)
				}
				ranks[rank], rank = append(ranks[rank], &list[i]), rank+1
			}
		}
	}
	allowed := int(min(x.allowed(), MaxVariants))
	for _, rank := range ranks {
		room := min(len(rank), allowed-x.Added)
		if room < len(rank) {
			slices.SortStableFunc(rank, func(a, b *variant) int { return cmp.Compare(b.score, a.score) })
		}
		for _, v := range rank[room:] {
			v.source = -1
		}
		x.Added += room
	}
}

func (x *expander) assemble() {
	entries := make([]lexicon.Pronunciation, 0, len(x.lex.Entries)+x.Added)
	ends := make([]int32, len(x.lex.Entries)) // 1 + the word that an entry is the last of
	for w, group := range x.groups {
		x.variants[w] = slices.DeleteFunc(x.variants[w], func(v variant) bool { return v.source < 0 })
		x.normalise(group, x.variants[w])
		ends[group[len(group)-1]] = int32(w + 1)
	}
	for i, p := range x.lex.Entries {
		if x.Probabilities != NoProbabilities {
			p.Probability = rounded(x.kept[i])
		}
		if entries = append(entries, p); ends[i] == 0 {
			continue
		}
		for _, v := range x.variants[ends[i]-1] {
			q := x.lex.Entries[v.source]
			if q.Phones, q.Line = v.phones(), 0; x.Probabilities != NoProbabilities {
				q.Probability = rounded(float64(v.score))
			}
			for _, phone := range q.Phones {
				if x.isNew(phone) && !slices.Contains(x.New, phone) {
					x.New = append(x.New, phone)
				}
			}
			x.recordOutcome(&v, func(e *Explanation) { e.Kept = true })
			entries = append(entries, q)
		}
		x.variants[ends[i]-1] = nil
	}
	slices.Sort(x.New)
	x.Lexicon = &lexicon.Lexicon{Entries: entries, Inventory: x.lex.Inventory}
	if slices.ContainsFunc(x.lex.Entries, func(p lexicon.Pronunciation) bool { return p.Disambiguation != "" }) {
		x.Lexicon.Disambiguate()
	}
}

// normalise turns the scores of one word into probabilities.
func (x *expander) normalise(group []int32, variants []variant) {
	each := func(f func(float64) float64) {
		for _, i := range group {
			x.kept[i] = f(x.kept[i])
		}
		for i := range variants {
			variants[i].score = float32(f(float64(variants[i].score)))
		}
	}
	best, sum := math.SmallestNonzeroFloat64, 0.0
	each(func(p float64) float64 { best = max(best, p); return p })
	each(func(p float64) float64 { p = max(math.Pow(p/best, x.Scale), leastProbability); sum += p; return p })
	if x.Probabilities == SumToOne {
		each(func(p float64) float64 { return p / sum })
	}
}

// rounded keeps four significant digits, which is more than the counts bear out.
func rounded(p float64) float64 {
	p = min(1, max(p, leastProbability))
	unit := math.Pow(10, 3-math.Floor(math.Log10(p)))
	return math.Round(p*unit) / unit
}
