package speech

import (
	"cmp"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/transforms/frontend"
)

// Transforms holds an fMLLR matrix [A b] for each speaker. As in Kaldi, an utterance
// whose speaker is unknown is its own. A speaker without a matrix keeps plain features.
type Transforms map[string]*feature.Matrix

// With returns the utterance under an fMLLR matrix, which replaces any earlier one.
func (u *Utterance) With(matrix *feature.Matrix) *Utterance {
	transformed := *u
	transformed.transform = matrix
	return &transformed
}

// Plain returns the utterance without its speaker's transform.
func (u *Utterance) Plain() *Utterance { return u.With(nil) }

// With returns the corpus under some transforms. Without any, each utterance keeps the one it has.
func (c *Corpus) With(t Transforms) *Corpus {
	return &Corpus{source: c.source, count: c.count, transformed: true, list: func(yield func(*Utterance, error) bool) {
		for u, err := range c.list {
			if err == nil && t != nil {
				u = u.With(t[cmp.Or(u.Speaker, u.Name)])
			}
			if !yield(u, err) {
				return
			}
		}
	}}
}

// Transformed reports whether the corpus came from [Corpus.With], and so is ready for the models.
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
