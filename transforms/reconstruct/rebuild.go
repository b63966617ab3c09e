package reconstruct

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/speaker"
	"github.com/accentkit/accentkit/transforms/train"
)

// Options control [Rebuild].
type Options struct {
	// SplitGain and MinFrames are what a split of an auxiliary tree must gain in
	// log likelihood, and leave in each leaf.
	SplitGain, MinFrames float64
	// LeafComponents is the largest size of a leaf's mixture.
	LeafComponents int
	// UnitsOnly gives a state only leaves of accent units, as the paper does.
	// Otherwise each also receives a copy of its own mixture, adapted by MLLR and
	// MAP, since an accent colours the phones that are said right too.
	UnitsOnly bool
	Jobs      int
}

// DefaultWeight is the largest share of the received components that kept
// native errors within 5% on the test bed. A share this small still wins the
// frames that the native components fit badly.
const DefaultWeight = 0.01

// DefaultOptions returns the options that did best on held-out accented speech.
func DefaultOptions() Options { return Options{SplitGain: 350, MinFrames: 100, LeafComponents: 2} }

// Receipt says what one tied state received.
type Receipt struct {
	// State is its macro name, or else "model[number]".
	State string `json:"state"`
	// Frames is the accented speech that was aligned with it.
	Frames int    `json:"frames"`
	Leaves []Gift `json:"leaves"`
	// Copy says whether it received an adapted copy of itself.
	Copy bool `json:"adapted_copy"`
	// Share is the weight that the counts give the received leaves: 1 − λ.
	Share float64 `json:"counted_share"`
}

// Gift is a leaf of an auxiliary tree that was merged into a state.
type Gift struct {
	Leaf     string  `json:"leaf"`
	Frames   int     `json:"frames"`
	Distance float64 `json:"distance"`
}

// Rebuilt holds what each state of a set received.
type Rebuilt struct {
	// Receipts has an entry for each distinct state, in the set's order.
	Receipts []Receipt

	set      *hmm.Set
	received [][]hmm.Component
}

var pruning = train.Pruning{Beam: 250, Step: 250, Limit: 1000}

// Rebuild grows auxiliary trees for the confusions whose verdict is [InModel], and
// gives each leaf to the nearest tied state of the same phone and position.
func Rebuild(set *hmm.Set, speech Speech, confusions []Confusion, opts Options) (*Rebuilt, error) {
	if err := supported(set); err != nil {
		return nil, err
	}
	if !(opts.SplitGain >= 0 && opts.MinFrames >= 1 && opts.LeafComponents >= 1) {
		return nil, errors.New("a leaf needs at least one frame and one component, and the gain of a split must not be negative")
	}
	units := map[Pair]bool{}
	for _, c := range confusions {
		units[c.Pair] = c.Verdict == InModel
	}
	leaves, err := auxiliaryLeaves(set, speech, units, opts)
	if err != nil {
		return nil, err
	}
	r := &Rebuilt{set: set}
	plain, err := r.count(speech, units)
	if err != nil {
		return nil, err
	}
	r.merge(leaves)
	for i := range r.Receipts {
		if given := weightOf(r.received[i]); given > 0 {
			r.Receipts[i].Share = given / (given + max(plain[i], 1))
		}
	}
	if !opts.UnitsOnly {
		return r, r.addCopies(speech, plain, opts.Jobs)
	}
	return r, nil
}

func supported(set *hmm.Set) error {
	if len(set.StreamWidths) != 1 || set.InputTransform != nil || set.ParentTransform != nil {
		return errors.New("rebuilding needs models of one stream, without input or semi-tied transforms")
	}
	for _, state := range set.States() {
		stream := state.Streams[0]
		live := mixture.Live(stream.Components)
		if stream.Pool != "" || len(live) == 0 || slices.ContainsFunc(live, func(c hmm.Component) bool { return c.Gaussian.Variance == nil }) {
			return errors.New("rebuilding needs mixtures of diagonal Gaussians, not discrete, tied-mixture or full-covariance models")
		}
	}
	return nil
}

func weightOf(components []hmm.Component) (sum float64) {
	for _, c := range components {
		sum += float64(c.Weight)
	}
	return sum
}

// count fills in each state's name and frames, and returns the frames that belong to no accent unit.
func (r *Rebuilt) count(speech Speech, units map[Pair]bool) ([]float64, error) {
	number := map[*hmm.State]int{}
	for _, m := range r.set.Models {
		for i, state := range m.States {
			if _, seen := number[state]; !seen {
				receipt := Receipt{State: state.Name, Leaves: []Gift{}}
				if state.Name == "" {
					receipt.State = fmt.Sprintf("%s[%d]", m.Name, i+2)
				}
				number[state], r.Receipts = len(r.Receipts), append(r.Receipts, receipt)
			}
		}
	}
	r.received = make([][]hmm.Component, len(r.Receipts))
	plain, resolver, models := make([]float64, len(r.Receipts)), r.set.NewResolver(), map[string]*hmm.Model{}
	var unknown error
	err := eachFrame(speech, r.set.Dim(), func(f frame) {
		if models[f.model] == nil && unknown == nil {
			models[f.model], unknown = resolver.Model(f.model)
		}
		if unknown == nil && f.state < len(models[f.model].States) {
			n := number[models[f.model].States[f.state]]
			if r.Receipts[n].Frames++; !units[f.Pair] {
				plain[n]++
			}
		}
	})
	return plain, errors.Join(err, unknown)
}

// merge gives each leaf to its nearest state, weighted by its frames.
func (r *Rebuilt) merge(leaves []*leaf) {
	type position struct {
		phone string
		state int
	}
	states, number, standard := r.set.States(), map[*hmm.State]int{}, map[position][]int{}
	for i, state := range states {
		number[state] = i
	}
	for _, m := range r.set.Models {
		for i, state := range m.States {
			if at := (position{bare(m.Name), i}); !slices.Contains(standard[at], number[state]) {
				standard[at] = append(standard[at], number[state])
			}
		}
	}
	for _, l := range leaves {
		nearest, least := -1, math.Inf(1)
		for _, n := range standard[position{l.Canonical, l.state}] {
			if d, _ := mixture.Distance(l.components, mixture.Live(states[n].Streams[0].Components)); d < least {
				nearest, least = n, d
			}
		}
		if nearest >= 0 {
			r.received[nearest] = append(r.received[nearest], mixture.Scaled(l.components, float64(l.sample.seen))...)
			r.Receipts[nearest].Leaves = append(r.Receipts[nearest].Leaves, Gift{l.name, l.sample.seen, least})
		}
	}
}

// addCopies adds an adapted copy of each state, and trains all that was received together.
func (r *Rebuilt) addCopies(speech Speech, plain []float64, jobs int) error {
	const passes, prior = 3, 10
	recipe := speaker.DefaultRecipe(speaker.MLLR)
	recipe.Gather, recipe.Passes = train.Options{Pruning: pruning, Jobs: jobs}, 2
	tree, err := mllr.Tree(r.set, mllr.TreeOptions{Name: "copies"})
	if err != nil {
		return err
	}
	recipe.Transform = mllr.Options{Tree: tree, MinOccupancy: 1000, Variances: true, Prior: 100}
	regressed, err := speaker.Adapt(r.set, forTraining(speech), recipe)
	if err != nil {
		return err
	}
	accented := regressed.Set
	for i, state := range accented.States() {
		all := append(mixture.Scaled(state.Streams[0].Components, plain[i]+framesEach), r.received[i]...)
		state.Streams[0].Components = mixture.Scaled(all, 1/weightOf(all))
	}
	update := train.Update{Parameters: train.Means | train.Variances | train.Weights, Prior: prior, WeightFloor: 1e-3}
	if _, err := train.Reestimate(accented, forTraining(speech), passes, recipe.Gather, update); err != nil {
		return err
	}
	for i, state := range accented.States() {
		r.received[i], r.Receipts[i].Copy = mixture.Live(state.Streams[0].Components), true
	}
	return nil
}

func forTraining(speech Speech) iter.Seq2[train.Utterance, error] {
	return func(yield func(train.Utterance, error) bool) {
		for u, err := range speech {
			t := train.Utterance{Name: u.Name, Features: u.Features}
			for _, s := range u.Segments {
				t.Models = append(t.Models, s.Model)
			}
			if !yield(t, err) {
				return
			}
		}
	}
}

// Weighted returns a copy of the set in which each state is (1 − weight) × its
// own mixture + weight × what it received. Its trees, list and tying are unchanged.
func (r *Rebuilt) Weighted(weight float64) (*hmm.Set, error) {
	if !(weight >= 0 && weight <= 1) {
		return nil, fmt.Errorf("the weight is %g; it must lie between 0 and 1", weight)
	}
	return r.mixed(func(int) float64 { return weight }), nil
}

// Counted is like [Rebuilt.Weighted], but a state's weight is the share that accent
// units have of its frames. The mixture weights are then re-estimated on the speech.
// This rule is ours: the paper gives none, and refers to its authors' earlier work.
func (r *Rebuilt) Counted(speech Speech, jobs int) (*hmm.Set, error) {
	set := r.mixed(func(state int) float64 { return r.Receipts[state].Share })
	update := train.Update{Parameters: train.Weights, Prior: framesEach, WeightFloor: 1e-3}
	_, err := train.Reestimate(set, forTraining(speech), 1, train.Options{Pruning: pruning, Jobs: jobs}, update)
	return set, err
}

func (r *Rebuilt) mixed(weight func(state int) float64) *hmm.Set {
	set := r.set.CloneParameters()
	for i, state := range set.States() {
		if len(r.received[i]) == 0 || weight(i) == 0 {
			continue
		}
		own := mixture.Scaled(state.Streams[0].Components, 1-weight(i))
		kind := mixture.Live(state.Streams[0].Components)[0].Gaussian.Covariance
		for _, c := range mixture.Scaled(r.received[i], weight(i)/weightOf(r.received[i])) {
			c.Gaussian = hmm.NewGaussian(slices.Clone(c.Gaussian.Mean.Values), slices.Clone(c.Gaussian.Variance.Values))
			c.Gaussian.Covariance, own = kind, append(own, c)
		}
		state.Streams[0].Components = own
	}
	return set
}
