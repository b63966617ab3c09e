package speech

import (
	"iter"

	"github.com/accentkit/accentkit/formats/feature"
)

// Replaced returns the utterance with other features, such as a network's scores, which are loaded as they are.
func (u *Utterance) Replaced(load func() (*feature.Matrix, error)) *Utterance {
	other := *u
	other.replaced = load
	return &other
}

// Listing returns the corpus with other handles on the same utterances.
func (c *Corpus) Listing(list iter.Seq2[*Utterance, error]) *Corpus {
	return &Corpus{source: c.source, count: c.count, list: list}
}

// Derived is [Corpus.Listing] for work that is costly. A shard of the result does
// that work on its own utterances alone. The result is ready for the models.
func (c *Corpus) Derived(list func(part *Corpus) iter.Seq2[*Utterance, error]) *Corpus {
	derived := c.Listing(list(c))
	derived.transformed = true
	derived.shard = func(i, n int) *Corpus { return c.Shard(i, n).Derived(list) }
	return derived
}
