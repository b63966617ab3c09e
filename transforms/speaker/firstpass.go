package speaker

import (
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/train"
)

// TrainFirstPass gives a speaker-adaptive set new first-pass models. The statistics must
// have been gathered on it from transformed features, with plain ones as their Replacement.
// What [hmm.Set.FirstPass] gave so far is the prior.
func TrainFirstPass(set *hmm.Set, stats *train.Statistics) (err error) {
	const prior = 5 // frames
	first, states := set.FirstPass(), set.States()
	for i, state := range first.States() {
		components, frames := state.Streams[0].Components, stats.Occupancy(states[i])
		for k, c := range components {
			m, old := stats.Moments(states[i].Streams[0].Components[k].Gaussian), prior*float64(len(components))
			components[k].Weight = float32((m.Occupancy + old*float64(c.Weight)) / (frames + old))
			if m.Occupancy == 0 || c.Gaussian.Variance == nil {
				continue
			}
			share := m.Occupancy / (m.Occupancy + prior)
			mean, variance := c.Gaussian.Mean.Values, c.Gaussian.Variance.Values
			for d := range mean {
				offset := m.Mean[d] - float64(mean[d])
				mean[d] += float32(share * offset)
				variance[d] = float32(share*max(m.Variance[d], 0) + (1-share)*(float64(variance[d])+share*offset*offset))
			}
			c.Gaussian.UpdateGConst()
		}
	}
	set.SAT, err = hmm.NewSAT(set, first)
	return err
}
