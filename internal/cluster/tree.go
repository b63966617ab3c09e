package cluster

import (
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Context is a state, or a whole model, of a phone in one context.
type Context struct {
	Name string // such as "k-ae+t"; the questions are asked of it
	// Moments has one entry for a state, or one for each state of a model.
	Moments []Moments
}

// TreeOptions control [Grow].
type TreeOptions struct {
	Questions []*hmm.Question
	// Threshold is the gain in log likelihood that a split must exceed.
	Threshold float64
	// MinOccupancy forbids a split that leaves either side with fewer frames.
	MinOccupancy float64
	// MaxLeaves, if positive, stops growth at that many leaves.
	MaxLeaves int
	// Merge joins pairs of leaves afterwards where that loses less than Threshold.
	Merge bool
	// Floor is the least variance of each dimension, or nil.
	Floor []float32
	// Prefix and a number from 1 name each cluster.
	Prefix string
}

// Cluster is the contexts that reach a leaf, or several merged leaves.
type Cluster struct {
	Name    string
	Members []int     // indices of contexts
	Moments []Moments // pooled over them
}

// Grow builds a phonetic decision tree as HHEd's TB does: it keeps splitting
// the leaf that gains most by the best question, the first of equals. The
// contexts must not be empty, and must all have moments of one shape.
func Grow(contexts []Context, opts TreeOptions) (root *hmm.Node, clusters []Cluster) {
	g := grower{TreeOptions: opts, contexts: contexts, answers: make([]bool, len(opts.Questions)*len(contexts))}
	all := make([]int, len(contexts))
	for i, c := range contexts {
		all[i] = i
		for q, question := range opts.Questions {
			g.answers[q*len(contexts)+i] = question.Matches(c.Name)
		}
	}
	root = &hmm.Node{}
	leaves := []*leaf{g.newLeaf(root, all)}
	for opts.MaxLeaves <= 0 || len(leaves) < opts.MaxLeaves {
		at := 0
		for i, l := range leaves {
			if l.gain > leaves[at].gain {
				at = i
			}
		}
		l := leaves[at]
		if l.question < 0 || l.gain <= opts.Threshold {
			break
		}
		n := l.nodes[0]
		*n = hmm.Node{Question: opts.Questions[l.question], No: &hmm.Node{}, Yes: &hmm.Node{}, Order: len(leaves) - 1}
		no, yes := g.divide(l.Members, l.question, nil, nil)
		leaves = slices.Replace(leaves, at, at+1, g.newLeaf(n.Yes, yes), g.newLeaf(n.No, no))
	}
	if opts.Merge {
		leaves = g.merge(leaves)
	}
	for _, l := range slices.Backward(leaves) {
		l.Name = opts.Prefix + strconv.Itoa(len(clusters)+1)
		for _, n := range l.nodes {
			n.Leaf = l.Name
		}
		clusters = append(clusters, l.Cluster)
	}
	return root, clusters
}

type grower struct {
	TreeOptions
	contexts []Context
	answers  []bool // by question, then context
	scratch  []Moments
}

type leaf struct {
	Cluster
	nodes      []*hmm.Node
	likelihood float64
	question   int // the best, or -1
	gain       float64
}

func (g *grower) divide(members []int, question int, no, yes []int) ([]int, []int) {
	for _, i := range members {
		if g.answers[question*len(g.contexts)+i] {
			yes = append(yes, i)
		} else {
			no = append(no, i)
		}
	}
	return no, yes
}

// pool sums the members' moments into dst, which it returns.
func (g *grower) pool(dst []Moments, members []int) []Moments {
	if dst == nil {
		dst = make([]Moments, len(g.contexts[0].Moments))
	}
	for k := range dst {
		dst[k].reset()
		for _, i := range members {
			dst[k].Add(g.contexts[i].Moments[k])
		}
	}
	return dst
}

func (g *grower) score(moments []Moments) (likelihood, occupancy float64) {
	for _, m := range moments {
		likelihood, occupancy = likelihood+m.LogLikelihood(g.Floor), occupancy+m.Occupancy
	}
	return likelihood, occupancy
}

func (g *grower) newLeaf(n *hmm.Node, members []int) *leaf {
	l := &leaf{Cluster: Cluster{Members: members, Moments: g.pool(nil, members)}, nodes: []*hmm.Node{n}, question: -1}
	l.likelihood, _ = g.score(l.Moments)
	var no, yes []int
	for q := range g.Questions {
		if no, yes = g.divide(members, q, no[:0], yes[:0]); len(no) == 0 || len(yes) == 0 {
			continue
		}
		// Each side is summed afresh, not by subtraction, so that two questions
		// that divide the members alike gain exactly the same.
		total, allowed := 0.0, true
		for _, side := range [][]int{no, yes} {
			g.scratch = g.pool(g.scratch, side)
			likelihood, occupancy := g.score(g.scratch)
			total, allowed = total+likelihood, allowed && occupancy >= g.MinOccupancy && occupancy > 0
		}
		if gain := total - l.likelihood; allowed && gain > l.gain {
			l.question, l.gain = q, gain
		}
	}
	return l
}

// merge lets each leaf in turn absorb at most one later leaf, that which costs least.
func (g *grower) merge(leaves []*leaf) []*leaf {
	for i := 0; i < len(leaves); i++ {
		l, best, least := leaves[i], -1, g.Threshold
		for j := i + 1; j < len(leaves); j++ {
			g.scratch = g.pool(g.scratch, nil)
			for k := range g.scratch {
				g.scratch[k].Add(l.Moments[k])
				g.scratch[k].Add(leaves[j].Moments[k])
			}
			joined, _ := g.score(g.scratch)
			if loss := l.likelihood + leaves[j].likelihood - joined; loss < least {
				best, least = j, loss
			}
		}
		if best < 0 {
			continue
		}
		l.Members, l.nodes = append(l.Members, leaves[best].Members...), append(l.nodes, leaves[best].nodes...)
		l.Moments = g.pool(l.Moments, l.Members)
		leaves = slices.Delete(leaves, best, best+1)
	}
	return leaves
}
