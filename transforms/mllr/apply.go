// Package mllr estimates and applies linear transforms that adapt a model set
// to a speaker: maximum-likelihood linear regression of the means and
// variances, and its constrained form, which acts on the features (Kaldi's
// fMLLR). The formulas are those of the HTK Book, chapter 9, after Leggetter
// and Woodland (1995) and Gales (1998).
package mllr

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Adapted is a model set as one speaker's transforms leave it. It implements
// train.Adaptation, and is safe for concurrent use.
type Adapted struct {
	// Set is an adapted copy. If there are feature transforms, each Gaussian
	// must score its own view of the features, and its GConst includes their
	// Jacobian.
	Set *hmm.Set
	// Transform is the one that was applied.
	Transform *hmm.Transform

	moved   bool
	bank    *gaussian.Bank
	columns [][]int
	views   [][]*featureMap // for each stream; nil is the identity
	viewOf  map[*hmm.Gaussian]int
}

// Apply adapts a copy of a set by a transform, after the transform's parents
// and the set's own semi-tied transform. A nil transform changes nothing else.
func Apply(set *hmm.Set, t *hmm.Transform) (*Adapted, error) {
	chain, err := chainOf(set, t)
	if err != nil {
		return nil, err
	}
	a := &Adapted{Set: set.CloneParameters(), Transform: t, columns: gaussian.StreamColumns(set.FeatureKind, set.StreamWidths)}
	a.Set.ParentTransform = nil
	maps := map[*hmm.Gaussian]*featureMap{}
	for _, t := range chain {
		if err := applyOne(a.Set, t, maps); err != nil {
			return nil, fmt.Errorf("transform %q: %w", t.Name, err)
		}
		a.moved = a.moved || t.Kind != hmm.CMLLR && t.Kind != hmm.SemiTied
	}
	if len(maps) > 0 {
		a.numberViews(members(a.Set), members(set), maps)
	}
	a.bank, err = gaussian.CompileViews(a.Set, a.View)
	return a, err
}

// chainOf lists a transform and its parents in the order in which they apply.
func chainOf(set *hmm.Set, t *hmm.Transform) ([]*hmm.Transform, error) {
	var chain []*hmm.Transform
	for ; t != nil; t = t.Parent {
		if len(chain) > formats.MaxNesting {
			return nil, fmt.Errorf("transform %q is its own parent", t.Name)
		}
		chain = append(chain, t)
	}
	if own := set.ParentTransform; own != nil && (len(chain) == 0 || chain[len(chain)-1].Name != own.Name) {
		chain = append(chain, own)
	}
	for _, t := range chain {
		if t.External {
			return nil, fmt.Errorf("transform %q is referred to, but has not been loaded", t.Name)
		}
	}
	slices.Reverse(chain)
	return chain, nil
}

// move is one vector under one transform, which tied Gaussians go on sharing.
type move struct {
	vector *hmm.Vector
	linear *hmm.Linear
}

func applyOne(set *hmm.Set, t *hmm.Transform, maps map[*hmm.Gaussian]*featureMap) error {
	classes, err := classify(set, t.BaseClasses)
	if err != nil {
		return err
	}
	if len(t.Assignment) != len(classes) {
		return fmt.Errorf("it has %d base classes, but its base-class file defines %d", len(t.Assignment), len(classes))
	}
	moved, composed := map[move]*hmm.Vector{}, map[featureStep]*featureMap{}
	for c, class := range classes {
		n := t.Assignment[c]
		if n < 0 || n > len(t.Linear) {
			return fmt.Errorf("base class %d takes transform %d of %d", c+1, n, len(t.Linear))
		} else if n == 0 {
			continue
		}
		linear := t.Linear[n-1]
		for _, g := range class {
			if width := len(g.Mean.Values); linear.Size != width || linear.InputSize() != width {
				return fmt.Errorf("it maps %d values to %d, but the models' vectors have %d", linear.InputSize(), linear.Size, width)
			}
			if err := moveGaussian(g, t.Kind, linear, moved); err != nil {
				return err
			}
			if t.Kind == hmm.MLLRMean || t.Kind == hmm.MLLRVar {
				continue
			}
			step := featureStep{maps[g], linear}
			if composed[step] == nil {
				if composed[step], err = step.compose(); err != nil {
					return err
				}
			}
			maps[g] = composed[step]
		}
	}
	return nil
}

func moveGaussian(g *hmm.Gaussian, kind hmm.TransformKind, linear *hmm.Linear, moved map[move]*hmm.Vector) error {
	transform := func(v *hmm.Vector) *hmm.Vector {
		key := move{v, linear}
		if moved[key] == nil {
			moved[key] = &hmm.Vector{Name: v.Name, Values: linear.Apply(make([]float32, 0, len(v.Values)), v.Values)}
		}
		return moved[key]
	}
	switch kind {
	case hmm.MLLRMean, hmm.MLLRCov:
		g.Mean = transform(g.Mean)
	case hmm.MLLRVar:
		if g.Variance == nil || len(linear.Blocks) != linear.Size {
			return errors.New("MLLRVAR needs diagonal covariances and a diagonal transform")
		}
		g.Variance = transform(g.Variance)
		g.GConst = hmm.DiagonalGConst(g.Variance.Values)
	case hmm.CMLLR, hmm.SemiTied:
	default:
		return fmt.Errorf("its kind %s is not supported", kind)
	}
	return nil
}

// numberViews gives each distinct feature map of a stream a view.
func (a *Adapted) numberViews(copies, originals []member, maps map[*hmm.Gaussian]*featureMap) {
	a.views, a.viewOf = make([][]*featureMap, len(a.columns)), map[*hmm.Gaussian]int{}
	for i, m := range copies {
		f := maps[m.Gaussian]
		view := slices.Index(a.views[m.stream], f)
		if view < 0 {
			view, a.views[m.stream] = len(a.views[m.stream]), append(a.views[m.stream], f)
		}
		a.viewOf[m.Gaussian], a.viewOf[originals[i].Gaussian] = view, view
		if f != nil {
			m.GConst -= float32(2 * f.logDet)
		}
	}
}

// Bank returns the adapted states, ready to score [Adapted.Views].
func (a *Adapted) Bank() *gaussian.Bank { return a.bank }

// View says which of [Adapted.Views] a Gaussian scores. The Gaussian may be one
// of the original set or of the copy.
func (a *Adapted) View(g *hmm.Gaussian) int { return a.viewOf[g] }

// MovesFeatures reports whether any transform acts on the features. If none
// does, Set is a complete adapted model.
func (a *Adapted) MovesFeatures() bool { return a.views != nil }

// MovesModels reports whether any transform acts on the means or variances.
func (a *Adapted) MovesModels() bool { return a.moved }

// dense returns A and b of a transform as one matrix [A b].
func dense(l *hmm.Linear) *mat.Dense {
	n := l.Size
	w, row, column := mat.NewDense(n, n+1, nil), 0, 0
	for _, b := range l.Blocks {
		for i, v := range b.Values {
			w.Set(row+i/b.Cols, column+i%b.Cols, float64(v))
		}
		row, column = row+b.Rows, column+b.Cols
	}
	if l.Bias != nil {
		for i, v := range l.Bias.Values {
			w.Set(i, n, float64(v))
		}
	}
	return w
}

// logDet returns ln|A| of a matrix [A b].
func logDet(w *mat.Dense) (float64, error) {
	n, _ := w.Dims()
	log, _ := mat.LogDet(w.Slice(0, n, 0, n))
	if math.IsInf(log, 0) || math.IsNaN(log) {
		return 0, errors.New("its matrix is singular")
	}
	return log, nil
}
