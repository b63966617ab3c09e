package pronounce

import (
	"cmp"
	"iter"
	"maps"
	"slices"
)

// Counts sums observations. It keeps the edits of each phone of each word, so its
// size follows the vocabulary and not the amount of speech. The zero value is ready to use.
type Counts struct {
	words map[wordKey]*wordCounts
	total int
}

type wordKey struct{ word, canonical string }

// wordCounts has the edits at each position.
type wordCounts struct{ edits []map[Edit]int }

func (c *Counts) word(key wordKey, positions int) *wordCounts {
	w := c.words[key]
	if w == nil {
		w = &wordCounts{edits: make([]map[Edit]int, positions)}
		for i := range w.edits {
			w.edits[i] = map[Edit]int{}
		}
		if c.words == nil {
			c.words = map[wordKey]*wordCounts{}
		}
		c.words[key] = w
	}
	return w
}

// Add counts observations. Those of silence, which have no phones, are passed over.
func (c *Counts) Add(observations ...Observation) {
	for _, o := range observations {
		if len(o.Canonical) == 0 || len(o.Edits) != len(o.Canonical)+1 {
			continue
		}
		w := c.word(wordKey{o.Word, join(o.Canonical)}, len(o.Edits))
		for i, e := range o.Edits {
			w.edits[i][e]++
		}
		c.total++
	}
}

// Merge adds the counts of another shard.
func (c *Counts) Merge(other *Counts) {
	for key, from := range other.words {
		w := c.word(key, len(from.edits))
		for i := range from.edits {
			for e, n := range from.edits[i] {
				w.edits[i][e] += n
			}
		}
	}
	c.total += other.total
}

// Words returns the number of spoken words counted.
func (c *Counts) Words() int { return c.total }

// sorted yields the words in a fixed order, so that sums of floats are repeatable.
func (c *Counts) sorted() iter.Seq2[wordKey, *wordCounts] {
	return func(yield func(wordKey, *wordCounts) bool) {
		for _, key := range slices.SortedFunc(maps.Keys(c.words), func(a, b wordKey) int {
			return cmp.Or(cmp.Compare(a.word, b.word), cmp.Compare(a.canonical, b.canonical))
		}) {
			if !yield(key, c.words[key]) {
				return
			}
		}
	}
}

// Outcome is an edit with the number of times that it was seen in some context.
type Outcome struct {
	Edit
	Count float64 `json:"count"`
	// Examples holds the words in which it was seen most.
	Examples []string `json:"examples,omitempty"`
}

// tally gathers the outcomes of one context.
type tally map[Edit]map[string]int

func (t tally) add(word string, edits map[Edit]int) {
	for e, n := range edits {
		if t[e] == nil {
			t[e] = map[string]int{}
		}
		t[e][word] += n
	}
}

const examplesKept = 3

// outcomes returns the tally, commonest first.
func (t tally) outcomes() []Outcome {
	var all []Outcome
	for e, words := range t {
		o := Outcome{Edit: e}
		for _, n := range words {
			o.Count += float64(n)
		}
		examples := slices.DeleteFunc(commonest(words), func(w string) bool { return w == "" })
		o.Examples = slices.Clone(examples[:min(examplesKept, len(examples))])
		all = append(all, o)
	}
	sortOutcomes(all)
	return all
}

func sortOutcomes(all []Outcome) {
	slices.SortFunc(all, func(a, b Outcome) int { return cmp.Or(cmp.Compare(b.Count, a.Count), compareEdits(a.Edit, b.Edit)) })
}

func commonest(counts map[string]int) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
}

func total(outcomes []Outcome) (n float64) {
	for _, o := range outcomes {
		n += o.Count
	}
	return n
}

// pool sums lists of outcomes. Examples come first from the list in which an edit is commonest.
func pool(lists ...[]Outcome) []Outcome {
	parts := slices.Concat(lists...)
	slices.SortStableFunc(parts, func(a, b Outcome) int { return cmp.Compare(b.Count, a.Count) })
	var all []Outcome
	at := map[Edit]int{}
	for _, o := range parts {
		if _, seen := at[o.Edit]; !seen {
			at[o.Edit], all = len(all), append(all, Outcome{Edit: o.Edit})
		}
		sum := &all[at[o.Edit]]
		sum.Count += o.Count
		for _, word := range o.Examples {
			if len(sum.Examples) < examplesKept && !slices.Contains(sum.Examples, word) {
				sum.Examples = append(sum.Examples, word)
			}
		}
	}
	sortOutcomes(all)
	return all
}
