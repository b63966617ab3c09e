package bilingual

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/score"
)

// Tally counts how often each source phone stands in for each target phone.
// The zero value is ready to use.
type Tally struct {
	// Ignore reports the phones that take no part; nil means silence and noise.
	Ignore func(phone string) bool
	// Counts holds frames or occurrences, by target phone and then source phone.
	Counts map[string]map[string]float64
}

// Ranking lists the candidates for one target phone, best first.
type Ranking struct {
	Target     string      `json:"target"`
	Candidates []Candidate `json:"candidates"`
}

// Candidate is a source phone with the evidence for it: a count and its share
// of the target phone's total, or a phonetic distance.
type Candidate struct {
	Source   string  `json:"source"`
	Count    float64 `json:"count,omitempty"`
	Share    float64 `json:"share,omitempty"`
	Distance float64 `json:"distance,omitempty"`
}

func (t *Tally) ignores(phone string) bool {
	if t.Ignore == nil {
		return phonetics.IsSilence(phone)
	}
	return t.Ignore(phone)
}

func (t *Tally) add(target, source string, amount float64) {
	if amount <= 0 || t.ignores(target) || t.ignores(source) {
		return
	}
	if t.Counts == nil {
		t.Counts = map[string]map[string]float64{}
	}
	if t.Counts[target] == nil {
		t.Counts[target] = map[string]float64{}
	}
	t.Counts[target][source] += amount
}

func phoneOf(label string) string { return withoutPosition(hmm.Centre(label)) }

// AddFrames counts the 10 ms frames that each phone of a forced alignment with
// target models shares with each phone recognised with source models.
func (t *Tally) AddFrames(aligned, recognised []transcript.Label) error {
	for _, l := range slices.Concat(aligned, recognised) {
		if l.Start == transcript.NoTime || l.End == transcript.NoTime {
			return fmt.Errorf("the label %q has no times; counting by frame needs them in both files", l.Name)
		}
	}
	const frame = transcript.Second / 100
	for len(aligned) > 0 && len(recognised) > 0 {
		a, r := &aligned[0], &recognised[0]
		t.add(phoneOf(a.Name), phoneOf(r.Name), float64(min(a.End, r.End)-max(a.Start, r.Start))/float64(frame))
		if a.End <= r.End {
			aligned = aligned[1:]
		} else {
			recognised = recognised[1:]
		}
	}
	return nil
}

// AddCorrections counts the pairs of a minimum-edit alignment of the canonical
// phones of an utterance with the phones that were said.
func (t *Tally) AddCorrections(canonical, corrected []string) {
	speech := func(labels []string) (phones []string) {
		for _, l := range labels {
			if !t.ignores(phoneOf(l)) {
				phones = append(phones, phoneOf(l))
			}
		}
		return phones
	}
	for _, p := range score.Align(speech(canonical), speech(corrected)) {
		if p.Ref != "" && p.Hyp != "" {
			t.add(p.Ref, p.Hyp, 1)
		}
	}
}

// Rank orders each target phone's candidates by count, then by name.
func (t *Tally) Rank() []Ranking {
	var rankings []Ranking
	for _, target := range slices.Sorted(maps.Keys(t.Counts)) {
		r, counts, total := Ranking{Target: target}, t.Counts[target], 0.0
		for _, source := range slices.Sorted(maps.Keys(counts)) {
			r.Candidates = append(r.Candidates, Candidate{Source: source, Count: counts[source]})
			total += counts[source]
		}
		for i := range r.Candidates {
			r.Candidates[i].Share = r.Candidates[i].Count / total
		}
		slices.SortStableFunc(r.Candidates, func(a, b Candidate) int { return cmp.Compare(b.Count, a.Count) })
		rankings = append(rankings, r)
	}
	return rankings
}

// RankByFeatures orders the source phones by their distance in IPA features
// from each target phone, which needs no speech. It leaves out silence, and
// phones that their table does not know.
func RankByFeatures(targets []string, targetTable *phonetics.Table, sources []string, sourceTable *phonetics.Table) []Ranking {
	var rankings []Ranking
	for _, target := range targets {
		phone, known := targetTable.Lookup(target)
		if !known || phone.IsSilence() {
			continue
		}
		r := Ranking{Target: target}
		for _, match := range sourceTable.Nearest(phone, sources) {
			r.Candidates = append(r.Candidates, Candidate{Source: match.Name, Distance: match.Distance})
		}
		rankings = append(rankings, r)
	}
	return rankings
}

// Best maps each target phone to its first candidate, if it has one.
func Best(rankings []Ranking) Map {
	m := Map{}
	for _, r := range rankings {
		if len(r.Candidates) > 0 {
			m[r.Target] = r.Candidates[0].Source
		}
	}
	return m
}
