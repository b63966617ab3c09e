package rescore

import (
	"cmp"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Basis says what can be trusted of the scores of an n-best list.
type Basis int

// The bases, from the most informative.
const (
	// Separate lists have acoustic and language scores apart, as lattices do.
	Separate Basis = iota
	// Merged lists have only sums, but sums that can be compared.
	Merged
	// Ranked lists have no scores, or sums that cannot be compared: HVite leaves
	// out the words that print nothing, with their frames and scores.
	Ranked
)

// String names the basis.
func (b Basis) String() string {
	return [...]string{"separate scores", "merged scores", "ranks"}[b]
}

// convincing is how many sums must fall with the rank before that is not chance.
const convincing = 10

// BasisOf judges a list. Sums can be compared if they fall with the rank, and
// either cover the same times or are too many to do so by chance.
func BasisOf(l *nbest.List) Basis {
	var acoustics, languages bool
	falling, sameTimes := true, true
	for i, h := range l.Hypotheses {
		acoustic, language, _ := h.Totals()
		acoustics, languages = acoustics || acoustic != 0, languages || language != 0
		if i > 0 {
			falling = falling && l.Score(h) <= l.Score(l.Hypotheses[i-1])+0.05
			sameTimes = sameTimes && math.Abs(spoken(h)-spoken(l.Hypotheses[0])) < 1e-4
		}
	}
	switch {
	case acoustics && languages && !l.Merged:
		return Separate
	case acoustics && falling && (sameTimes || len(l.Hypotheses) >= convincing):
		return Merged
	}
	return Ranked
}

// spoken returns the time that a hypothesis's scores cover.
func spoken(h nbest.Hypothesis) (seconds float64) {
	for i := range h.Words {
		if w := &h.Words[i]; w.Acoustic != 0 {
			seconds += w.End - w.Start
		}
	}
	return seconds
}

// usualFall is the steepness of a list that gives no evidence of its own.
const usualFall = 15

// steepness estimates how fast true scores fall with the logarithm of the rank,
// as the median over the pairs of hypotheses whose sums can be compared: those
// that begin and end together, with the same last word.
func steepness(l *nbest.List) float64 {
	type ends struct {
		start, end float64
		word       string
	}
	slopes, first := []float64{usualFall}, map[ends][]int{}
	sums := make([]float64, min(len(l.Hypotheses), listDepth))
	for j := range sums {
		words := l.Hypotheses[j].Words
		start := slices.IndexFunc(words, func(w nbest.Word) bool { return w.Acoustic != 0 })
		if start < 0 {
			continue
		}
		last := len(words) - 1
		for words[last].Acoustic == 0 {
			last--
		}
		key := ends{words[start].Start, words[last].End, words[last].Name}
		sums[j] = l.Score(l.Hypotheses[j]) / cmp.Or(l.AcousticScale, 1)
		for _, i := range first[key] {
			slopes = append(slopes, max(sums[i]-sums[j], 0)/math.Log(float64(j+1)/float64(i+1)))
		}
		first[key] = append(first[key], j)
	}
	slices.Sort(slopes)
	return slopes[len(slopes)/2]
}

// Weights returns the model's weights for a basis.
func (r *Rescorer) Weights(b Basis) *rescorer.Weights {
	return [...]*rescorer.Weights{&r.Model.Separate, &r.Model.Merged, &r.Model.Ranked}[b]
}

// features are the values that the weights multiply, in their order.
type features [9]float64

// The places of the features.
const (
	firstPassAt = iota
	acousticAt
	languageAt
	penaltyAt
	rankAt
	channelAt
	wordsAt
	canonicalAt
	pausesAt
)

func (f *features) dot(w *[9]float64) (total float64) {
	for i := range f {
		total += f[i] * w[i]
	}
	return total
}

// scales is how the input weighs its own scores.
type scales struct {
	acoustic, language, pronunciation, penalty float64
	folded                                     float64 // the part of each word's language score that is a penalty
}

func (r *Rescorer) scales(acoustic, language, pronunciation, penalty float64, folded bool) scales {
	s := scales{acoustic: acoustic, language: language, pronunciation: pronunciation, penalty: penalty}
	if folded {
		s.folded = r.Model.FoldedPenalty
	}
	return s
}

// unit is what the input multiplies acoustic scores by, or 1 if it ignores them.
func (s scales) unit() float64 { return cmp.Or(math.Abs(s.acoustic), 1) }

// add adds the input's scores for one word or arc.
func (s scales) add(f *features, acoustic, language, pronunciation float64, word, silent bool) {
	own := s.acoustic*acoustic + s.language*language + s.pronunciation*pronunciation
	if word {
		own, language = own+s.penalty, language-s.folded
	}
	if !silent {
		f[penaltyAt]++
	}
	f[firstPassAt] += own / s.unit()
	f[acousticAt] += acoustic + s.pronunciation*pronunciation/s.unit()
	f[languageAt] += language
}

func (us *utteranceScorer) firstPass(s scales, hyp nbest.Hypothesis, rank int) (f features) {
	for i := range hyp.Words {
		w := &hyp.Words[i]
		s.add(&f, w.Acoustic, w.Language, w.Pronunciation, w.Name != "", us.table(w.Name) == nil)
	}
	f[rankAt] = -math.Log(float64(rank + 1))
	return f
}

// scorerUntil prepares to score hypotheses that end at the given time.
func (r *Rescorer) scorerUntil(phones []transcript.Label, w rescorer.Weights, end float64, loose bool) *utteranceScorer {
	h := r.scorer(tokenise(phones, r.phones), w)
	// Without pauses a word must be free to take any phone.
	if r.Model.Method != rescorer.WordHMMs {
		h.useTimes(end, loose)
	}
	return h
}

// Ranking is a list in its new order.
type Ranking struct {
	List *nbest.List
	// Order gives the old place, from 0, of each hypothesis.
	Order []int
	Basis Basis
}

// List reorders an n-best list. Where its scores are [Separate], their scaled
// sums follow the new order, through a pronunciation score on each hypothesis's
// first word; otherwise they stay as they were. With no phones, or with every
// pronunciation weight at zero, nothing changes.
func (r *Rescorer) List(l *nbest.List, phones []transcript.Label) Ranking {
	ranking := Ranking{List: l, Order: make([]int, len(l.Hypotheses)), Basis: BasisOf(l)}
	for i := range ranking.Order {
		ranking.Order[i] = i
	}
	if ranking.Basis == Merged && !r.Model.Merged.Tuned && r.Model.Ranked.Tuned {
		ranking.Basis = Ranked
	}
	weights := *r.Weights(ranking.Basis)
	h := r.scorerUntil(phones, weights, l.Duration(), l.LooseTimes && !l.Folded)
	if weights.Idle() || len(h.tokens) == 0 {
		return ranking
	}
	s := r.scales(l.AcousticScale, l.LanguageScale, l.PronunciationScale, l.WordPenalty, l.Folded)
	fall := steepness(l)
	prefixScorer, vector, totals := h.prefixScorer(), weights.Vector(), make([]float64, len(l.Hypotheses))
	for i, hyp := range l.Hypotheses {
		f := h.firstPass(s, hyp, i)
		if ranking.Basis == Ranked {
			f[firstPassAt] = fall * f[rankAt]
		}
		totals[i] = f.dot(&vector) + prefixScorer.total(hyp.Words)
	}
	slices.SortStableFunc(ranking.Order, func(a, b int) int { return cmp.Compare(totals[b], totals[a]) })
	sorted := *l
	sorted.Hypotheses = make([]nbest.Hypothesis, len(l.Hypotheses))
	for i, old := range ranking.Order {
		hyp := l.Hypotheses[old]
		if ranking.Basis == Separate && l.PronunciationScale != 0 {
			change := totals[old]*s.unit() - l.Score(hyp)
			if hyp.Words = slices.Clone(hyp.Words); len(hyp.Words) == 0 {
				hyp.Words = []nbest.Word{{Start: -1, End: -1}}
			}
			hyp.Words[0].Pronunciation += change / l.PronunciationScale
		}
		sorted.Hypotheses[i] = hyp
	}
	ranking.List = &sorted
	return ranking
}
