package hmm

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Model is one HMM.
type Model struct {
	Name string
	// States are the emitting states: States[i] is HTK's state i+2, and row and
	// column i+1 of Transitions.
	States      []*State
	Transitions *Transitions
	Duration    *Vector
}

// IsTee reports whether the model can be passed without emitting a frame.
func (m *Model) IsTee() bool { return m.Transitions.At(0, m.Transitions.Size-1) > 0 }

// Transitions is a square matrix of probabilities. State 0 is the entry and
// state Size-1 the exit; neither emits.
type Transitions struct {
	Name   string
	Size   int
	Values []float32 // row after row
}

// At returns the probability of going from state i to state j.
func (t *Transitions) At(i, j int) float32 { return t.Values[i*t.Size+j] }

// Row returns the probabilities of leaving state i, without copying them.
func (t *Transitions) Row(i int) []float32 { return t.Values[i*t.Size : (i+1)*t.Size] }

// State is an emitting state.
type State struct {
	Name          string
	Streams       []Mixture
	StreamWeights *Vector // nil means 1 for every stream
	Duration      *Vector
}

// Mixture is the output distribution of one stream.
type Mixture struct {
	// Components keep their numbers: one that the file leaves out has weight 0
	// and a nil Gaussian.
	Components []Component
	// Pool names the shared Gaussians of a tied-mixture stream (HTK's <TMIX>).
	Pool string
	// Discrete replaces Components in a discrete stream. Each value is
	// -2371.8 ln(p) for a codebook entry; 32767 stands for p = 0.
	Discrete []int16
}

// discreteScale turns a discrete stream's value into a log probability.
const discreteScale = -2371.8

// Weights returns the weight of each component, or the probability of each
// entry of a discrete stream's codebook.
func (m Mixture) Weights() []float64 {
	weights := make([]float64, 0, len(m.Components)+len(m.Discrete))
	for _, c := range m.Components {
		weights = append(weights, float64(c.Weight))
	}
	for _, d := range m.Discrete {
		weights = append(weights, math.Exp(float64(d)/discreteScale))
	}
	return weights
}

// Component is a weighted Gaussian.
type Component struct {
	Weight   float32
	Gaussian *Gaussian
}

// CovarianceKind says how a covariance is stored.
type CovarianceKind uint8

// The kinds of covariance.
const (
	Diagonal        CovarianceKind = iota // variances
	InverseDiagonal                       // Variance holds variances, as in HTK's files
	Full                                  // the inverse covariance matrix
	Cholesky                              // a Cholesky factor of that inverse
	Transformed                           // a transform to unit covariance
)

// Gaussian is a multivariate normal density.
type Gaussian struct {
	Name       string
	Mean       *Vector
	Covariance CovarianceKind
	Variance   *Vector // for the two diagonal kinds
	Matrix     *Matrix // for the others; a symmetric matrix is stored whole
	// GConst is ln((2π)^n |Σ|). Whoever changes the covariance updates it.
	GConst float32
	// Class is the regression class of older model files (<RCLASS>), or 0.
	Class int
}

// NewGaussian returns a diagonal Gaussian that owns the given slices.
func NewGaussian(mean, variance []float32) *Gaussian {
	return &Gaussian{Mean: &Vector{Values: mean}, Variance: &Vector{Values: variance}, GConst: DiagonalGConst(variance)}
}

// DiagonalGConst returns ln((2π)^n |Σ|) for a diagonal covariance. Like HTK it
// takes a zero variance for a tiny one.
func DiagonalGConst(variance []float32) float32 {
	// One logarithm of a product is much faster than a sum of many.
	sum, product := float64(len(variance))*math.Log(2*math.Pi), 1.0
	for _, v := range variance {
		if product *= max(float64(v), 1e-30); product < 1e-200 || product > 1e200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return float32(sum + math.Log(product))
}

// UpdateGConst recomputes GConst. It returns false, and changes nothing, if a
// full covariance is not positive definite. Like HTK it leaves the Cholesky and
// transformed kinds alone.
func (g *Gaussian) UpdateGConst() bool {
	switch g.Covariance {
	case Diagonal, InverseDiagonal:
		g.GConst = DiagonalGConst(g.Variance.Values)
	case Full:
		n := g.Matrix.Rows
		values := make([]float64, n*n)
		for i, v := range g.Matrix.Values {
			values[i] = float64(v)
		}
		var factor mat.Cholesky
		if !factor.Factorize(mat.NewSymDense(n, values)) {
			return false
		}
		g.GConst = float32(float64(n)*math.Log(2*math.Pi) - factor.LogDet())
	case Cholesky, Transformed:
	}
	return true
}

// Vector is a vector that may be shared.
type Vector struct {
	Name   string
	Values []float32
}

// Matrix is a matrix that may be shared.
type Matrix struct {
	Name       string
	Rows, Cols int
	Values     []float32 // row after row
}
