package adapt

import (
	"time"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode"
)

// cost is what a decode took. Choices rest on the counts, which unlike the time are the same in every run.
type cost struct {
	// States and Gaussians are those searched and those scored, summed over the frames.
	States, Gaussians float64
	Seconds           float64
}

func costOf(r *decode.Result, componentsPerState float64, took time.Duration) cost {
	return cost{r.Active * float64(r.Frames), r.Scored * componentsPerState * float64(r.Frames), took.Seconds()}
}

func (c *cost) add(other cost) {
	c.States, c.Gaussians, c.Seconds = c.States+other.States, c.Gaussians+other.Gaussians, c.Seconds+other.Seconds
}

// work is roughly in proportion to a decoder's time: in this search and in HVite, a Gaussian costs about as much as a state.
func (c cost) work() float64 { return c.States + c.Gaussians }

func componentsPerState(set *hmm.Set) float64 {
	return float64(len(set.Gaussians())) / float64(max(len(set.States()), 1))
}
