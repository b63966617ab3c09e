package mllr

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/train"
)

// equations describe the auxiliary function of one block of a transform. With w
// for row i of the block followed by its bias, that row contributes
// w·k[i] − w G[i] wᵀ/2, and a feature transform adds count × ln|A|.
type equations struct {
	kind       hmm.TransformKind
	from, size int // of the block
	columns    int // size, plus one if there is a bias
	count      float64
	g          [][]float64 // lower triangles
	k          [][]float64

	vector, square []float64 // scratch
}

func (o Options) solve(data []observed) (*hmm.Linear, error) {
	n, blocks := len(data[0].mean), o.Blocks
	if len(blocks) == 0 {
		blocks = []int{n}
	}
	sum := 0
	for _, size := range blocks {
		sum += size
	}
	if sum != n {
		return nil, fmt.Errorf("the block sizes %v add up to %d, but the vectors have %d values", blocks, sum, n)
	}
	bias := !o.NoBias && o.Kind != hmm.MLLRCov
	w, from := identity(n), 0
	for _, size := range blocks {
		e := newEquations(o.Kind, from, size, bias)
		for _, d := range data {
			if d.Occupancy > 0 && d.Covariance == nil && o.Kind != hmm.MLLRMean {
				return nil, fmt.Errorf("%s needs statistics with full covariances", o.Kind)
			}
			e.add(d)
			if o.Prior > 0 {
				e.add(d.exact(o.Prior / float64(len(data))))
			}
		}
		rows, err := e.solve(o.Iterations)
		if err != nil {
			return nil, err
		}
		for i := range size {
			copy(w.RawRowView(from + i)[from:], rows.RawRowView(i)[:size])
			w.Set(from+i, n, rows.At(i, size))
		}
		from += size
	}
	return newLinear(w, blocks, o.Kind, bias)
}

// exact returns the Gaussian with frames that fit it exactly.
func (d observed) exact(count float64) observed {
	d.Moments = train.Moments{Occupancy: count}
	for i, m := range d.mean {
		d.Mean, d.Variance = append(d.Mean, float64(m)), append(d.Variance, float64(d.variance[i]))
	}
	return d
}

func newEquations(kind hmm.TransformKind, from, size int, bias bool) *equations {
	e := &equations{kind: kind, from: from, size: size, columns: size}
	if bias {
		e.columns++
	}
	e.vector, e.square = make([]float64, e.columns), make([]float64, e.columns*(e.columns+1)/2)
	for range size {
		e.g, e.k = append(e.g, make([]float64, len(e.square))), append(e.k, make([]float64, e.columns))
	}
	return e
}

func (e *equations) add(d observed) {
	if d.Occupancy == 0 {
		return
	}
	e.count += d.Occupancy
	e.vector[e.columns-1] = 1
	for i := range e.size {
		switch mean := float64(d.mean[e.from+i]); e.kind {
		case hmm.MLLRMean:
			e.vector[i] = mean
		case hmm.CMLLR:
			e.vector[i] = d.Mean[e.from+i]
		default:
			e.vector[i] = d.Mean[e.from+i] - mean
		}
	}
	square := e.square
	for i, v := range e.vector {
		row := floats.ScaleTo(square[:i+1], v, e.vector[:i+1])
		switch square = square[i+1:]; {
		case e.kind == hmm.MLLRMean || i == e.size:
		case d.Covariance == nil:
			row[i] += d.Variance[e.from+i]
		default:
			floats.Add(row, d.Covariance[(e.from+i)*len(d.mean)+e.from:][:i+1])
		}
	}
	for i := range e.size {
		weight := d.Occupancy / float64(d.variance[e.from+i])
		floats.AddScaled(e.g[i], weight, e.square)
		switch e.kind {
		case hmm.MLLRMean:
			floats.AddScaled(e.k[i], weight*d.Mean[e.from+i], e.vector)
		case hmm.CMLLR:
			floats.AddScaled(e.k[i], weight*float64(d.mean[e.from+i]), e.vector)
		}
	}
}

// ridge keeps the identity in directions of which the speech says nothing, as
// when a class has fewer Gaussians than dimensions.
const ridge = 1e-9

// inverse returns the inverse of G[i], having added the ridge to it and to k[i].
func (e *equations) inverse(i int) (*mat.SymDense, error) {
	g, triangle := mat.NewSymDense(e.columns, nil), e.g[i]
	for r := range e.columns {
		for c, v := range triangle[:r+1] {
			g.SetSym(r, c, v)
		}
		extra := ridge * triangle[r]
		if extra == 0 {
			extra = ridge
		}
		if g.SetSym(r, r, triangle[r]+extra); r == i {
			e.k[i][r] += extra
		}
		triangle = triangle[r+1:]
	}
	var factor mat.Cholesky
	if !factor.Factorize(g) {
		return nil, errTooLittle
	}
	// A poor condition number here reflects the scales of the dimensions.
	var poor mat.Condition
	if err := factor.InverseTo(g); err != nil && !errors.As(err, &poor) {
		return nil, err
	}
	return g, nil
}

var errTooLittle = errors.New("the speech is too little or too uniform to determine it; use smaller blocks or a higher threshold")

// solve returns the block's [A b].
func (e *equations) solve(iterations int) (*mat.Dense, error) {
	inverses, plain := make([]*mat.SymDense, e.size), make([]mat.VecDense, e.size)
	w := identity(e.size)
	for i := range e.size {
		var err error
		if inverses[i], err = e.inverse(i); err != nil {
			return nil, err
		}
		if plain[i].MulVec(inverses[i], mat.NewVecDense(e.columns, e.k[i])); e.kind == hmm.MLLRMean {
			copy(w.RawRowView(i), plain[i].RawVector().Data)
		}
	}
	if e.kind == hmm.MLLRMean {
		return w, nil
	}
	for range iterations {
		var inverse mat.Dense
		if inverse.Inverse(w.Slice(0, e.size, 0, e.size)) != nil {
			return nil, errTooLittle
		}
		for i := range e.size {
			e.improveRow(w.RawRowView(i), i, &inverse, inverses[i], &plain[i])
		}
	}
	return w, nil
}

// improveRow sets row i to (αp + k)G⁻¹, where p holds the row's cofactors, and
// keeps the inverse of A up to date. plain is kG⁻¹.
func (e *equations) improveRow(row []float64, i int, inverse *mat.Dense, inverseG *mat.SymDense, plain *mat.VecDense) {
	p := mat.NewVecDense(e.columns, nil)
	p.CopyVec(inverse.ColView(i))
	var direction mat.VecDense
	direction.MulVec(inverseG, p)
	a, b := mat.Dot(p, &direction), mat.Dot(p, plain)
	// Of the two roots of aα² + bα = count, this has the higher likelihood.
	alpha := 2 * e.count / (b + math.Copysign(math.Sqrt(b*b+4*a*e.count), b))
	change := mat.NewVecDense(e.size, slices.Clone(row[:e.size]))
	floats.AddScaledTo(row[:e.columns], plain.RawVector().Data, alpha, direction.RawVector().Data)
	change.SubVec(mat.NewVecDense(e.size, row[:e.size]), change)
	var across mat.VecDense
	across.MulVec(inverse.T(), change)
	inverse.RankOne(inverse, -1/(1+across.AtVec(i)), p.SliceVec(0, e.size), &across)
}

// scaleVariances returns the diagonal transform of the variances that fits best
// once the means have moved.
func scaleVariances(data []observed, means *hmm.Linear, prior float64) (*hmm.Linear, error) {
	n := means.Size
	sums, count := slices.Repeat([]float64{prior}, n), prior
	var mean []float32
	for _, d := range data {
		if d.Occupancy == 0 {
			continue
		}
		mean, count = means.Apply(mean[:0], d.mean), count+d.Occupancy
		for i := range sums {
			offset := d.Mean[i] - float64(mean[i])
			sums[i] += d.Occupancy * (d.Variance[i] + offset*offset) / float64(d.variance[i])
		}
	}
	w := identity(n)
	for i, sum := range sums {
		if sum/count < 1e-6 {
			return nil, errTooLittle
		}
		w.Set(i, i, sum/count)
	}
	return newLinear(w, slices.Repeat([]int{1}, n), hmm.MLLRVar, false)
}
