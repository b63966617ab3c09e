package model

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/internal/numbers"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/internal/vector"
)

// acoustic is the content of a model file.
type acoustic struct {
	transitions *Transitions
	dim         int
	gmms        []*gmm // by pdf
	text        bool
}

// gmm is a diagonal mixture as Kaldi stores it. The matrices have a row for
// each component.
type gmm struct {
	gconsts, weights       []float32
	scaledMeans, precision []float32
}

func readAcoustic(d *table.Decoder) *acoustic {
	a := &acoustic{transitions: readTransitions(d), text: !d.Binary}
	if !d.More() {
		d.Failf("found a transition model alone, expected GMMs after it; such a file serves only as --transition-model")
	}
	if token := d.Token(); strings.HasPrefix(token, "<Nnet") {
		d.Failf("found a neural network (%.40s), expected GMMs; adapt, align and recognise take it, and other commands as --transition-model", token)
	} else if !strings.EqualFold(token, "<DIMENSION>") {
		d.Failf("found %.40q, expected <DIMENSION>, which starts a model of diagonal GMMs", token)
	}
	a.dim = d.Count("dimension", formats.MaxDimension)
	d.Expect("<NUMPDFS>")
	for n := d.Count("number of pdfs", formats.MaxCount); n > 0 && d.Err() == nil; n-- {
		a.gmms = append(a.gmms, readGMM(d, len(a.gmms), a.dim))
	}
	for _, u := range a.transitions.tuples {
		if int(u.pdf) >= len(a.gmms) {
			d.Failf("the transition model uses pdf %d, but the file has only %d pdfs", u.pdf, len(a.gmms))
		}
	}
	return a
}

func readGMM(d *table.Decoder, pdf, dim int) *gmm {
	g := &gmm{}
	d.Expect("<DiagGMM>")
	token := tag(d)
	if token == "<gconsts>" {
		g.gconsts, token = numbers.Read(d).Values, tag(d)
	}
	if token != "<weights>" {
		d.Failf("pdf %d: found %.40q, expected <WEIGHTS>", pdf, token)
	}
	if g.weights = numbers.Read(d).Values; len(g.weights) == 0 || slices.Min(g.weights) < 0 {
		d.Failf("pdf %d: expected one weight or more, and none negative", pdf)
	}
	rows := func(name string) []float32 {
		d.Expect(name)
		m := numbers.Read(d)
		if m.Dim != dim || m.Frames() != len(g.weights) {
			d.Failf("pdf %d: found %d rows of %d in %s, expected %d of %d", pdf, m.Frames(), m.Dim, name, len(g.weights), dim)
		}
		return m.Values
	}
	g.scaledMeans, g.precision = rows("<MEANS_INVVARS>"), rows("<INV_VARS>")
	if d.Err() != nil {
		return g
	}
	for i, p := range g.precision {
		if p <= 0 || max(1, math.Abs(float64(g.scaledMeans[i])))/float64(p) > math.MaxFloat32 {
			d.Failf("pdf %d, component %d, dimension %d: found the inverse variance %g, expected a positive one that leaves the mean and variance finite", pdf, i/dim+1, i%dim+1, p)
		}
	}
	d.Expect("</DiagGMM>")
	return g
}

func (a *acoustic) write(e *table.Encoder) {
	a.transitions.write(e)
	e.Token("<DIMENSION>")
	e.Int(int32(a.dim))
	e.Token("<NUMPDFS>")
	e.Int(int32(len(a.gmms)))
	for _, g := range a.gmms {
		e.Token("<DiagGMM>")
		e.Newline()
		if g.gconsts != nil {
			e.Token("<GCONSTS>")
			writeVector(e, g.gconsts)
		}
		e.Token("<WEIGHTS>")
		writeVector(e, g.weights)
		e.Token("<MEANS_INVVARS>")
		numbers.Write(e, &feature.Matrix{Dim: a.dim, Values: g.scaledMeans})
		e.Token("<INV_VARS>")
		numbers.Write(e, &feature.Matrix{Dim: a.dim, Values: g.precision})
		e.Token("</DiagGMM>")
		e.Newline()
	}
}

// moments returns the mean and variance at one index of the matrices.
func (g *gmm) moments(i int) (mean, variance float32) {
	return g.scaledMeans[i] / g.precision[i], 1 / g.precision[i]
}

func (g *gmm) mixture(dim int) hmm.Mixture {
	components := make([]hmm.Component, len(g.weights))
	for k, w := range g.weights {
		mean, variance := make([]float32, dim), make([]float32, dim)
		for i := range dim {
			mean[i], variance[i] = g.moments(k*dim + i)
		}
		components[k] = hmm.Component{Weight: w, Gaussian: hmm.NewGaussian(mean, variance)}
	}
	return hmm.Mixture{Components: components}
}

// holds reports whether a state's mixture is still the one that g was read as.
func (g *gmm) holds(st *hmm.State, dim int) bool {
	components := st.Streams[0].Components
	if len(components) != len(g.weights) || len(g.precision) != dim*len(g.weights) {
		return false
	}
	for k, c := range components {
		if c.Weight != g.weights[k] || c.Gaussian == nil || c.Gaussian.Variance == nil {
			return false
		}
		for i := range dim {
			if mean, variance := g.moments(k*dim + i); mean != c.Gaussian.Mean.Values[i] || variance != c.Gaussian.Variance.Values[i] {
				return false
			}
		}
	}
	return true
}

// newGMM converts a state of one stream, leaving out components of no weight.
func newGMM(st *hmm.State) (*gmm, error) {
	if st.StreamWeights != nil && !slices.Equal(st.StreamWeights.Values, []float32{1}) {
		return nil, errors.New("a Kaldi model cannot hold a stream weight")
	}
	g := &gmm{}
	for _, c := range st.Streams[0].Components {
		if c.Gaussian == nil || c.Weight == 0 {
			continue
		}
		if c.Gaussian.Covariance > hmm.InverseDiagonal {
			return nil, errors.New("found a full covariance; a Kaldi model holds diagonal ones only")
		}
		gconst := math.Log(float64(c.Weight))
		for i, v := range c.Gaussian.Variance.Values {
			mean, variance := float64(c.Gaussian.Mean.Values[i]), float64(v)
			g.scaledMeans, g.precision = append(g.scaledMeans, float32(mean/variance)), append(g.precision, 1/v)
			gconst -= (math.Log(2*math.Pi*variance) + mean*mean/variance) / 2
		}
		g.weights, g.gconsts = append(g.weights, c.Weight), append(g.gconsts, float32(gconst))
	}
	switch {
	case len(g.weights) == 0:
		return nil, errors.New("found no Gaussian with any weight; a Kaldi model cannot hold a discrete or empty state")
	case vector.NonFinite(slices.Concat(g.gconsts, g.scaledMeans, g.precision)) >= 0:
		return nil, errors.New("a variance is zero or a value is not finite; floor the variances")
	}
	return g, nil
}
