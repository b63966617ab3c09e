// Package gaussian scores speech against the states of a model set, and does
// arithmetic on mixtures.
//
// [Compile] lays the states out in flat arrays. A [Scorer] then scores one state
// on a block of [Width] frames at a time, with vector instructions where the
// processor has them.
package gaussian

import (
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// Bank is a copy of some states, laid out for scoring. It is safe for
// concurrent use. Compile the states again after changing them.
type Bank struct {
	states   []*hmm.State
	index    map[*hmm.State]int
	columns  [][]int
	dim      int
	mixtures []mixture // for each state, one for each stream
	pools    []mixture // the shared Gaussians of tied mixtures, unweighted
	largest  int       // the most components in a mixture
	kernel   kernel
	viewOf   func(*hmm.Gaussian) int
	views    int
}

// mixture is one stream of one state.
type mixture struct {
	size         int
	streamWeight float32
	rows         []float32      // for kernel.densities
	views        []int          // of each component; nil if all are 0
	full         []fullGaussian // components that rows cannot express
	pool         int            // index of Bank.pools, or -1
	logWeights   []float32      // of the pool's Gaussians
	discrete     []float32      // log probability of each codebook entry
}

func (m *mixture) view(component int) int {
	if m.views == nil {
		return 0
	}
	return m.views[component]
}

// discreteScale turns a stored discrete probability into its logarithm.
const discreteScale = -2371.8

// Compile lays out the states of a set, numbered as in set.States().
func Compile(set *hmm.Set) (*Bank, error) {
	return CompileStates(set.States(), set.FeatureKind, set.StreamWidths)
}

// CompileViews is [Compile] for Gaussians that see differently transformed
// features, as under constrained MLLR. viewOf says which of the matrices given
// to [Scorer.Load] a Gaussian scores.
func CompileViews(set *hmm.Set, viewOf func(*hmm.Gaussian) int) (*Bank, error) {
	return compile(set.States(), set.FeatureKind, set.StreamWidths, viewOf)
}

// CompileStates lays out the given states, numbered in that order.
func CompileStates(states []*hmm.State, kind feature.Kind, streamWidths []int) (*Bank, error) {
	return compile(states, kind, streamWidths, nil)
}

func compile(states []*hmm.State, kind feature.Kind, streamWidths []int, viewOf func(*hmm.Gaussian) int) (*Bank, error) {
	if len(streamWidths) == 0 {
		return nil, errors.New("the models give no vector size")
	}
	b := &Bank{states: states, index: make(map[*hmm.State]int, len(states)), kernel: kernels()[0], largest: 1, viewOf: viewOf, views: 1}
	for _, w := range streamWidths {
		if w <= 0 {
			return nil, fmt.Errorf("the models have a stream of width %d", w)
		}
		b.dim += w
	}
	b.columns = StreamColumns(kind, streamWidths)
	b.mixtures = make([]mixture, 0, len(states)*len(streamWidths))
	pools := map[poolKey]int{}
	for i, state := range states {
		b.index[state] = i
		if err := b.add(state, pools); err != nil {
			if state.Name != "" {
				return nil, fmt.Errorf("state %q: %w", state.Name, err)
			}
			return nil, fmt.Errorf("state %d of the set: %w", i+1, err)
		}
	}
	return b, nil
}

type poolKey struct {
	name         string
	stream, size int
}

func (b *Bank) add(state *hmm.State, pools map[poolKey]int) error {
	if len(state.Streams) != len(b.columns) {
		return fmt.Errorf("it has %d streams, but the set has %d", len(state.Streams), len(b.columns))
	}
	if w := state.StreamWeights; w != nil && len(w.Values) != len(b.columns) {
		return fmt.Errorf("it has %d stream weights for %d streams", len(w.Values), len(b.columns))
	}
	for s := range state.Streams {
		m, err := b.compileStream(&state.Streams[s], s, pools)
		if err != nil {
			return err
		}
		m.streamWeight = 1
		if state.StreamWeights != nil {
			m.streamWeight = state.StreamWeights.Values[s]
		}
		b.largest = max(b.largest, m.size)
		b.mixtures = append(b.mixtures, m)
	}
	return nil
}

func (b *Bank) compileStream(in *hmm.Mixture, stream int, pools map[poolKey]int) (mixture, error) {
	if len(in.Discrete) > 0 {
		m := mixture{pool: -1, discrete: make([]float32, len(in.Discrete))}
		for i, v := range in.Discrete {
			m.discrete[i] = float32(v) / discreteScale
			if v == math.MaxInt16 {
				m.discrete[i] = LogZero
			}
		}
		return m, nil
	}
	if len(in.Components) == 0 {
		return mixture{}, errors.New("it has a mixture with no components")
	}
	width, pooled := len(b.columns[stream]), in.Pool != ""
	weights := make([]float32, len(in.Components))
	for i, c := range in.Components {
		weights[i] = LogZero
		if c.Gaussian == nil {
			pooled = false
		} else if c.Weight > 0 {
			weights[i] = float32(math.Log(float64(c.Weight)))
		}
	}
	if !pooled {
		return b.layOut(in.Components, weights, width)
	}
	key := poolKey{in.Pool, stream, len(weights)}
	if _, ok := pools[key]; !ok {
		pool, err := b.layOut(in.Components, make([]float32, len(weights)), width)
		if err != nil {
			return mixture{}, err
		}
		pools[key] = len(b.pools)
		b.pools = append(b.pools, pool)
	}
	return mixture{size: len(weights), pool: pools[key], logWeights: weights}, nil
}

func (b *Bank) layOut(components []hmm.Component, logWeights []float32, width int) (mixture, error) {
	stride := 2*width + 1
	m := mixture{size: len(components), pool: -1, rows: make([]float32, stride*len(components))}
	for i, c := range components {
		row, g := m.rows[i*stride:(i+1)*stride], c.Gaussian
		if row[0] = logWeights[i]; row[0] == LogZero {
			continue
		}
		if g.Mean == nil || len(g.Mean.Values) != width {
			return m, fmt.Errorf("component %d has no mean of size %d", i+1, width)
		}
		if b.viewOf != nil && b.viewOf(g) > 0 {
			if m.views == nil {
				m.views = make([]int, m.size)
			}
			m.views[i] = b.viewOf(g)
			b.views = max(b.views, m.views[i]+1)
		}
		row[0] -= g.GConst / 2
		if g.Covariance != hmm.Diagonal && g.Covariance != hmm.InverseDiagonal {
			full, err := newFullGaussian(i, g)
			if err != nil {
				return m, err
			}
			m.full = append(m.full, full)
			continue
		}
		if g.Variance == nil || len(g.Variance.Values) != width {
			return m, fmt.Errorf("component %d has no variance of size %d", i+1, width)
		}
		for d, v := range g.Variance.Values {
			s := float32(math.Sqrt(0.5 / float64(v)))
			row[2*d+1], row[2*d+2] = s, -s*g.Mean.Values[d]
			if !finite(s) || !finite(row[2*d+2]) {
				return m, fmt.Errorf("component %d has mean %g and variance %g in dimension %d: expected finite numbers and a variance above 0",
					i+1, g.Mean.Values[d], v, d+1)
			}
		}
	}
	return m, nil
}

// finite looks at the bits: v-v == 0 fails where it fuses with a product before it, as on arm64.
func finite(v float32) bool { return math.Float32bits(v)&0x7f800000 != 0x7f800000 }

// Len returns the number of states.
func (b *Bank) Len() int { return len(b.states) }

// State returns state number i.
func (b *Bank) State(i int) *hmm.State { return b.states[i] }

// Index returns the number of a state, and whether the bank has it.
func (b *Bank) Index(state *hmm.State) (int, bool) {
	i, ok := b.index[state]
	return i, ok
}
