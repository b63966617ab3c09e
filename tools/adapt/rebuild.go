package adapt

import (
	"fmt"

	"github.com/accentkit/accentkit/tools/internal/rebuildcmd"
	"github.com/accentkit/accentkit/transforms/reconstruct"
)

// rebuildSeconds bounds the speech for tree merging, which is not divided into shards.
const rebuildSeconds = 2 * 3600

func (p *pipeline) rebuild() method {
	return method{
		name: "rebuild", label: "rebuild",
		description: fmt.Sprintf("Decision-tree merging: each state receives accented components, with weight %g.", reconstruct.DefaultWeight),
		apply: func(k key, from system, speech part) (system, error) {
			prepared, compiler, err := p.prepare(from)
			if err != nil {
				return from, err
			}
			data, indexes := p.data[learning], newTask(from, speech.thinned(rebuildSeconds)).Indexes
			labelled, err := applicable(rebuildcmd.Label(p.env, prepared, compiler, data, selected(data.Speech, indexes), len(indexes)))
			if err != nil {
				return from, err
			}
			confusions, _, err := reconstruct.Analyse(prepared.Set, labelled.Counts, reconstruct.DefaultThresholds())
			if err != nil {
				return from, inapplicable{err}
			}
			opts := reconstruct.DefaultOptions()
			opts.Jobs = p.env.Jobs
			rebuilt, err := applicable(reconstruct.Rebuild(prepared.Set, labelled.Speech, confusions, opts))
			if err != nil {
				return from, err
			}
			set, err := rebuilt.Weighted(reconstruct.DefaultWeight)
			if err != nil {
				return from, err
			}
			return p.withModel(from, k, set)
		},
	}
}
