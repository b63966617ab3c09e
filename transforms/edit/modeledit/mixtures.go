package modeledit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// MaxComponents is the largest mixture that a model file can hold.
const MaxComponents = math.MaxInt16

func isLive(c hmm.Component) bool { return c.Gaussian != nil && c.Weight > hmm.MinWeight }

func live(components []hmm.Component) []hmm.Component {
	return slices.DeleteFunc(slices.Clone(components), func(c hmm.Component) bool { return !isLive(c) })
}

// logDensity returns the log likelihood of a Gaussian's mean under a mixture.
func logDensity(components []hmm.Component, at *hmm.Gaussian) float64 {
	terms := []float64{math.Inf(-1)}
	for _, c := range components {
		if isLive(c) {
			terms = append(terms, math.Log(float64(c.Weight))-0.5*(float64(c.Gaussian.GConst)+mixture.Mahalanobis(at, c.Gaussian)))
		}
	}
	return floats.LogSumExp(terms)
}

// variances returns the diagonal of a Gaussian's covariance.
func variances(g *hmm.Gaussian) ([]float32, error) {
	if g.Covariance <= hmm.InverseDiagonal {
		return g.Variance.Values, nil
	}
	n := g.Matrix.Cols
	inverse := mat.NewDense(n, n, nil)
	inverse.Apply(func(i, j int, _ float64) float64 { return float64(g.Matrix.Values[i*n+j]) }, inverse)
	var covariance mat.Dense
	if g.Covariance != hmm.Full || covariance.Inverse(inverse) != nil {
		return nil, fmt.Errorf("found a %v covariance that gives no variances", g.Covariance)
	}
	diagonal := make([]float32, n)
	for i := range diagonal {
		diagonal[i] = float32(covariance.At(i, i))
	}
	return diagonal, nil
}

// split halves a component into two untied ones, whose means lie 0.2 standard
// deviations to either side.
func split(c hmm.Component) (above, below hmm.Component, err error) {
	variance, err := variances(c.Gaussian)
	if err != nil {
		return above, below, err
	}
	half := func(sign float64) hmm.Component {
		g := untiedAs(c.Gaussian)
		for i, v := range variance {
			g.Mean.Values[i] += float32(sign * 0.2 * math.Sqrt(float64(v)))
		}
		return hmm.Component{Weight: c.Weight / 2, Gaussian: g}
	}
	return half(1), half(-1), nil
}

// narrow returns the GConst below which a Gaussian is an outlier that is split last.
func (e *Editor) narrow() float32 {
	e.updateGConsts()
	var constants []float64
	for _, g := range e.set.Gaussians() {
		constants = append(constants, float64(g.GConst))
	}
	mean, deviation := stat.PopMeanStdDev(constants, nil)
	return float32(mean - 4*deviation)
}

func (e *Editor) mixtures(l *itemlist.List) ([]itemlist.Item, error) {
	items, err := e.items(l, itemlist.Mixture)
	items = distinct(items, itemlist.Item.Mixture)
	for _, it := range items {
		if err := resizable(it.Mixture()); err != nil {
			return nil, fmt.Errorf("state %d of %q: %w", it.State+2, it.Name, err)
		}
	}
	return items, err
}

func resizable(mix *hmm.Mixture) error {
	if mix.Pool != "" || !slices.ContainsFunc(mix.Components, isLive) {
		return errors.New("a tied-mixture, discrete or empty stream cannot change its size")
	}
	return nil
}

// MixUp splits the heaviest components until each mixture has size live ones,
// or with relative that many more. Defunct components are replaced first (MU).
func (e *Editor) MixUp(size int, relative bool, l *itemlist.List) error {
	if size < 1 {
		return errors.New("the number of components must be at least 1")
	}
	items, err := e.mixtures(l)
	if err != nil {
		return err
	}
	narrow := e.narrow()
	for _, it := range items {
		want := size
		if relative {
			want += len(live(it.Mixture().Components))
		}
		if err := grow(it.Mixture(), want, narrow); err != nil {
			return err
		}
	}
	return nil
}

func grow(mix *hmm.Mixture, size int, narrow float32) error {
	if size > MaxComponents {
		return fmt.Errorf("%d components are more than the %d that a file can hold", size, MaxComponents)
	}
	splits := make([]int, max(size, len(mix.Components)))
	for n := len(live(mix.Components)); n < size; n++ {
		heaviest, most := -1, float32(math.Inf(-1))
		for i, c := range mix.Components {
			if !isLive(c) {
				continue
			}
			score := c.Weight - float32(splits[i])
			if c.Gaussian.GConst < narrow {
				score -= MaxComponents
			}
			if score > most {
				heaviest, most = i, score
			}
		}
		if heaviest < 0 {
			return errors.New("the weights have become too small to split")
		}
		above, below, err := split(mix.Components[heaviest])
		if err != nil {
			return err
		}
		free := slices.IndexFunc(mix.Components, func(c hmm.Component) bool { return !isLive(c) })
		if free < 0 {
			free, mix.Components = len(mix.Components), append(mix.Components, below)
		}
		mix.Components[heaviest], mix.Components[free] = above, below
		splits[heaviest]++
		splits[free] = splits[heaviest]
	}
	return nil
}

// MixDown drops defunct components, then joins the closest until each mixture
// has at most size (MD).
func (e *Editor) MixDown(size int, l *itemlist.List) error {
	if size < 1 {
		return errors.New("the number of components must be at least 1")
	}
	items, err := e.mixtures(l)
	for _, it := range items {
		if err == nil {
			err = shrink(it.Mixture(), size)
		}
	}
	return err
}

// shrink follows HHEd in storing each joined pair in the first of the two, so
// that the result reaches whatever shares that Gaussian or its parts.
func shrink(mix *hmm.Mixture, size int) (err error) {
	mix.Components = live(mix.Components)
	isShared := func(c hmm.Component) bool {
		return c.Gaussian.Name+c.Gaussian.Mean.Name+c.Gaussian.CovarianceMacro().Name().Name != ""
	}
	for len(mix.Components) > size && slices.ContainsFunc(mix.Components, isShared) {
		fewer, err := mixture.Reduce(mix.Components, len(mix.Components)-1)
		if err != nil {
			return err
		}
		at := 0
		for fewer[at] == mix.Components[at] {
			at++
		}
		g, joined := mix.Components[at].Gaussian, fewer[at].Gaussian
		g.Mean.Values, g.Variance.Values, g.GConst = joined.Mean.Values, joined.Variance.Values, joined.GConst
		fewer[at].Gaussian, mix.Components = g, fewer
	}
	mix.Components, err = mixture.Reduce(mix.Components, size)
	return err
}

// SizeByOccupancy gives each state a number of components in proportion to a
// power of its occupancy, average of them in the mean. It goes the share of the
// way that suits the given number of steps left (PS).
func (e *Editor) SizeByOccupancy(average int, power float64, steps int) error {
	if e.occupancy == nil {
		return errNoStatistics
	}
	states, total, narrow := e.set.States(), 0.0, e.narrow()
	for _, s := range states {
		total += math.Pow(e.occupancy[s], power)
	}
	if average < 1 || steps < 1 || !(total > 0) || math.IsInf(total, 0) {
		return errors.New("expected at least 1 component and 1 step, and a moderate power of some occupancy")
	}
	for _, s := range states {
		target := max(1, math.Round(float64(average*len(states))*math.Pow(e.occupancy[s], power)/total))
		for i := range s.Streams {
			mix := &s.Streams[i]
			now, err := len(live(mix.Components)), resizable(mix)
			size := int(float64(now)*math.Pow(target/float64(now), 1/float64(steps)) + 0.5)
			if err == nil && size < now {
				err = shrink(mix, size)
			} else if err == nil {
				err = grow(mix, size, narrow)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
