// Package cluster groups the states and Gaussians of a model set: by phonetic
// decision trees ([Grow]), by distance ([Agglomerate]), and into regression
// classes for adaptation ([RegressionTree]).
package cluster

import (
	"math"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Moments are the sufficient statistics of one diagonal Gaussian.
type Moments struct {
	Occupancy    float64
	Sum, Squares []float64
}

// NewMoments returns the statistics of data with this mean and variance.
func NewMoments[F float32 | float64](occupancy float64, mean, variance []F) Moments {
	m := Moments{occupancy, make([]float64, len(mean)), make([]float64, len(mean))}
	for i := range mean {
		mu := float64(mean[i])
		m.Sum[i], m.Squares[i] = occupancy*mu, occupancy*(float64(variance[i])+mu*mu)
	}
	return m
}

// Add pools other into m, which may be the zero value.
func (m *Moments) Add(other Moments) {
	if m.Sum == nil {
		m.Sum, m.Squares = make([]float64, len(other.Sum)), make([]float64, len(other.Sum))
	}
	m.Occupancy += other.Occupancy
	sum, squares := m.Sum[:len(other.Sum)], m.Squares[:len(other.Sum)]
	for i, s := range other.Sum {
		sum[i] += s
		squares[i] += other.Squares[i]
	}
}

func (m *Moments) reset() {
	m.Occupancy = 0
	clear(m.Sum)
	clear(m.Squares)
}

// variance returns that of dimension i, at least floor[i] if there is a floor.
func (m Moments) variance(i int, floor []float32) float64 {
	mean := m.Sum[i] / m.Occupancy
	v := max(m.Squares[i]/m.Occupancy-mean*mean, math.SmallestNonzeroFloat32)
	if floor != nil {
		v = max(v, float64(floor[i]))
	}
	return v
}

// LogLikelihood returns that of the data under its own Gaussian,
// −½ γ Σ (1 + ln 2πσ²) (Young, Odell and Woodland, 1994). floor may be nil.
func (m Moments) LogLikelihood(floor []float32) float64 {
	if m.Occupancy <= 0 {
		return 0
	}
	// One logarithm of a product is much faster than a sum of many.
	logs, product := 0.0, 1.0
	for i := range m.Sum {
		if product *= m.variance(i, floor); product < 1e-200 || product > 1e200 {
			logs, product = logs+math.Log(product), 1
		}
	}
	return -0.5 * m.Occupancy * (float64(len(m.Sum))*(1+math.Log(2*math.Pi)) + logs + math.Log(product))
}

// Gaussian returns the Gaussian of the data, which must have some occupancy. floor may be nil.
func (m Moments) Gaussian(floor []float32) *hmm.Gaussian {
	mean, variance := make([]float32, len(m.Sum)), make([]float32, len(m.Sum))
	for i := range mean {
		mean[i], variance[i] = float32(m.Sum[i]/m.Occupancy), float32(m.variance(i, floor))
	}
	return hmm.NewGaussian(mean, variance)
}
