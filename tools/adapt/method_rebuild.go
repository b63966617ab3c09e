package adapt

import (
	"errors"
	"fmt"

	"github.com/accentkit/accentkit/tools/internal/evidence"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

var rebuildMethod = method{
	name: "rebuild", help: "adds accented components to each tied state, by decision-tree merging",
	needs: needSpeech, stage: training,
	// It gives up some of the gain to spare native speakers, which learning from their speech does better.
	candidates: func(s situation, from recipe) []recipe {
		return when(len(from) == 0 && (s.Native && !s.LearnsNative || s.named("rebuild")), recipe{rebuild{reconstruct.DefaultWeight}})
	},
}

type rebuild struct{ Weight float64 }

func (rebuild) method() string { return "rebuild" }
func (rebuild) String() string { return "rebuild" }
func (m rebuild) describe() string {
	return fmt.Sprintf("Decision-tree merging: each state receives accented components, with weight %g.", m.Weight)
}

func (m rebuild) build(b *builder) (system, error) {
	const mostSeconds = 2 * 3600 // it is not divided into shards
	r, _, err := b.open(b.From)
	if err != nil {
		return system{}, err
	}
	labelled, err := evidence.Label(b.ctx, r, b.Speech.thinned(mostSeconds).corpus(b.store))
	if errors.Is(err, evidence.ErrNothingAligned) {
		err = unsuitedError{err}
	}
	if err != nil {
		return system{}, err
	}
	confusions, _, err := reconstruct.Analyse(r.Set, labelled.Counts, reconstruct.DefaultThresholds())
	if err != nil {
		return system{}, unsuitedError{err}
	}
	opts := reconstruct.DefaultOptions()
	opts.Jobs = r.Options().Jobs
	rebuilt, err := suitable(reconstruct.Rebuild(r.Set, labelled.Speech, confusions, opts))
	if err != nil {
		return system{}, err
	}
	set, err := rebuilt.Weighted(m.Weight)
	if err != nil {
		return system{}, err
	}
	return b.withSet(b.From, set)
}
