package score

import (
	"cmp"
	"maps"
	"slices"
)

// Counts are the results of one utterance, or the sum of several.
type Counts struct {
	Hits, Substitutions, Deletions, Insertions int
	Sentences, WrongSentences                  int
}

// Add adds other counts to c.
func (c *Counts) Add(o Counts) {
	c.Hits += o.Hits
	c.Substitutions += o.Substitutions
	c.Deletions += o.Deletions
	c.Insertions += o.Insertions
	c.Sentences += o.Sentences
	c.WrongSentences += o.WrongSentences
}

// Words returns the number of labels in the reference.
func (c Counts) Words() int { return c.Hits + c.Substitutions + c.Deletions }

// Errors returns the number of substitutions, deletions and insertions.
func (c Counts) Errors() int { return c.Substitutions + c.Deletions + c.Insertions }

// WER returns the errors for each hundred words. An empty reference counts as
// one word, so that the rate is always finite.
func (c Counts) WER() float64 { return 100 * float64(c.Errors()) / float64(max(c.Words(), 1)) }

// Result is the counts of one utterance, or of one speaker.
type Result struct {
	Name    string
	Speaker string // empty if unknown
	Counts
}

// Total sums results.
func Total(results []Result) Counts {
	var total Counts
	for _, r := range results {
		total.Add(r.Counts)
	}
	return total
}

// BySpeaker sums results for each speaker, in order of name. An utterance with
// no speaker stands for a speaker of its own.
func BySpeaker(results []Result) []Result {
	sums := map[string]Result{}
	for _, r := range results {
		speaker := cmp.Or(r.Speaker, r.Name)
		sum := sums[speaker]
		sum.Name, sum.Speaker = speaker, speaker
		sum.Add(r.Counts)
		sums[speaker] = sum
	}
	return slices.SortedFunc(maps.Values(sums), func(a, b Result) int { return cmp.Compare(a.Name, b.Name) })
}

// Confusions counts each distinct column of some alignments, hits included.
type Confusions map[Pair]int

// Add counts the columns of an alignment.
func (c Confusions) Add(alignment []Pair) {
	for _, p := range alignment {
		c[p]++
	}
}

// Errors returns the columns that are not hits, the most frequent first.
func (c Confusions) Errors() []Pair {
	pairs := slices.DeleteFunc(slices.Collect(maps.Keys(c)), func(p Pair) bool { return p.Edit == Hit })
	slices.SortFunc(pairs, func(a, b Pair) int {
		return cmp.Or(cmp.Compare(c[b], c[a]), cmp.Compare(a.Ref, b.Ref), cmp.Compare(a.Hyp, b.Hyp))
	})
	return pairs
}
