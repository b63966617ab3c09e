package train

import (
	"fmt"

	"github.com/accentkit/accentkit/transforms/mixture"
)

// Grow splits the heaviest components of the set's mixtures, each at most once,
// for as long as a state has framesEach frames for every component. The set must
// pass [mixture.CheckUntied]. Afterwards these statistics no longer fit it:
// gather new ones, and train the halves apart.
func (s *Statistics) Grow(framesEach float64) error {
	if !(framesEach > 0) {
		return fmt.Errorf("found %g frames for each component, expected more than 0", framesEach)
	}
	if err := mixture.CheckUntied(s.set); err != nil {
		return err
	}
	for _, state := range s.set.States() {
		supported := s.Occupancy(state) / framesEach
		for i, stream := range state.Streams {
			size := min(float64(2*len(stream.Components)), supported)
			state.Streams[i].Components = mixture.Split(stream.Components, int(size))
		}
	}
	return nil
}
