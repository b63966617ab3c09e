// Package train estimates the parameters of hidden Markov models from speech.
//
// A pass has three steps. [Statistics.Gather] aligns utterances with their
// models by the forward-backward algorithm and accumulates sums.
// [Statistics.Add] adds the sums of other processes. [Statistics.Update] turns
// the sums into maximum-likelihood or MAP parameters; package mllr turns them
// into transforms. The sums are exact, so that neither the number of jobs nor
// the order or division of the utterances changes a bit of the result.
//
// The formulas are those of the HTK Book, chapters 8 and 9.
package train

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"sync"

	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Statistics are the sums of one pass over speech, bound to a model set.
type Statistics struct {
	*layout
	products  bool
	gaussians []component
	numbers   map[*hmm.Gaussian]int
	members   [][]int32 // the Gaussian of each component of each mixture, or -1
	sums      accumulator.Sums

	mu    sync.Mutex
	locks [64]sync.Mutex // for the Gaussians, by number
}

// component is a Gaussian with the parameters that its sums refer to.
type component struct {
	*hmm.Gaussian
	stream int
	centre []float32 // the mean, padded
	scale  []float64 // one over the standard deviation
	full   bool      // it gathers products of different dimensions
}

// layout numbers the parts of a set.
type layout struct {
	set      *hmm.Set
	bank     *gaussian.Bank
	units    map[string]*unit
	models   map[*hmm.Model]*unit
	matrices []*hmm.Transitions
	first    map[*hmm.Transitions]*unit // with each matrix
	resolver func() *hmm.Resolver
}

// unit is a physical model, or with the number -1 one built from the trees.
type unit struct {
	*topology
	number, matrix int
	states         []int
}

func newLayout(set *hmm.Set) (*layout, error) {
	if set.ParentTransform != nil || set.InputTransform != nil {
		return nil, errors.New("models with a semi-tied or input transform of their own cannot be trained")
	}
	bank, err := gaussian.Compile(set)
	if err != nil {
		return nil, err
	}
	l := &layout{set: set, bank: bank, units: map[string]*unit{}, models: map[*hmm.Model]*unit{}}
	l.first, l.resolver = map[*hmm.Transitions]*unit{}, sync.OnceValue(set.NewResolver)
	for i, m := range set.Models {
		if len(m.States) == 0 || m.Transitions == nil || m.Transitions.Size != len(m.States)+2 {
			return nil, fmt.Errorf("model %q needs emitting states and a transition matrix that fits them", m.Name)
		}
		u := &unit{number: i}
		if other := l.first[m.Transitions]; other != nil {
			u.topology, u.matrix = other.topology, other.matrix
		} else {
			u.topology, u.matrix = newTopology(m.Transitions), len(l.matrices)
			l.first[m.Transitions], l.matrices = u, append(l.matrices, m.Transitions)
		}
		for _, state := range m.States {
			n, _ := bank.Index(state)
			u.states = append(u.states, n)
		}
		l.models[m], l.units[m.Name] = u, u
	}
	return l, nil
}

// find returns the model of a physical or logical name, or one that the set's
// trees give it, or nil. The list may be huge, so it is indexed only if needed.
func (l *layout) find(name string) *unit {
	if u := l.units[name]; u != nil {
		return u
	}
	m, err := l.resolver().Model(name)
	if err != nil || l.models[m] != nil {
		return l.models[m]
	}
	u := *l.first[m.Transitions]
	u.number, u.states = -1, nil
	for _, state := range m.States {
		n, ok := l.bank.Index(state)
		if !ok {
			return nil
		}
		u.states = append(u.states, n)
	}
	return &u
}

// NewStatistics returns empty statistics for a set, which must not change until
// they have been gathered.
func NewStatistics(set *hmm.Set) (*Statistics, error) { return newStatistics(set, false) }

// NewFullStatistics is [NewStatistics] with a full covariance matrix for every
// Gaussian, as constrained MLLR needs.
func NewFullStatistics(set *hmm.Set) (*Statistics, error) { return newStatistics(set, true) }

func newStatistics(set *hmm.Set, products bool) (*Statistics, error) {
	l, err := newLayout(set)
	if err != nil {
		return nil, err
	}
	s := &Statistics{layout: l, products: products, numbers: map[*hmm.Gaussian]int{}}
	s.sums.Examples = make([]int64, len(set.Models))
	for _, m := range l.matrices {
		s.sums.Transitions = append(s.sums.Transitions, make([]float64, len(m.Values)))
	}
	for i := range l.bank.Len() {
		for stream, mixture := range l.bank.State(i).Streams {
			members := make([]int32, len(mixture.Components))
			for j, c := range mixture.Components {
				if members[j], err = s.number(c.Gaussian, stream); err != nil {
					return nil, fmt.Errorf("state %d of the set, component %d: %w", i+1, j+1, err)
				}
			}
			s.members = append(s.members, members)
			s.sums.Mixtures = append(s.sums.Mixtures, make([]float64, max(len(members), len(mixture.Discrete))))
		}
	}
	s.sums.Gaussians = make([]accumulator.Gaussian, len(s.gaussians))
	s.sums.Model = s.checksum()
	return s, nil
}

func (s *Statistics) number(g *hmm.Gaussian, stream int) (int32, error) {
	if g == nil {
		return -1, nil
	}
	n, ok := s.numbers[g]
	if ok {
		if s.gaussians[n].stream != stream {
			return 0, errors.New("a Gaussian that two streams share cannot be trained; untie it")
		}
		return int32(n), nil
	}
	width := s.set.StreamWidths[stream]
	c := component{g, stream, make([]float32, padded(width)), make([]float64, width), s.products || !diagonal(g)}
	copy(c.centre, g.Mean.Values)
	for d := range c.scale {
		if c.scale[d] = 1; diagonal(g) {
			c.scale[d] = 1 / math.Sqrt(float64(g.Variance.Values[d]))
		} else if g.Covariance == hmm.Full {
			c.scale[d] = math.Sqrt(float64(g.Matrix.Values[d*width+d]))
		}
		if !(c.scale[d] > 0) || math.IsInf(c.scale[d], 0) {
			return 0, fmt.Errorf("the variance of dimension %d is not a positive number", d+1)
		}
	}
	s.numbers[g], s.gaussians = len(s.gaussians), append(s.gaussians, c)
	return int32(len(s.gaussians) - 1), nil
}

func diagonal(g *hmm.Gaussian) bool {
	return g.Covariance == hmm.Diagonal || g.Covariance == hmm.InverseDiagonal
}

// checksum covers the parameters to which the sums are relative.
func (s *Statistics) checksum() string {
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	var b []byte
	for _, m := range s.set.Models {
		b = append(append(b[:0], m.Name...), 0)
		_, _ = sum.Write(b)
	}
	for _, c := range s.gaussians {
		b = b[:0]
		for d, scale := range c.scale {
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(c.centre[d]))
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(scale)))
		}
		_, _ = sum.Write(b)
	}
	return fmt.Sprintf("%08x", sum.Sum32())
}

// Sums returns the sums so far, without copying them.
func (s *Statistics) Sums() *accumulator.Sums { return &s.sums }

// Add adds sums that were gathered elsewhere with the same models.
func (s *Statistics) Add(sums *accumulator.Sums) error {
	if sums.Model == s.sums.Model && len(sums.Gaussians) == len(s.gaussians) {
		for i, g := range sums.Gaussians {
			if c := &s.gaussians[i]; len(g.First) > 0 && (len(g.First) != len(c.scale) || len(g.Second) != c.seconds()) {
				return errors.New("the sums were gathered for another method; constrained MLLR needs sums of its own")
			}
		}
	}
	return s.sums.Add(sums)
}

func (c *component) seconds() int {
	n := len(c.scale)
	if c.full {
		return n * (n + 1) / 2
	}
	return n
}

// Examples returns the number of times that a model occurred.
func (s *Statistics) Examples(m *hmm.Model) int {
	if u := s.models[m]; u != nil {
		return int(s.sums.Examples[u.number])
	}
	return 0
}

// Occupancy returns the expected number of frames that a state emitted.
func (s *Statistics) Occupancy(state *hmm.State) float64 {
	n, ok := s.bank.Index(state)
	if !ok {
		return 0
	}
	return total(s.sums.Mixtures[n*len(s.set.StreamWidths)])
}

// ByModel returns the examples and occupancies of every physical model.
func (s *Statistics) ByModel() *hmm.Statistics {
	all := &hmm.Statistics{}
	for _, m := range s.set.Models {
		row := hmm.ModelStatistics{Name: m.Name, Examples: s.Examples(m)}
		for _, state := range m.States {
			row.Occupancy = append(row.Occupancy, s.Occupancy(state))
		}
		all.Models = append(all.Models, row)
	}
	return all
}

func total(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum
}

// Moments describe the frames that fell to one Gaussian.
type Moments struct {
	Occupancy      float64
	Mean, Variance []float64
	// Covariance is the whole matrix, row after row. It is nil for a diagonal
	// Gaussian unless the statistics came from [NewFullStatistics].
	Covariance []float64
}

// Moments returns the moments of the frames that fell to a Gaussian of the set.
// They are the zero value if none did.
func (s *Statistics) Moments(g *hmm.Gaussian) Moments {
	number, ok := s.numbers[g]
	if !ok || s.sums.Gaussians[number].Occupancy == 0 {
		return Moments{}
	}
	c, sums := &s.gaussians[number], &s.sums.Gaussians[number]
	n, count := len(c.scale), sums.Occupancy
	m := Moments{Occupancy: count, Mean: make([]float64, n), Variance: make([]float64, n)}
	if c.full {
		m.Covariance = make([]float64, n*n)
	}
	central := func(i, j, at int) float64 {
		return (sums.Second[at] - sums.First[i]*sums.First[j]/count) / (count * c.scale[i] * c.scale[j])
	}
	for i := range n {
		m.Mean[i] = float64(c.centre[i]) + sums.First[i]/(count*c.scale[i])
		if !c.full {
			m.Variance[i] = central(i, i, i)
			continue
		}
		for j := range i + 1 {
			v := central(i, j, i*(i+1)/2+j)
			m.Covariance[i*n+j], m.Covariance[j*n+i] = v, v
		}
		m.Variance[i] = m.Covariance[i*n+i]
	}
	return m
}
