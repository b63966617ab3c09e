package gaussian

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// fullGaussian is a component whose covariance is not diagonal.
type fullGaussian struct {
	component int
	mean      []float32
	matrix    []float32
	// factor says that the distance is |A(x-μ)|² rather than (x-μ)ᵀA(x-μ).
	factor bool
}

func newFullGaussian(component int, g *hmm.Gaussian) (fullGaussian, error) {
	n, a := len(g.Mean.Values), g.Matrix
	if a == nil || a.Cols != n || len(a.Values) != a.Rows*n || (a.Rows != n && g.Covariance != hmm.Transformed) {
		return fullGaussian{}, fmt.Errorf("component %d has no covariance matrix of size %d", component+1, n)
	}
	f := fullGaussian{component, slices.Clone(g.Mean.Values), slices.Clone(a.Values), g.Covariance != hmm.Full}
	if g.Covariance == hmm.Cholesky { // the inverse is LLᵀ, so A is Lᵀ
		clear(f.matrix)
		for i := range n {
			for j := range i + 1 {
				f.matrix[j*n+i] = a.Values[i*n+j]
			}
		}
	}
	return f, nil
}

// subtract takes half of the squared distance of x from out.
func (f *fullGaussian) subtract(x, centred []Lanes, out *Lanes) {
	n := len(x)
	for d := range x {
		for i := range Width {
			centred[d][i] = x[d][i] - f.mean[d]
		}
	}
	for r := range len(f.matrix) / n {
		var y Lanes
		for d, a := range f.matrix[r*n : (r+1)*n] {
			if a == 0 {
				continue
			}
			for i, v := range &centred[d] {
				y[i] += a * v
			}
		}
		other := &y
		if !f.factor {
			other = &centred[r]
		}
		for i := range Width {
			out[i] -= y[i] * other[i] / 2
		}
	}
	for i, v := range out {
		if !finite(v) || v < LogZero {
			out[i] = LogZero
		}
	}
}
