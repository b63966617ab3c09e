package adapt

import (
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

var blendMethod = method{
	name: "blend", help: "keeps two versions of each mixture side by side, such as the adapted and the original; or averages a network's weights with the originals",
	needs: needSpeech, serves: gaussians | networks, stage: refining,
	candidates: func(s situation, from recipe) []recipe {
		if s.Models == networks {
			return when(len(from) > 0 && (!s.LearnsNative || s.named("blend")), recipe{blend{Share: 0.2}})
		}
		if s.scarce() {
			return when(!from.uses("mllr") && !from.uses("map") && !from.uses("blend"), recipe{cautiousTraining(s)})
		}
		// The originals have the variety of other speakers and microphones, which training has lost.
		// Triphones get them in their own way.
		return when(len(from) > 1 && !s.LearnsNative && (!s.TakesTriphones || !s.allows(contextsMethod)), recipe{blend{Share: 0.2}})
	},
}

// cautiousTraining is for scarce speech, with few transforms and a firm prior. It keeps the
// models from before, so what a few speakers teach helps those like them without harming the rest.
func cautiousTraining(s situation) step {
	framesEach := min(3000, math.Ceil(s.Seconds)*10)
	share := 0.8
	if s.Speakers < 4 || s.Words < 400 {
		share = 0.5
	}
	return blend{Share: share, Other: recipe{regression{framesEach}, mapPasses{Prior: 20, Passes: 2}}, OnTop: true}
}

// blend adds to each state, with a share of the weight, the mixture that another
// recipe gives it. That recipe starts from the original, or if OnTop from these models.
type blend struct {
	Share float64
	Other recipe
	OnTop bool
}

func (blend) method() string { return "blend" }

func (m blend) String() string {
	switch {
	case m.OnTop:
		return fmt.Sprintf("blend(%g of %s)", m.Share, m.Other)
	case len(m.Other) > 0:
		return fmt.Sprintf("blend(%g with %s)", m.Share, m.Other)
	}
	return fmt.Sprintf("blend(%g with the originals)", m.Share)
}

func (m blend) describe() string {
	switch {
	case m.OnTop:
		return fmt.Sprintf("Each state gains, with weight %g, a copy of its mixture adapted by %s.", m.Share, m.Other)
	case len(m.Other) > 0:
		return fmt.Sprintf("Each state gains, with weight %g, the mixture that %s gives it.", m.Share, m.Other)
	}
	return fmt.Sprintf("The original models are kept, with weight %g, beside the adapted ones.", m.Share)
}

func (m blend) build(b *builder) (system, error) {
	if b.network(b.From) != nil {
		return finetune{Originals: m.Share}.build(b)
	}
	start := b.Original
	if m.OnTop {
		start = b.From
	}
	other, err := b.buildOn(start, b.inputs, m.Other)
	if err != nil {
		return system{}, err
	}
	theirs, err := b.set(other)
	if err != nil {
		return system{}, err
	}
	return b.change(func(set *hmm.Set) (*hmm.Set, error) { return set, mixture.Blend(set, theirs, m.Share) })
}
