package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/accentkit/accentkit/formats/hmm"
)

// pool sums a weighted quantity over the Gaussians that share a parameter.
type pool struct {
	count  float64
	sum    []float64
	users  []*component
	update bool
}

type pools[K comparable] map[K]*pool

func (p pools[K]) of(key K, c *component, live bool) *pool {
	if p[key] == nil {
		p[key] = &pool{}
	}
	p[key].users, p[key].update = append(p[key].users, c), p[key].update || live
	return p[key]
}

func (p *pool) add(count float64, size int, value func(int) float64) {
	if count == 0 {
		return
	}
	if p.sum == nil {
		p.sum = make([]float64, size)
	}
	p.count += count
	for i := range p.sum {
		p.sum[i] += count * value(i)
	}
}

func (s *Statistics) updateGaussians(live []bool, u Update, report *Report) {
	moments := make([]Moments, len(s.gaussians))
	means, variances, matrices := pools[*hmm.Vector]{}, pools[*hmm.Vector]{}, pools[*hmm.Matrix]{}
	spreads := make([]*pool, len(s.gaussians))
	for i := range s.gaussians {
		c := &s.gaussians[i]
		moments[i] = s.Moments(c.Gaussian)
		means.of(c.Mean, c, live[i]).add(moments[i].Occupancy, len(c.scale), func(d int) float64 { return moments[i].Mean[d] })
		if diagonal(c.Gaussian) {
			spreads[i] = variances.of(c.Variance, c, live[i])
		} else {
			spreads[i] = matrices.of(c.Matrix, c, live[i])
		}
	}
	for mean, p := range means {
		if p.update && p.count > u.MinOccupancy && u.Parameters&Means != 0 {
			for d, old := range mean.Values {
				mean.Values[d] = float32((p.sum[d] + u.Prior*float64(old)) / (p.count + u.Prior))
			}
		}
	}
	if u.Parameters&Variances == 0 {
		return
	}
	for i, p := range spreads {
		scatter(p, &s.gaussians[i], moments[i])
	}
	for _, p := range variances {
		s.updatePool(p, u, report, estimateVariance)
	}
	for _, p := range matrices {
		s.updatePool(p, u, report, estimateCovariance)
	}
	if u.FloorPercentile > 0 {
		s.floorAtPercentile(u.FloorPercentile)
	}
}

// scatter adds the spread of a Gaussian's frames about its new mean. As in HTK,
// a tied covariance is taken about the old means.
func scatter(p *pool, c *component, m Moments) {
	mean, n := c.Mean.Values, len(c.scale)
	if len(p.users) > 1 {
		mean = c.centre
	}
	offset := func(d int) float64 { return m.Mean[d] - float64(mean[d]) }
	if diagonal(c.Gaussian) {
		p.add(m.Occupancy, n, func(d int) float64 { return m.Variance[d] + offset(d)*offset(d) })
	} else {
		p.add(m.Occupancy, n*n, func(i int) float64 { return m.Covariance[i] + offset(i/n)*offset(i%n) })
	}
}

// An estimator replaces the covariance that a pool's Gaussians share. It
// returns the number of values floored, and whether all could be estimated.
type estimator func(p *pool, prior float64, floor func(int) float64) (floored int, ok bool)

func (s *Statistics) updatePool(p *pool, u Update, report *Report, estimate estimator) {
	if !p.update || p.count <= u.MinOccupancy {
		return
	}
	floored, ok := estimate(p, u.Prior, floorOf(s.set, p.users[0].stream, u))
	report.FlooredVariances += floored
	report.FlooredGaussians += min(floored, 1)
	if !ok {
		report.Degenerate++
	}
}

// floorOf returns the least variance of each dimension of a stream.
func floorOf(set *hmm.Set, stream int, u Update) func(int) float64 {
	if floors := set.VarianceFloors; stream < len(floors) && floors[stream] != nil && len(floors[stream].Values) == set.StreamWidths[stream] {
		return func(d int) float64 { return float64(floors[stream].Values[d]) }
	}
	return func(int) float64 { return u.VarianceFloor }
}

// roundingNoise bounds the variance that rounding alone gives to identical
// frames, relative to their squared distance from the old mean.
const roundingNoise = 1e-6

func estimateVariance(p *pool, prior float64, floor func(int) float64) (floored int, ok bool) {
	c, ok := p.users[0], true
	for d, old := range c.Variance.Values {
		v := (p.sum[d] + prior*float64(old)) / (p.count + prior)
		shift := float64(c.Mean.Values[d] - c.centre[d])
		switch {
		case v < floor(d) && floor(d) > 0:
			v = floor(d)
			floored++
		case floor(d) <= 0 && v <= roundingNoise*shift*shift || float32(v) <= 0 || v > math.MaxFloat32:
			v, ok = float64(old), false
		}
		c.Variance.Values[d] = float32(v)
	}
	for _, user := range p.users {
		user.GConst = hmm.DiagonalGConst(c.Variance.Values)
	}
	return floored, ok
}

func estimateCovariance(p *pool, prior float64, floor func(int) float64) (floored int, ok bool) {
	c := p.users[0]
	n := len(c.scale)
	covariance := slices.Clone(p.sum)
	if prior > 0 {
		precision := make([]float64, n*n)
		for i, v := range c.Matrix.Values {
			precision[i] = float64(v)
		}
		old, _, ok := invert(precision, n)
		if !ok {
			return 0, false
		}
		for i := range covariance {
			covariance[i] += prior * old.At(i/n, i%n)
		}
	}
	for i := range covariance {
		covariance[i] /= p.count + prior
	}
	for d := range n {
		if covariance[d*n+d] < floor(d) {
			covariance[d*n+d] = floor(d)
			floored++
		}
	}
	if !setCovariance(c.Gaussian, covariance) {
		return 0, false
	}
	for _, user := range p.users {
		user.GConst = c.GConst
	}
	return floored, true
}

// setCovariance gives a Gaussian a full covariance, unless that is singular.
func setCovariance(g *hmm.Gaussian, covariance []float64) bool {
	n := len(g.Mean.Values)
	precision, logDet, ok := invert(covariance, n)
	if ok {
		for i := range g.Matrix.Values {
			g.Matrix.Values[i] = float32(precision.At(i/n, i%n))
		}
		g.GConst = float32(float64(n)*math.Log(2*math.Pi) + logDet)
	}
	return ok
}

// invert returns the inverse and log determinant of a positive definite matrix.
// It refuses one in which a dimension is a mere combination of the others.
func invert(values []float64, n int) (inverse *mat.SymDense, logDet float64, ok bool) {
	var factor mat.Cholesky
	inverse = &mat.SymDense{}
	if !factor.Factorize(mat.NewSymDense(n, values)) || factor.InverseTo(inverse) != nil {
		return nil, 0, false
	}
	for d := range n {
		if !(inverse.At(d, d)*values[d*n+d] < 1/roundingNoise && inverse.At(d, d) < math.MaxFloat32) {
			return nil, 0, false
		}
	}
	return inverse, factor.LogDet(), true
}

func (s *Statistics) floorAtPercentile(percentile float64) {
	for stream, width := range s.set.StreamWidths {
		var gaussians []*hmm.Gaussian
		for _, c := range s.gaussians {
			if c.stream == stream && diagonal(c.Gaussian) {
				gaussians = append(gaussians, c.Gaussian)
			}
		}
		column := make([]float32, len(gaussians))
		for d := 0; d < width && len(column) > 0; d++ {
			for i, g := range gaussians {
				column[i] = g.Variance.Values[d]
			}
			slices.Sort(column)
			floor := column[int(percentile/100*float64(len(column)))]
			for _, g := range gaussians {
				g.Variance.Values[d] = max(g.Variance.Values[d], floor)
			}
		}
		for _, g := range gaussians {
			g.GConst = hmm.DiagonalGConst(g.Variance.Values)
		}
	}
}
