package train

import (
	"errors"
	"fmt"
	"math"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Sample gathers the moments of frames that all count alike. The zero value is
// an empty sample.
type Sample struct {
	// Full also gathers the covariance matrix. Set it before adding frames.
	Full bool

	count                 float64
	origin, first, second []float64
	centred               []float64
}

// Add adds the frames of a matrix.
func (s *Sample) Add(m *feature.Matrix) error {
	if s.count > 0 && m.Dim != len(s.origin) {
		return fmt.Errorf("found %d values a frame, but earlier speech had %d", m.Dim, len(s.origin))
	}
	for t := range m.Frames() {
		s.add(m.Frame(t))
	}
	return nil
}

func (s *Sample) add(x []float32) {
	if n := len(x); s.count == 0 {
		s.origin, s.first, s.second, s.centred = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		if s.Full {
			s.second = make([]float64, n*n)
		}
		for d, v := range x {
			s.origin[d] = float64(v)
		}
	}
	s.count++
	if !s.Full {
		origin, first, second := s.origin[:len(x)], s.first[:len(x)], s.second[:len(x)]
		for i, v := range x {
			d := float64(v) - origin[i]
			first[i], second[i] = first[i]+d, second[i]+d*d
		}
		return
	}
	for i, v := range x {
		d := float64(v) - s.origin[i]
		s.first[i] += d
		s.centred[i] = d
		for j, other := range s.centred[:i+1] {
			s.second[i*len(x)+j] += d * other
		}
	}
}

// Moments returns the sample's moments.
func (s *Sample) Moments() Moments {
	n := len(s.origin)
	m := Moments{Occupancy: s.count, Mean: make([]float64, n), Variance: make([]float64, n)}
	central := func(i, j, at int) float64 { return (s.second[at] - s.first[i]*s.first[j]/s.count) / s.count }
	if s.Full {
		m.Covariance = make([]float64, n*n)
	}
	for i := range n {
		if m.Mean[i] = s.origin[i] + s.first[i]/s.count; !s.Full {
			m.Variance[i] = central(i, i, i)
			continue
		}
		for j := range i + 1 {
			m.Covariance[i*n+j] = central(i, j, i*n+j)
			m.Covariance[j*n+i] = m.Covariance[i*n+j]
		}
		m.Variance[i] = m.Covariance[i*n+i]
	}
	return m
}

// pick returns the moments of some dimensions, with the variances floored.
func (m Moments) pick(columns []int, floor func(int) float64) Moments {
	p := Moments{Occupancy: m.Occupancy}
	for i, c := range columns {
		p.Mean, p.Variance = append(p.Mean, m.Mean[c]), append(p.Variance, max(m.Variance[c], floor(i)))
		if m.Covariance != nil {
			for _, other := range columns {
				p.Covariance = append(p.Covariance, m.Covariance[c*len(m.Mean)+other])
			}
			p.Covariance[i*len(columns)+i] = p.Variance[i]
		}
	}
	return p
}

// assignTo sets a Gaussian's mean or covariance, or both, to the moments.
func (m Moments) assignTo(g *hmm.Gaussian, which Parameters) error {
	if which&Means != 0 {
		for d, v := range m.Mean {
			g.Mean.Values[d] = float32(v)
		}
	}
	switch {
	case which&Variances == 0:
	case diagonal(g):
		for d, v := range m.Variance {
			if !(float32(v) > 0 && v < math.MaxFloat32) {
				return fmt.Errorf("dimension %d of the speech has the variance %g; set a variance floor", d+1, v)
			}
			g.Variance.Values[d] = float32(v)
		}
		g.GConst = hmm.DiagonalGConst(g.Variance.Values)
	case g.Covariance != hmm.Full || m.Covariance == nil:
		return errors.New("only diagonal and full covariances can be estimated")
	case !setCovariance(g, m.Covariance):
		return fmt.Errorf("the covariance of %g frames is singular; give more speech or use diagonal covariances", m.Occupancy)
	}
	return nil
}

// FlatStart gives every Gaussian of a set the covariance of all the speech, no
// variance being below the floor, and its mean too if asked. It returns each
// stream's variances.
func FlatStart(set *hmm.Set, speech Moments, means bool, floor float64) ([][]float64, error) {
	if speech.Occupancy < 2 {
		return nil, fmt.Errorf("found %g frames of speech, expected at least 2", speech.Occupancy)
	}
	if len(speech.Mean) != set.Dim() {
		return nil, fmt.Errorf("the features have %d values a frame, but the models take %d: check TARGETKIND in the configuration", len(speech.Mean), set.Dim())
	}
	which := Variances
	if means {
		which |= Means
	}
	var variances [][]float64
	for stream, columns := range gaussian.StreamColumns(set.FeatureKind, set.StreamWidths) {
		m := speech.pick(columns, func(int) float64 { return floor })
		variances = append(variances, m.Variance)
		for _, state := range set.States() {
			for _, c := range state.Streams[stream].Components {
				if c.Gaussian == nil {
					continue
				}
				if err := m.assignTo(c.Gaussian, which); err != nil {
					return nil, err
				}
			}
		}
	}
	return variances, nil
}
