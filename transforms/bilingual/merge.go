package bilingual

import (
	"fmt"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// MergeOptions control [Merge].
type MergeOptions struct {
	// Weight is α, the source's share of each mixture.
	Weight float64
	// MaxComponents, if positive, reduces each merged mixture to that size.
	MaxComponents int
}

// Merge gives each mapped state the mixture α × source + (1 − α) × target (the
// paper's equation 2). Transitions stay the target's.
func Merge(target, source *hmm.Set, m Map, opts MergeOptions) (*hmm.Set, Report, error) {
	if err := checkWeight(opts.Weight); err != nil {
		return nil, Report{}, err
	}
	if opts.MaxComponents < 0 {
		return nil, Report{}, fmt.Errorf("a mixture cannot have %d components", opts.MaxComponents)
	}
	p, err := pair(target.Clone(), source, m)
	if err != nil {
		return nil, Report{}, err
	}
	if opts.Weight == 0 && opts.MaxComponents == 0 {
		return p.target, p.report, nil
	}
	im := newImporter(p.target)
	dissolvePools(p.target)
	for _, l := range p.links() {
		for s := range l.state.Streams {
			merged := im.components(mixture.Scaled(gathered(l.components(s)), opts.Weight))
			merged = append(merged, mixture.Scaled(l.state.Streams[s].Components, 1-opts.Weight)...)
			if opts.MaxComponents > 0 {
				if merged, err = mixture.Reduce(merged, opts.MaxComponents); err != nil {
					return nil, Report{}, err
				}
			}
			l.state.Streams[s].Components = merged
		}
		p.report.States++
	}
	if im.err != nil {
		return nil, Report{}, im.err
	}
	return p.target, p.report, nil
}
