package adapt

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

var smoothMethod = method{
	name: "smooth", help: "adds to each tied state its phone's mixture, trained without contexts",
	needs: needSpeech, stage: refining,
	candidates: func(s situation, _ recipe) []recipe {
		return when(s.CrossWord && s.Contexts || s.named("smooth"), recipe{smooth{Components: 8, Share: 0.6}})
	},
}

type smooth struct {
	Components int
	Share      float64
}

func (smooth) method() string   { return "smooth" }
func (m smooth) String() string { return fmt.Sprintf("smooth(%g)", m.Share) }
func (m smooth) describe() string {
	return fmt.Sprintf("Each state gains, with weight %g, %d Gaussians that were trained on its phone in all contexts.", m.Share, m.Components)
}

func (m smooth) build(b *builder) (system, error) {
	labelled, _, err := b.aligned()
	if err != nil {
		return system{}, err
	}
	t := &trainer{builder: b, labelled: labelled}
	if t.system, err = b.change(func(set *hmm.Set) (*hmm.Set, error) { return mixture.WithoutContexts(set, m.Components) }); err != nil {
		return system{}, err
	}
	if err := t.passes(repeat(3, withPrior(3))...); err != nil {
		return system{}, err
	}
	phones, err := b.set(t.system)
	if err != nil {
		return system{}, err
	}
	t.system.Models.Remove(b.store)
	return b.change(func(set *hmm.Set) (*hmm.Set, error) { return set, mixture.Smooth(set, phones, m.Share) })
}
