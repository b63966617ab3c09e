package reconstruct

import (
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// sampleSize bounds the frames kept for one small mixture, and so the memory.
const sampleSize = 2048

// sample is evenly spaced frames of a stream of unknown length.
type sample struct {
	frames [][]float32
	seen   int
	shift  int // every 2^shift-th frame is kept
}

func (s *sample) add(frame []float32) {
	if s.seen%(1<<s.shift) == 0 {
		s.frames = append(s.frames, slices.Clone(frame))
	}
	if s.seen++; len(s.frames) == sampleSize {
		for i := range sampleSize / 2 {
			s.frames[i] = s.frames[2*i]
		}
		s.frames, s.shift = s.frames[:sampleSize/2], s.shift+1
	}
}

func addFrame(m *cluster.Moments, frame []float32, weight float64) {
	if m.Sum == nil {
		m.Sum, m.Squares = make([]float64, len(frame)), make([]float64, len(frame))
	}
	m.Occupancy += weight
	for i, x := range frame {
		m.Sum[i] += weight * float64(x)
		m.Squares[i] += weight * float64(x) * float64(x)
	}
}

// framesEach is the fewest frames for a component of a small mixture.
const framesEach = 50

// grow trains a mixture of at most size components from nothing.
func (s *sample) grow(size int, floor []float32) []hmm.Component {
	var all cluster.Moments
	for _, frame := range s.frames {
		addFrame(&all, frame, 1)
	}
	components := []hmm.Component{{Weight: 1, Gaussian: all.Gaussian(floor)}}
	for size = min(size, len(s.frames)/framesEach); len(components) < size; {
		components = s.fit(mixture.Split(components, size), floor)
	}
	return components
}

// fit returns a mixture after a few passes of expectation and maximisation. The
// old parameters count for a few frames, so a starved component stays sound.
func (s *sample) fit(components []hmm.Component, floor []float32) []hmm.Component {
	const passes, prior = 4, 5
	components, scores := slices.Clone(components), make([]float64, len(components))
	for range passes {
		moments := make([]cluster.Moments, len(components))
		for k, c := range components {
			moments[k] = cluster.NewMoments(prior, c.Gaussian.Mean.Values, c.Gaussian.Variance.Values)
		}
		for _, frame := range s.frames {
			point, total := &hmm.Gaussian{Mean: &hmm.Vector{Values: frame}}, 0.0
			for k, c := range components {
				scores[k] = math.Log(float64(c.Weight)) - (float64(c.Gaussian.GConst)+mixture.Mahalanobis(point, c.Gaussian))/2
			}
			top := slices.Max(scores)
			for k := range scores {
				scores[k] = math.Exp(scores[k] - top)
				total += scores[k]
			}
			for k, share := range scores {
				if share > 1e-3*total {
					addFrame(&moments[k], frame, share/total)
				}
			}
		}
		total := 0.0
		for _, m := range moments {
			total += m.Occupancy
		}
		for k, m := range moments {
			components[k] = hmm.Component{Weight: float32(m.Occupancy / total), Gaussian: m.Gaussian(floor)}
		}
	}
	return components
}

// varianceFloor returns the set's own floor, or else a hundredth of its mean variance.
func varianceFloor(set *hmm.Set) []float32 {
	if len(set.VarianceFloors) > 0 && set.VarianceFloors[0] != nil {
		return set.VarianceFloors[0].Values
	}
	floor, gaussians := make([]float32, set.Dim()), set.Gaussians()
	for _, g := range gaussians {
		for i, v := range g.Variance.Values {
			floor[i] += v / float32(100*len(gaussians))
		}
	}
	return floor
}
