package modeledit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/internal/cluster"
)

// Trees returns the questions and trees so far.
func (e *Editor) Trees() *hmm.Trees {
	if e.set.Trees == nil {
		e.set.Trees = &hmm.Trees{}
	}
	return e.set.Trees
}

// AddQuestion defines a question (QS). As in HHEd, one that no model answers
// with yes is left out, which [ErrNoItems] reports.
func (e *Editor) AddQuestion(name string, l *itemlist.List) error {
	if l.Kind != itemlist.Model {
		return fmt.Errorf("the item list names %v, expected models", l.Kind)
	}
	q := &hmm.Question{Name: name, Patterns: l.Patterns()}
	slices.Reverse(q.Patterns) // the order in which HHEd saves them
	if !slices.ContainsFunc(e.names, q.Matches) {
		return ErrNoItems
	}
	return e.addQuestion(q)
}

func (e *Editor) addQuestion(q *hmm.Question) error {
	trees := e.Trees()
	at := slices.IndexFunc(trees.Questions, func(other *hmm.Question) bool { return other.Name == q.Name })
	if at < 0 {
		trees.Questions = append(trees.Questions, q)
		return nil
	}
	known := trees.Questions[at]
	if !slices.Equal(slices.Sorted(slices.Values(known.Patterns)), slices.Sorted(slices.Values(q.Patterns))) {
		return fmt.Errorf("the question %q is defined twice, in different ways", q.Name)
	}
	q.Patterns = known.Patterns
	return nil
}

// AddTrees takes over questions and trees that were saved earlier (LT).
func (e *Editor) AddTrees(trees *hmm.Trees) error {
	for _, q := range trees.Questions {
		if err := e.addQuestion(q); err != nil {
			return err
		}
	}
	e.Trees().Trees = append(e.Trees().Trees, trees.Trees...)
	e.keepLeaves(trees.Trees)
	return nil
}

// GrowTree clusters states, or whole models, of one phone by the questions and
// ties each cluster under the prefix and a number (TB). It returns how many
// things there were before and after.
func (e *Editor) GrowTree(threshold float64, prefix string, l *itemlist.List) (before, after int, err error) {
	items, err := e.items(l, itemlist.State, itemlist.Model)
	if err != nil {
		return 0, 0, err
	}
	if e.occupancy == nil {
		return 0, 0, errNoStatistics
	}
	tree := &hmm.Tree{Phone: hmm.Centre(items[0].Name)}
	if l.Kind == itemlist.State {
		tree.State = items[0].State + 2
	}
	e.grown = true
	items = distinct(items, func(it itemlist.Item) string { return it.Name + strconv.Itoa(it.State) })
	contexts, counts := make([]cluster.Context, len(items)), map[*hmm.Gaussian]float64{}
	for i, it := range items {
		if it.State != items[0].State {
			return 0, 0, errors.New("a tree is for one state of the models, not several")
		}
		if contexts[i], err = e.context(l.Kind, it, counts); err != nil {
			return 0, 0, err
		}
		if len(contexts[i].Moments) != len(contexts[0].Moments) {
			return 0, 0, fmt.Errorf("the models %q and %q differ in their number of states", items[0].Name, it.Name)
		}
	}
	root, clusters := cluster.Grow(contexts, cluster.TreeOptions{
		Questions: e.Trees().Questions, Threshold: threshold, MinOccupancy: e.MinOccupancy, Merge: e.MergeLeaves, Prefix: prefix,
	})
	tree.Root, e.Trees().Trees = root, append(e.Trees().Trees, tree)
	for _, c := range slices.Backward(clusters) {
		members := pick(items, c.Members)
		if depth(root, members[0].Name)%2 == 1 {
			slices.Reverse(members) // HHEd's choice among equals alternates with depth
		}
		if l.Kind == itemlist.State && e.PoolLeaves && c.Moments[0].Occupancy > 0 {
			err = e.share(c.Name, hmm.MacroOf(e.pool(broadest(members), c.Moments[0])), members)
		} else {
			err = e.tie(c.Name, l.Kind, members)
		}
		if err != nil {
			return 0, 0, err
		}
		if l.Kind == itemlist.State {
			e.aliases = append(e.aliases, alias{c.Name, hmm.MacroOf(members[0].StateOf())})
		} else {
			e.leafModels = append(e.leafModels, new(*e.models[members[0].Name])) // a later leaf may rename the model
		}
	}
	return len(items), len(clusters), nil
}

func depth(n *hmm.Node, name string) int {
	switch {
	case n.Question == nil:
		return 0
	case n.Question.Matches(name):
		return 1 + depth(n.Yes, name)
	}
	return 1 + depth(n.No, name)
}

func pick(items []itemlist.Item, indices []int) []itemlist.Item {
	picked := make([]itemlist.Item, len(indices))
	for i, at := range indices {
		picked[i] = items[at]
	}
	return picked
}

// context follows HHEd in giving states that share a Gaussian the occupancy of the first, which counts records.
func (e *Editor) context(kind itemlist.Kind, it itemlist.Item, counts map[*hmm.Gaussian]float64) (cluster.Context, error) {
	c, states := cluster.Context{Name: it.Name}, it.Model.States
	if kind == itemlist.State {
		states = states[it.State:][:1]
	}
	for _, s := range states {
		mix := s.Streams[0] // as in HHEd, the other streams have no say
		if len(mix.Components) != 1 || mix.Components[0].Gaussian.Variance == nil {
			return c, fmt.Errorf("the model %q needs one diagonal Gaussian in each state; grow trees before splitting mixtures", it.Name)
		}
		g := mix.Components[0].Gaussian
		if _, met := counts[g]; !met {
			counts[g] = e.occupancy[s]
		}
		c.Moments = append(c.Moments, cluster.NewMoments(counts[g], g.Mean.Values, g.Variance.Values))
	}
	return c, nil
}

// pool gives a state the mean and variance of the moments, in place, and returns it.
// As in HHEd its GConst stays for now, which bears on the choice of later leaves.
func (e *Editor) pool(s *hmm.State, m cluster.Moments) *hmm.State {
	var floor []float32
	if floors := e.set.VarianceFloors; e.ApplyFloor && len(floors) > 0 && len(floors[0].Values) == len(m.Sum) {
		floor = floors[0].Values
	}
	g, pooled := s.Streams[0].Components[0].Gaussian, m.Gaussian(floor)
	g.Mean.Values, g.Variance.Values = pooled.Mean.Values, pooled.Variance.Values
	return s
}

// Cluster groups states by distance until only the given number of groups is
// left or any join would put states as far apart as limit, and ties each group
// under the prefix and a number (NC, TC).
func (e *Editor) Cluster(groups int, limit float64, prefix string, l *itemlist.List) (before, after int, err error) {
	states, err := e.items(l, itemlist.State) // as in HHEd, a state counts once for each way to reach it
	if err != nil {
		return 0, 0, err
	}
	limits := cluster.Limits{Groups: groups, Distance: limit, MinOccupancy: e.MinOccupancy}
	if e.MinOccupancy > 0 && e.occupancy == nil {
		return 0, 0, errNoStatistics
	}
	for _, it := range states {
		limits.Occupancy = append(limits.Occupancy, e.occupancy[it.StateOf()])
	}
	measure := chooseDistance(e.set)
	found := cluster.Agglomerate(len(states), func(i, j int) float64 {
		a, b, sum := states[i].StateOf(), states[j].StateOf(), 0.0
		for k := range a.Streams {
			sum += measure(a.Streams[k], b.Streams[k])
		}
		return sum / float64(len(a.Streams))
	}, limits)
	for i, group := range found {
		members := pick(states, group)
		slices.Reverse(members) // of equals, HHEd keeps the last to join
		if err := e.tie(prefix+strconv.Itoa(i+1), itemlist.State, members); err != nil {
			return 0, 0, err
		}
	}
	return len(states), len(found), nil
}

// chooseDistance returns the measure that the HTK Book gives for this kind of set.
func chooseDistance(set *hmm.Set) func(a, b hmm.Mixture) float64 {
	single, pooled := true, true
	for _, s := range set.States() {
		for _, mix := range s.Streams {
			single = single && len(mix.Components) == 1 && mix.Components[0].Gaussian.Variance != nil
			pooled = pooled && (mix.Pool != "" || mix.Discrete != nil)
		}
	}
	switch {
	case pooled:
		return weightDistance
	case single:
		return meanDistance
	}
	return crossDistance
}

func meanDistance(a, b hmm.Mixture) float64 {
	x, y, sum := a.Components[0].Gaussian, b.Components[0].Gaussian, 0.0
	for i, mean := range x.Mean.Values {
		d := float64(mean - y.Mean.Values[i])
		sum += d * d / math.Sqrt(float64(x.Variance.Values[i])*float64(y.Variance.Values[i]))
	}
	return math.Sqrt(sum / float64(len(x.Mean.Values)))
}

func weightDistance(a, b hmm.Mixture) float64 {
	x, y, sum := a.Weights(), b.Weights(), 0.0
	for i := range min(len(x), len(y)) {
		sum += (x[i] - y[i]) * (x[i] - y[i])
	}
	return math.Sqrt(sum / float64(len(x)))
}

// crossDistance follows HHEd in dividing both sums by the size of the second mixture.
func crossDistance(a, b hmm.Mixture) float64 {
	oneWay := func(from, to hmm.Mixture) (sum float64) {
		for _, c := range live(from.Components) {
			sum -= logDensity(to.Components, c.Gaussian)
		}
		return sum
	}
	return (oneWay(a, b) + oneWay(b, a)) / float64(len(live(b.Components)))
}

// RegressionTree groups the Gaussians into that many classes for adaptation,
// splitting none that has at most three for each dimension.
// nonSpeech may be nil; otherwise its Gaussians are split off first (RC).
func (e *Editor) RegressionTree(leaves int, name string, nonSpeech *itemlist.List) (*hmm.RegressionTree, error) {
	if e.occupancy == nil {
		return nil, errNoStatistics
	}
	opts := cluster.RegressionOptions{Name: name, Leaves: leaves, Smallest: 3 * e.set.Dim(), Occupancy: e.occupancy, NonSpeech: map[*hmm.Gaussian]bool{}}
	if nonSpeech != nil {
		items, err := e.items(nonSpeech, itemlist.Mixture, itemlist.Component)
		if err != nil && !errors.Is(err, ErrNoItems) {
			return nil, err
		}
		for _, it := range items {
			for k, c := range it.Mixture().Components {
				if nonSpeech.Kind == itemlist.Mixture || k == it.Component {
					opts.NonSpeech[c.Gaussian] = true
				}
			}
		}
	}
	return cluster.RegressionTree(e.set, opts)
}
