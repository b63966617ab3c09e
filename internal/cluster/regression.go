package cluster

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
)

// RegressionOptions control [RegressionTree].
type RegressionOptions struct {
	// Name with ".tree" and ".base" names the tree and its base classes.
	Name   string
	Leaves int
	// Smallest is the number of Gaussians at or below which a class is not split.
	Smallest int
	// Occupancy weights the states; nil counts one frame for each.
	Occupancy map[*hmm.State]float64
	// NonSpeech, if any, go to one side of a first split, which is always made.
	NonSpeech map[*hmm.Gaussian]bool
}

// point is a Gaussian with the item that names it.
type point struct {
	*hmm.Gaussian
	item   string
	weight float64
}

type class struct {
	number int
	points []point
	spread float64 // the weighted sum of distances to the centroid
	final  bool
}

// RegressionTree groups the Gaussians of a one-stream set into a binary tree by
// splitting centroids, as HHEd's RC does. The tree has fewer leaves than asked
// for if the classes become too small, or their means cannot be told apart.
func RegressionTree(set *hmm.Set, opts RegressionOptions) (*hmm.RegressionTree, error) {
	if len(set.StreamWidths) != 1 {
		return nil, fmt.Errorf("a regression tree needs models of one stream, not %d", len(set.StreamWidths))
	}
	points := gather(set, opts.Occupancy)
	if len(points) == 0 {
		return nil, errors.New("the models have no Gaussians")
	}
	tree := &hmm.RegressionTree{Name: opts.Name + ".tree", Nodes: []hmm.RegressionNode{{Number: 1}}}
	leaves := []*class{newClass(1, points)}
	for len(leaves) < opts.Leaves || len(tree.Nodes) == 1 && len(opts.NonSpeech) > 0 {
		at := -1
		for i, c := range leaves {
			if !c.final && (len(c.points) > opts.Smallest || c.number == 1 && len(opts.NonSpeech) > 0) && (at < 0 || c.spread > leaves[at].spread) {
				at = i
			}
		}
		if at < 0 {
			break
		}
		c, next := leaves[at], len(tree.Nodes)+1
		left, right := partition(c.points, func(p point) bool { return c.number == 1 && opts.NonSpeech[p.Gaussian] })
		if len(left) == 0 || len(right) == 0 {
			left, right = bisect(c.points)
		}
		if c.final = len(left) == 0 || len(right) == 0; !c.final {
			tree.Nodes[c.number-1].Children = []int{next, next + 1}
			tree.Nodes = append(tree.Nodes, hmm.RegressionNode{Number: next}, hmm.RegressionNode{Number: next + 1})
			leaves = append(slices.Delete(leaves, at, at+1), newClass(next, left), newClass(next+1, right))
		}
	}
	tree.BaseClasses = &hmm.BaseClasses{Name: opts.Name + ".base", Mask: "*", Parameters: "MIXBASE"}
	for i, c := range leaves {
		items := make([]string, len(c.points))
		for k, p := range c.points {
			items[k] = p.item
		}
		tree.BaseClasses.Classes = append(tree.BaseClasses.Classes, "{"+strings.Join(items, ",")+"}")
		tree.Nodes[c.number-1].Classes = []int{i + 1}
	}
	return tree, nil
}

// gather lists each Gaussian once, under the first model that has it.
func gather(set *hmm.Set, occupancy map[*hmm.State]float64) []point {
	var points []point
	states, gaussians := map[*hmm.State]bool{}, map[*hmm.Gaussian]bool{nil: true}
	for _, m := range set.Models {
		for i, s := range m.States {
			if states[s] {
				continue
			}
			states[s] = true
			frames := occupancy[s]
			if occupancy == nil {
				frames = 1
			}
			for k, c := range s.Streams[0].Components {
				if !gaussians[c.Gaussian] {
					gaussians[c.Gaussian] = true
					item := fmt.Sprintf("%s.state[%d].mix[%d]", itemlist.Quote(m.Name), i+2, k+1)
					points = append(points, point{c.Gaussian, item, frames * float64(c.Weight)})
				}
			}
		}
	}
	return points
}

func partition(points []point, isLeft func(point) bool) (left, right []point) {
	for _, p := range points {
		if isLeft(p) {
			left = append(left, p)
		} else {
			right = append(right, p)
		}
	}
	return left, right
}

// pooled returns the Gaussian of all the points' data, or nil if there is none.
func pooled(points []point) *hmm.Gaussian {
	n := len(points[0].Mean.Values)
	m := Moments{Sum: make([]float64, n), Squares: make([]float64, n)}
	for _, p := range points {
		m.Occupancy += p.weight
		for i, v := range p.Mean.Values {
			mean, variance := float64(v), 0.0
			if p.Variance != nil {
				variance = float64(p.Variance.Values[i])
			}
			m.Sum[i] += p.weight * mean
			m.Squares[i] += p.weight * (variance + mean*mean)
		}
	}
	if m.Occupancy <= 0 {
		return nil
	}
	return m.Gaussian(nil)
}

func euclidean(a, b []float32) float64 {
	sum := 0.0
	for i, v := range a {
		d := float64(v - b[i])
		sum += d * d
	}
	return math.Sqrt(sum)
}

func newClass(number int, points []point) *class {
	c := &class{number: number, points: points}
	if centre := pooled(points); centre != nil {
		for _, p := range points {
			c.spread += p.weight * euclidean(p.Mean.Values, centre.Mean.Values)
		}
	}
	return c
}

const (
	// settled is the fall in the mean distance to a centroid after which the
	// points are assigned for the last time.
	settled       = 1e-6
	maxIterations = 500
)

// bisect runs two-means from centroids a little to either side of the mean.
func bisect(points []point) (left, right []point) {
	centre := pooled(points)
	if centre == nil {
		return points, nil
	}
	a, b := slices.Clone(centre.Mean.Values), slices.Clone(centre.Mean.Values)
	for i, v := range centre.Variance.Values {
		a[i], b[i] = a[i]+0.2*v, b[i]-0.2*v
	}
	previous, done := math.Inf(1), false
	for range maxIterations {
		var distance, weight float64
		left, right = partition(points, func(p point) bool {
			toA, toB := euclidean(p.Mean.Values, a), euclidean(p.Mean.Values, b)
			distance, weight = distance+p.weight*min(toA, toB), weight+p.weight
			return toA < toB
		})
		if len(left) == 0 || len(right) == 0 || done {
			break
		}
		previous, done = distance/weight, previous-distance/weight <= settled
		first, second := pooled(left), pooled(right)
		if first == nil || second == nil {
			break
		}
		a, b = first.Mean.Values, second.Mean.Values
	}
	return left, right
}
