package mllr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/train"
)

// Options control [Estimate].
type Options struct {
	// Kind is hmm.MLLRMean, which is the default, hmm.CMLLR or hmm.MLLRCov.
	Kind hmm.TransformKind
	// Tree, if set, shares transforms among its base classes as the amount of
	// speech allows. Without it each of Classes has its own; without those,
	// each stream has one.
	Tree    *hmm.RegressionTree
	Classes *hmm.BaseClasses
	// MinOccupancy is the number of frames that a transform needs.
	MinOccupancy float64
	// Blocks are the sizes of the matrix's diagonal blocks; none means a full one.
	Blocks []int
	// NoBias leaves out b. MLLRCov never has one.
	NoBias bool
	// Variances follows a transform of the means with a scale for each variance.
	Variances bool
	// Prior draws each transform towards the identity, as if it had also seen
	// this many frames that fit the models exactly.
	Prior float64
	// Iterations is the number of sweeps over the rows of a CMLLR or MLLRCov
	// matrix; 0 means 10.
	Iterations int
	// Parent is recorded in the result. The statistics must have been gathered
	// on the set that it gives.
	Parent *hmm.Transform
}

// NewStatistics returns empty statistics of the sort that the options need.
func (o Options) NewStatistics(set *hmm.Set) (*train.Statistics, error) {
	if o.Kind == hmm.CMLLR || o.Kind == hmm.MLLRCov {
		return train.NewFullStatistics(set)
	}
	return train.NewStatistics(set)
}

// observed is a Gaussian with the moments of its frames.
type observed struct {
	mean, variance []float32
	train.Moments
}

// Estimate returns the transform of the set that best fits statistics gathered
// on it, which come from [Options.NewStatistics]. Classes with too little speech
// get none. The caller names the result.
func Estimate(set *hmm.Set, stats *train.Statistics, o Options) (*hmm.Transform, error) {
	o.Kind, o.Iterations = cmp.Or(o.Kind, hmm.MLLRMean), cmp.Or(o.Iterations, 10)
	if o.Tree != nil {
		o.Classes = o.Tree.BaseClasses
	}
	if o.Classes == nil {
		o.Classes = Global(set)
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	classes, err := classify(set, o.Classes)
	if err != nil {
		return nil, err
	}
	data, counts := make([][]observed, len(classes)), make([]float64, len(classes))
	for c, class := range classes {
		for _, m := range class {
			if m.Variance == nil {
				return nil, errors.New("transforms can be estimated only for diagonal covariances")
			}
			data[c] = append(data[c], observed{m.Mean.Values, m.Variance.Values, stats.Moments(m)})
			counts[c] += data[c][len(data[c])-1].Occupancy
		}
	}
	groups, err := share(o.Tree, classes, counts, o.MinOccupancy)
	if err != nil {
		return nil, err
	}
	return o.estimateGroups(groups, data)
}

func (o Options) check() error {
	switch {
	case o.Kind != hmm.MLLRMean && o.Kind != hmm.CMLLR && o.Kind != hmm.MLLRCov:
		return fmt.Errorf("transforms of kind %s cannot be estimated; expected MLLRMEAN, CMLLR or MLLRCOV", o.Kind)
	case o.Variances && o.Kind != hmm.MLLRMean:
		return fmt.Errorf("a scale for the variances goes with MLLRMEAN, not %s", o.Kind)
	case !(o.Prior >= 0 && o.MinOccupancy >= 0) || math.IsInf(o.Prior, 0) || o.Iterations < 0:
		return errors.New("the prior, the least occupancy and the iterations must be finite and not negative")
	case slices.ContainsFunc(o.Blocks, func(n int) bool { return n <= 0 }):
		return fmt.Errorf("found the block sizes %v, expected positive ones", o.Blocks)
	}
	return nil
}

func (o Options) estimateGroups(groups []group, data [][]observed) (*hmm.Transform, error) {
	t := &hmm.Transform{FromTree: o.Tree != nil, BaseClasses: o.Classes, Parent: o.Parent, Kind: o.Kind, Assignment: make([]int, len(data))}
	var scales []*hmm.Linear
	for i, g := range groups {
		var pooled []observed
		for _, c := range g.from {
			pooled = append(pooled, data[c]...)
		}
		linear, err := o.solve(pooled)
		if err != nil {
			return nil, fmt.Errorf("the transform of base class %d: %w", g.to[0]+1, err)
		}
		t.Linear = append(t.Linear, linear)
		for _, c := range g.to {
			t.Assignment[c] = i + 1
		}
		if o.Variances {
			scale, err := scaleVariances(pooled, linear, o.Prior)
			if err != nil {
				return nil, fmt.Errorf("the variance transform of base class %d: %w", g.to[0]+1, err)
			}
			scales = append(scales, scale)
		}
	}
	if !o.Variances {
		return t, nil
	}
	variances := *t
	variances.Parent, variances.Kind, variances.Linear = t, hmm.MLLRVar, scales
	return &variances, nil
}

// group is a transform to be estimated from some classes and given to some of them.
type group struct{ from, to []int }

// share chooses the transforms. In a tree, a node with enough speech serves the
// classes below it that no lower node does.
func share(tree *hmm.RegressionTree, classes [][]*hmm.Gaussian, counts []float64, least float64) ([]group, error) {
	var groups []group
	offer := func(g group) (left []int) {
		count, widths := 0.0, map[int]bool{}
		for _, c := range g.from {
			count += counts[c]
			for _, m := range classes[c] {
				widths[len(m.Mean.Values)] = true
			}
		}
		if len(g.to) == 0 || count <= least || len(widths) != 1 {
			return g.to
		}
		groups = append(groups, g)
		return nil
	}
	if tree == nil {
		for c := range classes {
			offer(group{[]int{c}, []int{c}})
		}
		return groups, nil
	}
	nodes := map[int]hmm.RegressionNode{}
	for _, n := range tree.Nodes {
		nodes[n.Number] = n
	}
	var walk func(number int) (group, error)
	walk = func(number int) (g group, err error) {
		node, ok := nodes[number]
		if !ok {
			return g, fmt.Errorf("regression tree %q: node %d is missing or has two parents", tree.Name, number)
		}
		delete(nodes, number)
		for _, c := range node.Classes {
			if c < 1 || c > len(classes) {
				return g, fmt.Errorf("regression tree %q: node %d names base class %d of %d", tree.Name, number, c, len(classes))
			}
			g.from, g.to = append(g.from, c-1), append(g.to, c-1)
		}
		for _, child := range node.Children {
			below, err := walk(child)
			if err != nil {
				return g, err
			}
			g.from, g.to = append(g.from, below.from...), append(g.to, below.to...)
		}
		g.to = offer(g)
		return g, nil
	}
	_, err := walk(1)
	return groups, err
}
