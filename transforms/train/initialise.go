package train

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Clustering controls the division of a state's frames among its components.
type Clustering struct {
	// Iterations bounds the repartitions after each split; 0 means 10.
	Iterations int
	// MinSize is the fewest frames in a cluster; 0 means 3.
	MinSize int
}

// Initialise estimates a model of the set from nothing but its topology: it
// divides each example equally among the states, and clusters each state's
// frames to find its components. Transitions are left as they are.
func Initialise(set *hmm.Set, model *hmm.Model, examples []*feature.Matrix, u Update, c Clustering) error {
	frames := make([]*feature.Matrix, len(model.States))
	for i := range frames {
		frames[i] = &feature.Matrix{Kind: set.FeatureKind, Dim: set.Dim()}
	}
	for _, m := range examples {
		if m.Dim != set.Dim() {
			return fmt.Errorf("%s has %d values a frame, but the model takes %d: check TARGETKIND in the configuration", m.Name, m.Dim, set.Dim())
		}
		// In single precision, for the same boundaries as HTK's.
		share := float32(m.Frames()) / float32(len(frames))
		for t := range m.Frames() {
			to := frames[min(int(float32(t)/share), len(frames)-1)]
			to.Values = append(to.Values, m.Frame(t)...)
		}
	}
	c.Iterations, c.MinSize = cmp.Or(c.Iterations, 10), max(cmp.Or(c.MinSize, 3), 1)
	for i, state := range model.States {
		for stream, columns := range gaussian.StreamColumns(set.FeatureKind, set.StreamWidths) {
			var err error
			if mixture := &state.Streams[stream]; mixture.Pool != "" || len(mixture.Discrete) > 0 {
				err = countWeights(set, state, stream, frames[i], u)
			} else {
				err = c.fit(mixture, pickColumns(frames[i], columns), u.Parameters, floorOf(set, stream, u))
			}
			if err != nil {
				return fmt.Errorf("state %d, stream %d: %w", i+2, stream+1, err)
			}
		}
	}
	return nil
}

func pickColumns(m *feature.Matrix, columns []int) [][]float32 {
	points := make([][]float32, m.Frames())
	for t := range points {
		points[t] = make([]float32, len(columns))
		for d, c := range columns {
			points[t][d] = m.Frame(t)[c]
		}
	}
	return points
}

// countWeights sets the weights of a stream whose codebook or Gaussians are given.
func countWeights(set *hmm.Set, state *hmm.State, stream int, frames *feature.Matrix, u Update) error {
	loop := &hmm.Transitions{Size: 3, Values: []float32{0, 1, 0, 0, .5, .5, 0, 0, 0}}
	alone := &hmm.Set{FeatureKind: set.FeatureKind, StreamWidths: set.StreamWidths,
		Models: []*hmm.Model{{States: []*hmm.State{state}, Transitions: loop}}}
	s, err := NewStatistics(alone)
	if err == nil {
		err = s.Gather(parallel.Each([]Utterance{{Features: frames, Models: []string{""}}}), Options{Viterbi: true})
	}
	if err == nil {
		err = s.check(u)
	}
	if err == nil && u.Parameters&Weights != 0 {
		updateWeights(&state.Streams[stream], s.sums.Mixtures[stream], 0, u)
	}
	return err
}

func (c Clustering) fit(mixture *hmm.Mixture, points [][]float32, which Parameters, floor func(int) float64) error {
	var components []*hmm.Component
	for i := range mixture.Components {
		if mixture.Components[i].Gaussian != nil {
			components = append(components, &mixture.Components[i])
		}
	}
	homes, err := c.cluster(points, len(components))
	if err != nil {
		return err
	}
	every := make([]int, len(points[0]))
	for d := range every {
		every[d] = d
	}
	for k, component := range components {
		sample := Sample{Full: !diagonal(component.Gaussian)}
		for i, home := range homes {
			if home == k {
				sample.add(points[i])
			}
		}
		if which&Weights != 0 {
			component.Weight = float32(sample.count / float64(len(points)))
		}
		// As in HTK, a full covariance has no floor yet, unless it needs one.
		if sample.Full && sample.Moments().assignTo(component.Gaussian, which) == nil {
			continue
		}
		if err := sample.Moments().pick(every, floor).assignTo(component.Gaussian, which); err != nil {
			return err
		}
	}
	return nil
}

// cluster returns each point's cluster. After Linde, Buzo and Gray (1980), it
// splits the loosest cluster and repartitions, until there are enough.
func (c Clustering) cluster(points [][]float32, clusters int) ([]int, error) {
	if len(points) == 0 || clusters > 1 && len(points) < clusters*c.MinSize {
		return nil, fmt.Errorf("%d frames are too few for %d components", len(points), clusters)
	}
	p := partition{points: points, homes: make([]int, len(points)), centres: make([][]float64, 1)}
	p.recentre()
	p.assign()
	for len(p.centres) < clusters {
		p.centres = append(p.centres, nil)
		p.split(p.loosest(c.MinSize), len(p.centres)-1)
		if !p.converge(c) {
			return nil, fmt.Errorf("%d frames do not form %d clusters of at least %d; use fewer components", len(points), clusters, c.MinSize)
		}
	}
	return p.homes, nil
}

type partition struct {
	points  [][]float32
	homes   []int
	centres [][]float64
	sizes   []int
	costs   []float64 // the sum of distances to each centre
}

// assign sends each point to the nearest centre, and returns the sum of the distances.
func (p *partition) assign() float64 {
	p.sizes, p.costs = filled(p.sizes, len(p.centres), 0), filled(p.costs, len(p.centres), 0)
	for i, x := range p.points {
		least := math.Inf(1)
		for k, centre := range p.centres {
			var sum float64
			for d, v := range x {
				sum += (float64(v) - centre[d]) * (float64(v) - centre[d])
			}
			if sum < least {
				least, p.homes[i] = sum, k
			}
		}
		p.sizes[p.homes[i]]++
		p.costs[p.homes[i]] += math.Sqrt(least)
	}
	return total(p.costs)
}

func (p *partition) recentre() {
	sizes := make([]float64, len(p.centres))
	for k := range p.centres {
		p.centres[k] = filled(p.centres[k], len(p.points[0]), 0)
	}
	for _, home := range p.homes {
		sizes[home]++
	}
	for i, x := range p.points {
		for d, v := range x {
			p.centres[p.homes[i]][d] += float64(v) / sizes[p.homes[i]]
		}
	}
}

// loosest returns the cluster with the highest mean distance among those that
// could make two, or else the largest.
func (p *partition) loosest(minSize int) int {
	best, highest := slices.Index(p.sizes, slices.Max(p.sizes)), 0.0
	for k, size := range p.sizes {
		if size >= 2*minSize && p.costs[k]/float64(size) > highest {
			best, highest = k, p.costs[k]/float64(size)
		}
	}
	return best
}

// split moves centre k one per cent one way, and puts another as far the other way.
func (p *partition) split(k, other int) {
	p.centres[other] = slices.Clone(p.centres[k])
	for d, v := range p.centres[k] {
		step := max(math.Abs(v)/100, 1e-4)
		p.centres[k][d], p.centres[other][d] = v+step, v-step
	}
}

// converge repartitions until that gains little. It gives up a cluster that is too
// small and splits another in its place, and fails if that never helps.
func (p *partition) converge(c Clustering) bool {
	old, repairs := math.Inf(1), 0
	for i := 0; repairs <= 2*len(p.centres); i++ {
		cost := p.assign()
		if small := slices.IndexFunc(p.sizes, func(n int) bool { return n < c.MinSize }); small >= 0 {
			p.split(p.loosest(c.MinSize), small)
			repairs++
		} else if p.recentre(); i >= c.Iterations || old-cost < 1e-3*old {
			return true
		}
		old = cost
	}
	return false
}
