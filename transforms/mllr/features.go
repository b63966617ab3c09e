package mllr

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
	"gonum.org/v1/gonum/mat"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
)

// featureMap is x -> Ax + b on one stream: a chain of transforms multiplied out.
type featureMap struct {
	matrix *mat.Dense // [A b]
	values []float32  // the same
	logDet float64
}

// featureStep is a transform that follows a map, or nil for none.
type featureStep struct {
	before *featureMap
	linear *hmm.Linear
}

func (s featureStep) compose() (*featureMap, error) {
	f, n := &featureMap{matrix: dense(s.linear)}, s.linear.Size
	if s.before != nil {
		var product mat.Dense
		product.Mul(f.matrix.Slice(0, n, 0, n), s.before.matrix)
		for i := range n {
			product.Set(i, n, product.At(i, n)+f.matrix.At(i, n))
		}
		f.matrix = &product
	}
	f.values = narrow(f.matrix)
	var err error
	f.logDet, err = logDet(f.matrix)
	return f, err
}

func narrow(m mat.Matrix) []float32 {
	rows, columns := m.Dims()
	values := make([]float32, rows*columns)
	for i := range values {
		values[i] = float32(m.At(i/columns, i%columns))
	}
	return values
}

// Views returns the transformed copies of an utterance that the Gaussians score.
// Features of the wrong size are returned as they are, for the scorer to refuse.
func (a *Adapted) Views(m *feature.Matrix) []*feature.Matrix {
	views := []*feature.Matrix{m}
	if m.Dim != a.Set.Dim() {
		return views
	}
	frames := m.Frames()
	for stream, maps := range a.views {
		columns := a.columns[stream]
		n := len(columns)
		x := blas32.General{Rows: frames, Cols: n + 1, Stride: n + 1, Data: make([]float32, 0, frames*(n+1))}
		for t := range frames {
			for _, c := range columns {
				x.Data = append(x.Data, m.Values[t*m.Dim+c])
			}
			x.Data = append(x.Data, 1)
		}
		y := blas32.General{Rows: frames, Cols: n, Stride: n, Data: make([]float32, frames*n)}
		for v, f := range maps {
			if v == len(views) {
				views = append(views, m)
			}
			if f == nil {
				continue
			}
			if views[v] == m {
				views[v] = &feature.Matrix{Name: m.Name, Kind: m.Kind, Period: m.Period, Dim: m.Dim, Values: slices.Clone(m.Values)}
			}
			blas32.Gemm(blas.NoTrans, blas.Trans, 1, x, blas32.General{Rows: n, Cols: n + 1, Stride: n + 1, Data: f.values}, 0, y)
			for t := range frames {
				to := views[v].Frame(t)
				for d, value := range y.Data[t*n:][:n] {
					to[columns[d]] = value
				}
			}
		}
	}
	return views
}

// FromKaldi makes a global constrained transform of one of Kaldi's fMLLR
// matrices: [A b], or A alone.
func FromKaldi(m *feature.Matrix) (*hmm.Transform, error) {
	n := m.Frames()
	if n == 0 || m.Dim != n && m.Dim != n+1 {
		return nil, fmt.Errorf("the matrix of %q is %d by %d, expected an fMLLR matrix of n rows and n or n+1 columns", m.Name, n, m.Dim)
	}
	w := mat.NewDense(n, n+1, nil)
	for i, v := range m.Values {
		w.Set(i/m.Dim, i%m.Dim, float64(v))
	}
	linear, err := newLinear(w, []int{n}, hmm.CMLLR, m.Dim > n)
	if err != nil {
		return nil, fmt.Errorf("transform %q: %w", m.Name, err)
	}
	return &hmm.Transform{Name: m.Name, Kind: hmm.CMLLR, Linear: []*hmm.Linear{linear}, Assignment: []int{1}}, nil
}

// ToKaldi returns a constrained transform, with its parents, as Kaldi's fMLLR
// matrix [A b] for features of dim values. Each must have one base class.
func ToKaldi(t *hmm.Transform, dim int) (*feature.Matrix, error) {
	chain, err := chainOf(&hmm.Set{}, t)
	if err != nil {
		return nil, err
	}
	f := &featureMap{matrix: identity(dim), values: narrow(identity(dim))}
	for _, t := range chain {
		if t.Kind != hmm.CMLLR || len(t.Assignment) != 1 {
			return nil, errors.New("only a global CMLLR transform can be one of Kaldi's fMLLR matrices")
		}
		if t.Assignment[0] == 0 {
			continue
		}
		linear := t.Linear[t.Assignment[0]-1]
		if linear.Size != dim || linear.InputSize() != dim {
			return nil, fmt.Errorf("transform %q is for %d values a frame, expected %d", t.Name, linear.InputSize(), dim)
		}
		if f, err = (featureStep{f, linear}).compose(); err != nil {
			return nil, fmt.Errorf("transform %q: %w", t.Name, err)
		}
	}
	return &feature.Matrix{Name: t.Name, Kind: feature.User, Dim: dim + 1, Values: f.values}, nil
}

// identity returns [I 0].
func identity(n int) *mat.Dense {
	w := mat.NewDense(n, n+1, nil)
	for i := range n {
		w.Set(i, i, 1)
	}
	return w
}

// newLinear cuts the blocks out of a matrix [A b].
func newLinear(w *mat.Dense, blocks []int, kind hmm.TransformKind, bias bool) (*hmm.Linear, error) {
	n, _ := w.Dims()
	l, at := &hmm.Linear{Size: n}, 0
	for _, size := range blocks {
		l.Blocks = append(l.Blocks, &hmm.Matrix{Rows: size, Cols: size, Values: narrow(w.Slice(at, at+size, at, at+size))})
		at += size
	}
	if bias {
		l.Bias = &hmm.Vector{Values: narrow(w.ColView(n))}
	}
	if slices.ContainsFunc(narrow(w), func(v float32) bool { return v-v != 0 }) {
		return nil, errors.New("its matrix is not finite")
	}
	if kind == hmm.MLLRMean {
		return l, nil
	}
	log, err := logDet(w)
	l.LogDet = float32(2 * log)
	return l, err
}
