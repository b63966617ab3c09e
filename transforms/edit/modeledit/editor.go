// Package modeledit edits a model set as HTK's HHEd does: it ties, clones,
// clusters, splits and reshapes. Each of HHEd's commands is a method of [Editor].
package modeledit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
)

// ErrNoItems says that an item list matched nothing, so nothing was done.
var ErrNoItems = errors.New("the item list matches nothing")

// Editor changes a set in place. After any other error than [ErrNoItems] the
// set may be partly edited.
type Editor struct {
	// MergeLeaves joins similar leaves after a tree is grown (TREEMERGE).
	MergeLeaves bool
	// PoolLeaves estimates a tree's tied states from all their members, rather
	// than choosing a typical one (USELEAFSTATS).
	PoolLeaves bool
	// ApplyFloor raises the variances to a new floor (APPLYVFLOOR).
	ApplyFloor bool
	// MinOccupancy is the outlier threshold of clustering (RO).
	MinOccupancy float64
	// PoolSize and PoolFloor are the size of a pool of tied mixtures, and its
	// least weight in units of [hmm.MinWeight] (JO).
	PoolSize  int
	PoolFloor float64

	set        *hmm.Set
	names      []string // logical, in HTK's order
	models     map[string]*hmm.Model
	matcher    *itemlist.Matcher
	occupancy  map[*hmm.State]float64
	taken      map[hmm.MacroName]bool // names that are in use, or once were
	grown      bool                   // TB has run
	aliases    []alias
	originals  map[hmm.Object]hmm.Object // of the copies that stand for aliases
	leafModels []*hmm.Model              // of trees for whole models
	twins      []*hmm.Model              // stay one with the model that they were made from until the end, as in HHEd
}

// New returns an editor with HHEd's defaults. It takes the set over.
func New(set *hmm.Set) *Editor {
	e := &Editor{MergeLeaves: true, PoolLeaves: true, ApplyFloor: true}
	e.Replace(set)
	return e
}

// Replace continues with another set, such as a transform's result. The
// statistics are forgotten.
func (e *Editor) Replace(set *hmm.Set) {
	if set != e.set {
		e.aliases, e.leafModels, e.twins = nil, nil, nil
	}
	e.set, e.occupancy, e.taken = set, nil, nil
	var names []string
	index := set.Index()
	if set.List != nil {
		names = make([]string, 0, len(index))
		for _, entry := range set.List.Entries {
			names = append(names, entry.Logical)
		}
	} else {
		for _, m := range set.Models {
			names = append(names, m.Name)
		}
	}
	slices.Reverse(names) // among equals, HTK lists a loaded set backwards
	e.setModels(names, index)
}

// setModels puts the logical names in HTK's order; equals stay in the order given.
func (e *Editor) setModels(names []string, index map[string]*hmm.Model) {
	e.models = make(map[string]*hmm.Model, len(names))
	e.names = slices.DeleteFunc(names, func(name string) bool {
		if e.models[name] != nil || index[name] == nil {
			return true
		}
		e.models[name] = index[name]
		return false
	})
	hmm.SortAsHTK(e.names, func(name string) string { return name })
	e.matcher = itemlist.NewMatcher(e.names, e.models)
	e.listModels()
}

// listModels derives the set's physical models and its list from the logical names.
func (e *Editor) listModels() {
	e.set.Models, e.set.List = nil, &hmm.List{Entries: make([]hmm.ListEntry, 0, len(e.names))}
	seen := map[*hmm.Model]bool{}
	for _, name := range e.names {
		m := e.models[name]
		e.set.List.Entries = append(e.set.List.Entries, hmm.ListEntry{Logical: name, Physical: m.Name})
		if !seen[m] {
			seen[m], e.set.Models = true, append(e.set.Models, m)
		}
	}
	hmm.SortAsHTK(e.set.Models, func(m *hmm.Model) string { return m.Name })
}

// Set returns the set as edited so far, with its list and trees.
func (e *Editor) Set() *hmm.Set {
	for _, m := range e.twins {
		own := copyAs(m)
		m.States, m.Transitions, m.Duration = own.States, own.Transitions, own.Duration
	}
	e.twins = nil
	e.defineAliases()
	e.updateGConsts()
	return e.set
}

func (e *Editor) updateGConsts() {
	for _, g := range e.set.Gaussians() {
		// A constant that is right to rounding stays, so that untouched models keep their bytes.
		if was := g.GConst; g.UpdateGConst() && math.Abs(float64(g.GConst-was)) < 1e-4 {
			g.GConst = was
		}
	}
}

// SetStatistics gives the states their occupancies (LS).
func (e *Editor) SetStatistics(s *hmm.Statistics) (err error) {
	e.occupancy, err = s.ByState(e.set)
	return err
}

var errNoStatistics = errors.New("no statistics are loaded; put LS or RO with HERest's -s file first")

// items matches a list that must be of one of the given kinds, if any are given.
// The order is HHEd's, on which its choices among equals depend: the last path
// first, and within a model the last place first.
func (e *Editor) items(l *itemlist.List, kinds ...itemlist.Kind) ([]itemlist.Item, error) {
	if len(kinds) > 0 && !slices.Contains(kinds, l.Kind) {
		return nil, fmt.Errorf("the item list names %v, expected %v", l.Kind, kinds[0])
	}
	items := e.matcher.Match(l)
	if len(items) == 0 {
		return nil, ErrNoItems
	}
	for rest := items; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Name == rest[0].Name && rest[n].Path == rest[0].Path {
			n++
		}
		slices.Reverse(rest[:n])
		rest = rest[n:]
	}
	slices.SortStableFunc(items, func(a, b itemlist.Item) int { return b.Path - a.Path })
	return items, nil
}

// distinct keeps the first of the items that have one key.
func distinct[T any, K comparable](items []T, key func(T) K) []T {
	seen := map[K]bool{}
	var kept []T
	for _, it := range items {
		if k := key(it); !seen[k] {
			seen[k], kept = true, append(kept, it)
		}
	}
	return kept
}

// copyOf copies an object without its name. The copy shares the macros among its parts.
func copyOf(m hmm.Macro) hmm.Macro {
	c := hmm.NewCopier(func(part hmm.Macro) bool { return part.Object != m.Object && part.Name().Name != "" })
	copied := hmm.Macro{Type: m.Type, Object: c.Object(m)}
	copied.Rename("")
	return copied
}

// untied copies an object and all its parts, without their names.
func untied(m hmm.Macro) hmm.Macro {
	copied := copyOf(m)
	switch o := copied.Object.(type) {
	case *hmm.State:
		o.StreamWeights, o.Duration = untiedAs(o.StreamWeights), untiedAs(o.Duration)
		for _, mix := range o.Streams {
			for i := 0; i < len(mix.Components) && mix.Pool == ""; i++ {
				mix.Components[i].Gaussian = untiedAs(mix.Components[i].Gaussian)
			}
		}
	case *hmm.Gaussian:
		o.Mean, o.Variance, o.Matrix = untiedAs(o.Mean), untiedAs(o.Variance), untiedAs(o.Matrix)
	}
	return copied
}

func untiedAs[T interface {
	hmm.Object
	comparable
}](o T) (copied T) {
	if o != copied {
		copied, _ = untied(hmm.MacroOf(o)).Object.(T)
	}
	return copied
}

func copyAs[T hmm.Object](o T) T {
	copied, _ := copyOf(hmm.MacroOf(o)).Object.(T)
	return copied
}

// get returns the object at an item. ok is false for a vector that is absent.
func get(kind itemlist.Kind, it itemlist.Item) (m hmm.Macro, ok bool) {
	switch kind {
	case itemlist.Model:
		return hmm.MacroOf(it.Model), true
	case itemlist.Transitions:
		return hmm.MacroOf(it.Model.Transitions), true
	case itemlist.State:
		return hmm.MacroOf(it.StateOf()), true
	case itemlist.Duration:
		return hmm.Macro{Type: hmm.DurationMacro, Object: it.StateOf().Duration}, it.StateOf().Duration != nil
	case itemlist.StreamWeights:
		if s := it.StateOf(); s.StreamWeights == nil && len(s.Streams) > 1 {
			s.StreamWeights = unitWeights(len(s.Streams))
		}
		return hmm.Macro{Type: hmm.WeightsMacro, Object: it.StateOf().StreamWeights}, it.StateOf().StreamWeights != nil
	case itemlist.Component:
		return hmm.MacroOf(it.Gaussian()), true
	case itemlist.Mean:
		return hmm.MacroOf(it.Gaussian().Mean), true
	case itemlist.Covariance:
		return it.Gaussian().CovarianceMacro(), true
	default:
		return hmm.Macro{}, false
	}
}

func unitWeights(n int) *hmm.Vector { return &hmm.Vector{Values: slices.Repeat([]float32{1}, n)} }

// put stores an object at an item. After models, call listModels.
func (e *Editor) put(it itemlist.Item, m hmm.Macro) {
	switch o := m.Object.(type) {
	case *hmm.Model:
		e.models[it.Name] = o
	case *hmm.Transitions:
		it.Model.Transitions = o
	case *hmm.State:
		it.Model.States[it.State] = o
	case *hmm.Gaussian:
		it.Mixture().Components[it.Component].Gaussian = o
	case *hmm.Matrix:
		it.Gaussian().Matrix = o
		it.Gaussian().UpdateGConst()
	case *hmm.Vector:
		switch m.Type {
		case hmm.DurationMacro:
			it.StateOf().Duration = o
		case hmm.WeightsMacro:
			it.StateOf().StreamWeights = o
		case hmm.MeanMacro:
			it.Gaussian().Mean = o
		default:
			it.Gaussian().Variance = o
			it.Gaussian().UpdateGConst()
		}
	}
}

// AddTransition gives the transition between two states, numbered from 1, a
// probability, and scales the rest of its row to fit (AT).
func (e *Editor) AddTransition(from, to int, probability float64, l *itemlist.List) error {
	if probability <= 0 || probability > 1 {
		return fmt.Errorf("found the probability %g, expected one above 0 and at most 1", probability)
	}
	return e.setTransition(from, to, probability, l)
}

// RemoveTransition removes a transition, and scales the rest of its row to fit (RT).
func (e *Editor) RemoveTransition(from, to int, l *itemlist.List) error {
	return e.setTransition(from, to, 0, l)
}

func (e *Editor) setTransition(from, to int, probability float64, l *itemlist.List) error {
	items, err := e.items(l, itemlist.Transitions)
	for _, it := range distinct(items, func(it itemlist.Item) *hmm.Transitions { return it.Model.Transitions }) {
		t := it.Model.Transitions
		if from < 1 || from >= t.Size || to < 2 || to > t.Size {
			return fmt.Errorf("the model %q has %d states, so no transition from %d to %d", it.Name, t.Size, from, to)
		}
		row, others := t.Row(from-1), 0.0
		for j, p := range row {
			if j != to-1 {
				others += float64(p)
			}
		}
		if others == 0 && probability < 1 {
			return fmt.Errorf("state %d of the model %q has no other transition to take the rest", from, it.Name)
		}
		for j, p := range row {
			if p > 0 {
				row[j] = float32(float64(p) * (1 - probability) / others)
			}
		}
		row[to-1] = float32(probability)
	}
	return err
}
