package bilingual

import (
	"errors"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// importer copies source objects into a target set. A macro is copied once,
// under a name of its own, so the source's tying survives too; anything else is
// copied for each use, so that later training may move the copies apart.
type importer struct {
	taken     map[string]bool
	full      bool // whether the target uses covariance matrices
	kind      hmm.CovarianceKind
	gaussians map[*hmm.Gaussian]*hmm.Gaussian
	vectors   map[*hmm.Vector]*hmm.Vector
	matrices  map[*hmm.Matrix]*hmm.Matrix
	err       error
}

func newImporter(target *hmm.Set) *importer {
	im := &importer{
		taken:     map[string]bool{},
		gaussians: map[*hmm.Gaussian]*hmm.Gaussian{}, vectors: map[*hmm.Vector]*hmm.Vector{}, matrices: map[*hmm.Matrix]*hmm.Matrix{},
	}
	for _, m := range target.Models {
		im.taken[m.Transitions.Name] = true
	}
	for _, state := range target.States() {
		im.taken[state.Name] = true
		vectors := []*hmm.Vector{state.StreamWeights, state.Duration}
		for _, stream := range state.Streams {
			for _, c := range mixture.Live(stream.Components) {
				g := c.Gaussian
				im.taken[g.Name] = true
				vectors = append(vectors, g.Mean, g.Variance)
				if g.Matrix == nil {
					im.kind = g.Covariance
				} else {
					im.taken[g.Matrix.Name], im.full = true, true
				}
			}
		}
		for _, v := range vectors {
			if v != nil {
				im.taken[v.Name] = true
			}
		}
	}
	return im
}

// unique returns a macro name that the set does not have yet.
func (im *importer) unique(base string) string {
	name := base
	for n := 2; im.taken[name]; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	im.taken[name] = true
	return name
}

// imported copies an object through a cache if it is a macro.
func imported[T hmm.Gaussian | hmm.Vector | hmm.Matrix](im *importer, cache map[*T]*T, original *T, name string, clone func(name string) *T) *T {
	if name == "" {
		return clone("")
	}
	if cache[original] == nil {
		cache[original] = clone(im.unique("source_" + name))
	}
	return cache[original]
}

func (im *importer) vector(v *hmm.Vector) *hmm.Vector {
	if v == nil {
		return nil
	}
	return imported(im, im.vectors, v, v.Name, func(name string) *hmm.Vector {
		return &hmm.Vector{Name: name, Values: slices.Clone(v.Values)}
	})
}

func (im *importer) matrix(m *hmm.Matrix) *hmm.Matrix {
	if m == nil {
		return nil
	}
	return imported(im, im.matrices, m, m.Name, func(name string) *hmm.Matrix {
		return &hmm.Matrix{Name: name, Rows: m.Rows, Cols: m.Cols, Values: slices.Clone(m.Values)}
	})
}

func (im *importer) gaussian(g *hmm.Gaussian) *hmm.Gaussian {
	if (g.Matrix != nil) != im.full {
		im.err = errors.New("one set has diagonal covariances and the other full ones; a model set holds one kind")
	}
	kind := g.Covariance
	if g.Matrix == nil {
		kind = im.kind
	}
	return imported(im, im.gaussians, g, g.Name, func(name string) *hmm.Gaussian {
		return &hmm.Gaussian{
			Name: name, Mean: im.vector(g.Mean), Covariance: kind, Variance: im.vector(g.Variance), Matrix: im.matrix(g.Matrix), GConst: g.GConst,
		}
	})
}

func (im *importer) components(components []hmm.Component) []hmm.Component {
	copies := mixture.Live(components)
	for i := range copies {
		copies[i].Gaussian = im.gaussian(copies[i].Gaussian)
	}
	return copies
}

// dissolvePools turns tied-mixture streams into ordinary mixtures of the same
// shared Gaussians, since HTK's pool has no room for another language's.
func dissolvePools(set *hmm.Set) {
	for _, state := range set.States() {
		for s, stream := range state.Streams {
			if stream.Pool != "" {
				state.Streams[s] = hmm.Mixture{Components: mixture.Live(stream.Components)}
			}
		}
	}
}
