package speech

import (
	"cmp"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// Transforms holds an fMLLR matrix [A b] for each speaker. As in Kaldi, an utterance
// whose speaker is unknown is its own. A speaker without a matrix keeps plain features.
type Transforms map[string]*feature.Matrix

// Apply returns an utterance whose features its speaker's matrix transforms, in place of any earlier one.
func (t Transforms) Apply(u *Utterance) *Utterance {
	transformed := *u
	transformed.transform = t[cmp.Or(u.Speaker, u.Name)]
	return &transformed
}

// Plain returns the utterance without its speaker's transform.
func (u *Utterance) Plain() *Utterance { return Transforms{}.Apply(u) }

// With returns the corpus under some transforms, or as it is if they are nil.
func (c *Corpus) With(t Transforms) *Corpus {
	if t == nil {
		return c
	}
	return &Corpus{source: c.source, count: c.count, transformed: true, list: func(yield func(*Utterance, error) bool) {
		for u, err := range c.list {
			if err == nil {
				u = t.Apply(u)
			}
			if !yield(u, err) {
				return
			}
		}
	}}
}

// Transformed reports whether the corpus came from [Corpus.With] and some transforms.
func (c *Corpus) Transformed() bool { return c.transformed }

func (u *Utterance) transformed(m *feature.Matrix) (*feature.Matrix, error) {
	if u.transform == nil {
		return m, nil
	}
	moved, err := frontend.Transform(m, u.transform)
	if err == nil {
		moved.Kind = m.Kind
	}
	return moved, u.wrap(err)
}
