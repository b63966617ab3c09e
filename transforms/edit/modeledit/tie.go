package modeledit

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
)

// Tie makes the items one macro (TI). Means are averaged, variances take their
// maximum, states are stood for by the broadest and other items by the last.
// As in HHEd the result is stored in one of the items' objects, so it reaches
// that object's other users too.
// Whole mixtures are joined into a pool of PoolSize Gaussians.
func (e *Editor) Tie(name string, l *itemlist.List) error {
	items, err := e.items(l)
	switch {
	case err != nil:
		return err
	case l.Kind == itemlist.Mixture:
		return e.join(name, distinct(items, itemlist.Item.Mixture))
	}
	return e.tie(name, l.Kind, items)
}

func (e *Editor) tie(name string, kind itemlist.Kind, items []itemlist.Item) error {
	var objects []hmm.Macro
	for _, it := range items {
		if m, ok := get(kind, it); ok {
			objects = append(objects, m)
		}
		if n := len(objects); n > 1 && shape(objects[0]) != shape(objects[n-1]) {
			return fmt.Errorf("cannot tie %v of %q and %q, which differ in size or kind", kind, items[0].Name, it.Name)
		}
	}
	if len(objects) == 0 {
		return fmt.Errorf("none of the states has %v", kind)
	}
	tied := objects[0]
	if kind == itemlist.Model {
		tied = objects[len(objects)-1]
	}
	if kind == itemlist.State {
		tied = hmm.MacroOf(broadest(items))
	}
	if v, ok := tied.Object.(*hmm.Vector); ok && (kind == itemlist.Mean || kind == itemlist.Covariance) {
		vectors := []hmm.Macro{tied}
		for _, it := range distinct(items, itemlist.Item.Gaussian) {
			if m, _ := get(kind, it); m != tied {
				vectors = append(vectors, m)
			}
		}
		combine(v.Values, vectors, kind == itemlist.Mean)
	}
	return e.share(name, tied, items)
}

// share puts one object at all the items, under a name.
func (e *Editor) share(name string, tied hmm.Macro, items []itemlist.Item) error {
	for _, it := range items {
		e.put(it, tied)
	}
	if m, ok := tied.Object.(*hmm.Model); ok {
		replaced := map[*hmm.Model]bool{}
		for _, it := range items {
			replaced[it.Model] = true
		}
		for logical, old := range e.models {
			if replaced[old] {
				e.models[logical] = m
			}
		}
		tied.Rename(name)
		e.listModels()
	}
	return e.claim(tied, name)
}

// shape is equal for objects that can stand for one another.
func shape(m hmm.Macro) [2]int {
	size := 0
	switch o := m.Object.(type) {
	case *hmm.Transitions:
		size = o.Size
	case *hmm.Gaussian:
		size = len(o.Mean.Values)
	case *hmm.Vector:
		size = len(o.Values)
	case *hmm.Matrix:
		size = o.Cols
	}
	return [2]int{int(m.Type), size}
}

// combine sets dst to the average or the maximum of the vectors.
func combine(dst []float32, vectors []hmm.Macro, average bool) {
	for i := range dst {
		sum, most := 0.0, dst[i]
		for _, m := range vectors {
			if v, ok := m.Object.(*hmm.Vector); ok {
				sum, most = sum+float64(v.Values[i]), max(most, v.Values[i])
			}
		}
		if dst[i] = most; average {
			dst[i] = float32(sum / float64(len(vectors)))
		}
	}
}

// broadest returns the state with the fewest defunct components in its first
// stream, and among those the largest sum of GConst.
func broadest(items []itemlist.Item) *hmm.State {
	var best *hmm.State
	fewest, most := math.MaxInt, math.Inf(-1)
	for _, it := range items {
		defunct, sum := 0, 0.0
		for _, c := range it.StateOf().Streams[0].Components {
			if isLive(c) {
				sum += float64(c.Gaussian.GConst)
			} else {
				defunct++
			}
		}
		if defunct < fewest || defunct == fewest && sum > most {
			best, fewest, most = it.StateOf(), defunct, sum
		}
	}
	return best
}

// Untie gives each item its own copy of what it shared, which shares nothing.
// The last user keeps the object itself, without its name (UT).
func (e *Editor) Untie(l *itemlist.List) error {
	items, err := e.items(l)
	switch {
	case err != nil:
		return err
	case l.Kind == itemlist.Mixture:
		return errors.New("whole mixtures are never shared; name their components, as in mix[1-16]")
	}
	e.forgetCopies()
	_, users := hmm.Walk(e.set.Roots())
	for _, it := range items {
		m, ok := get(l.Kind, it)
		if !ok || m.Name().Name == "" || l.Kind == itemlist.Model && m.Name().Name == it.Name {
			continue
		}
		own := m
		switch users[m]--; {
		case l.Kind == itemlist.Model:
			own = copyOf(m)
			own.Rename(it.Name)
		case users[m] > 0:
			own = untied(m)
		default:
			own.Rename("")
		}
		if s, ok := own.Object.(*hmm.State); ok && e.occupancy != nil {
			e.occupancy[s] = e.occupancy[it.StateOf()]
		}
		e.put(it, own)
	}
	e.listModels()
	return nil
}

// MakeMacros names each item that is not yet a macro with the prefix and a
// number, so that cloning shares it (MM).
func (e *Editor) MakeMacros(prefix string, l *itemlist.List) error {
	items, err := e.items(l)
	if err == nil && (l.Kind == itemlist.Mixture || l.Kind == itemlist.Model) {
		return fmt.Errorf("%v cannot be made macros", l.Kind)
	}
	n := 0
	for _, it := range items {
		if m, ok := get(l.Kind, it); ok && m.Name().Name == "" && err == nil {
			n++
			err = e.claim(m, prefix+strconv.Itoa(n))
		}
	}
	return err
}

// join makes the mixtures share one pool of their heaviest Gaussians.
func (e *Editor) join(prefix string, items []itemlist.Item) error {
	if e.PoolSize < 1 {
		return errors.New("tying whole mixtures needs a pool's size; put JO first")
	}
	e.updateGConsts()
	var pool []hmm.Component
	seen := map[*hmm.Gaussian]bool{}
	insert := func(c hmm.Component) {
		at := slices.IndexFunc(pool, func(other hmm.Component) bool { return other.Weight <= c.Weight })
		if at < 0 {
			at = len(pool)
		}
		pool = slices.Insert(pool, at, c)
	}
	for _, it := range items {
		if it.Stream != items[0].Stream || len(live(it.Mixture().Components)) == 0 {
			return errors.New("the mixtures must lie in one stream and have Gaussians")
		}
		for _, c := range live(it.Mixture().Components) {
			if seen[c.Gaussian] { // a shared one competes with its first weight only
				continue
			}
			if seen[c.Gaussian] = true; len(pool) < e.PoolSize || c.Weight > pool[len(pool)-1].Weight {
				insert(c)
				pool = pool[:min(len(pool), e.PoolSize)]
			}
		}
	}
	for len(pool) < e.PoolSize {
		above, below, err := split(pool[0])
		if err != nil {
			return err
		}
		pool = pool[1:]
		insert(above)
		insert(below)
	}
	for _, it := range items {
		weighted, err := weigh(pool, it.Mixture().Components, e.PoolFloor*hmm.MinWeight)
		if err != nil {
			return err
		}
		*it.Mixture() = hmm.Mixture{Components: weighted}
	}
	for i, c := range pool {
		if err := e.claim(hmm.MacroOf(c.Gaussian), prefix+strconv.Itoa(i+1)); err != nil {
			return err
		}
	}
	return nil
}

// weigh weights a pool by how likely its means are under the original mixture.
func weigh(pool, original []hmm.Component, floor float64) ([]hmm.Component, error) {
	least := floor * float64(len(pool)) // a weight below this share of the largest drops to the floor
	if floor < 0 || least >= 1 {
		return nil, fmt.Errorf("the floor %g does not suit a pool of %d", floor, len(pool))
	}
	weights := make([]float64, len(pool))
	for i, c := range pool {
		weights[i] = logDensity(original, c.Gaussian)
	}
	largest, floored, rest := slices.Max(weights), 0.0, 0.0
	for i := range weights {
		if weights[i] = math.Exp(weights[i] - largest); weights[i] <= least {
			floored += floor
		} else {
			rest += weights[i]
		}
	}
	weighted := slices.Clone(pool)
	for i, w := range weights {
		if weighted[i].Weight = float32(floor); w > least {
			weighted[i].Weight = float32(w * (1 - floored) / rest)
		}
	}
	return weighted, nil
}

// SetPooled turns a set whose states all share their Gaussians into a
// tied-mixture set, with the names PREFIX_stream_number (HK TIEDHS). An empty
// prefix turns it back into an ordinary one.
func (e *Editor) SetPooled(prefix string) error {
	states := e.set.States()
	for stream := range e.set.StreamWidths {
		first, pool := states[0].Streams[stream].Components, ""
		if prefix != "" {
			pool = fmt.Sprintf("%s_%d_", prefix, stream+1)
		}
		for _, s := range states {
			same := slices.EqualFunc(first, s.Streams[stream].Components, func(a, b hmm.Component) bool { return a.Gaussian == b.Gaussian && a.Gaussian != nil })
			if pool != "" && (!same || len(first) == 0) {
				return fmt.Errorf("the states do not all share one pool in stream %d; tie their mixtures with JO and TI first", stream+1)
			}
			s.Streams[stream].Pool = pool
		}
		for i := 0; i < len(first) && pool != ""; i++ {
			first[i].Gaussian.Name = "" // a pool is found by its members' names, so they have no other
			if err := e.claim(hmm.MacroOf(first[i].Gaussian), pool+strconv.Itoa(i+1)); err != nil {
				return err
			}
		}
	}
	return nil
}
