package reconstruct

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/score"
)

// Pair is a canonical phone with what was said for it.
type Pair struct {
	Canonical string `json:"canonical"`
	Surface   string `json:"surface"`
}

// Unit returns the pair's name as an accent unit, such as "zh_z".
func (p Pair) Unit() string { return p.Canonical + "_" + p.Surface }

// Counts holds how often each pair occurred. Silence and noise take no part.
type Counts map[Pair]int

func (c Counts) add(canonical, surface string) {
	if canonical != "" && surface != "" && !phonetics.IsSilence(canonical) && !phonetics.IsSilence(surface) {
		c[Pair{canonical, surface}]++
	}
}

// Add counts the segments of an utterance.
func (c Counts) Add(segments []Segment) {
	for _, s := range segments {
		c.add(s.Phone, s.Surface)
	}
}

// AddLabels counts an utterance from two phone transcriptions. It pairs them by
// time if both have times, and otherwise by minimum edit distance.
func (c Counts) AddLabels(canonical, surface []transcript.Label) {
	if !slices.ContainsFunc(slices.Concat(canonical, surface), func(l transcript.Label) bool { return l.End == transcript.NoTime }) {
		for _, l := range canonical {
			var phone string
			phone, surface = overlapping(surface, l.Start, l.End)
			c.add(bare(l.Name), phone)
		}
		return
	}
	speech := func(labels []transcript.Label) (phones []string) {
		for _, l := range labels {
			if !phonetics.IsSilence(bare(l.Name)) {
				phones = append(phones, bare(l.Name))
			}
		}
		return phones
	}
	for _, p := range score.Align(speech(canonical), speech(surface)) {
		c.add(p.Ref, p.Hyp)
	}
}

// Verdict says where a change is best modelled.
type Verdict string

// The verdicts.
const (
	InLexicon Verdict = "lexicon" // frequent, and between phones that sound unlike
	InModel   Verdict = "model"   // frequent, and between phones that sound alike
	Neither   Verdict = "neither"
)

// Confusion describes one change.
type Confusion struct {
	Pair
	// Count is out of Total, the occurrences of the canonical phone.
	Count int `json:"count"`
	Total int `json:"total"`
	// Ratio is Dunning's log-likelihood ratio, −2 ln λ. It is 0 for a pair that
	// occurs no more often than by chance.
	Ratio float64 `json:"likelihood_ratio"`
	// Distance is from the canonical phone to the surface phone, and Reverse the other way.
	Distance float64 `json:"distance"`
	Reverse  float64 `json:"reverse_distance"`
	Verdict  Verdict `json:"verdict"`
}

// Thresholds divide the confusions.
type Thresholds struct {
	// MinRatio and MinCount make a pair an accent unit.
	MinRatio float64 `json:"min_likelihood_ratio"`
	MinCount int     `json:"min_count"`
	// Distance is where the lexicon takes over from the models. If it is 0, the
	// farthest quarter of the accent units go to the lexicon.
	Distance float64 `json:"distance"`
}

// DefaultThresholds asks for 10 occurrences, and a ratio that chance gives once in a thousand times.
func DefaultThresholds() Thresholds { return Thresholds{MinRatio: 10.83, MinCount: 10} }

// Analyse returns every change, by falling likelihood ratio, and the thresholds that it used.
func Analyse(set *hmm.Set, counts Counts, t Thresholds) ([]Confusion, Thresholds, error) {
	if !(t.MinRatio >= 0 && t.MinCount >= 0 && t.Distance >= 0) {
		return nil, t, errors.New("a threshold must not be negative")
	}
	models, canonical, surface, total := map[string]*hmm.Model{}, map[string]int{}, map[string]int{}, 0
	pairs := slices.SortedFunc(maps.Keys(counts), func(a, b Pair) int {
		return cmp.Or(cmp.Compare(a.Canonical, b.Canonical), cmp.Compare(a.Surface, b.Surface))
	})
	for _, p := range pairs {
		canonical[p.Canonical] += counts[p]
		surface[p.Surface] += counts[p]
		total += counts[p]
		for _, phone := range []string{p.Canonical, p.Surface} {
			if models[phone] != nil {
				continue
			}
			m, err := bilingual.PhoneModel(set, phone)
			if err != nil {
				return nil, t, fmt.Errorf("the phone %q: %w", phone, err)
			}
			models[phone] = m
		}
	}
	var confusions []Confusion
	var unitDistances []float64
	for _, p := range pairs {
		if p.Canonical == p.Surface {
			continue
		}
		c := Confusion{
			Pair: p, Count: counts[p], Total: canonical[p.Canonical], Verdict: Neither,
			Ratio:    likelihoodRatio(counts[p], canonical[p.Canonical], surface[p.Surface], total),
			Distance: modelDistance(models[p.Canonical], models[p.Surface]), Reverse: modelDistance(models[p.Surface], models[p.Canonical]),
		}
		if c.Ratio > 0 && c.Ratio >= t.MinRatio && c.Count >= t.MinCount {
			c.Verdict, unitDistances = InModel, append(unitDistances, c.Distance)
		}
		confusions = append(confusions, c)
	}
	if slices.Sort(unitDistances); t.Distance == 0 && len(unitDistances) > 0 {
		t.Distance = unitDistances[len(unitDistances)-1-len(unitDistances)/4]
	}
	for i, c := range confusions {
		if c.Verdict == InModel && c.Distance > t.Distance {
			confusions[i].Verdict = InLexicon
		}
	}
	slices.SortStableFunc(confusions, func(a, b Confusion) int { return cmp.Compare(b.Ratio, a.Ratio) })
	return confusions, t, nil
}

// likelihoodRatio tests whether the surface phone is likelier for this canonical
// phone than for the others. The paper's equation 1 adds the last term; Dunning subtracts it.
func likelihoodRatio(both, canonical, surface, total int) float64 {
	if float64(both)*float64(total) <= float64(canonical)*float64(surface) {
		return 0
	}
	best := func(k, n int) float64 { // the binomial log likelihood at p = k/n
		if k == 0 || k == n {
			return 0
		}
		p := float64(k) / float64(n)
		return float64(k)*math.Log(p) + float64(n-k)*math.Log(1-p)
	}
	return 2 * (best(both, canonical) + best(surface-both, total-canonical) - best(surface, total))
}

// modelDistance sums the transport cost over corresponding states.
func modelDistance(a, b *hmm.Model) (sum float64) {
	for i, state := range a.States {
		other := b.States[(2*i+1)*len(b.States)/(2*len(a.States))]
		for s, stream := range state.Streams {
			distance, _ := mixture.Distance(mixture.Live(stream.Components), mixture.Live(other.Streams[s].Components))
			sum += distance
		}
	}
	return sum
}
