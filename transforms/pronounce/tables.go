package pronounce

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Tables is an accent as counts in the cells of subword parse tables.
type Tables struct {
	Context Context `json:"context"`
	// Smoothing is the number of observations that a cell borrows from the layer below.
	Smoothing float64 `json:"smoothing"`
	// Weights interpolates the layers, and sums to 1.
	Weights map[Layer]float64 `json:"weights"`
	Cells   []Cell            `json:"cells"`
}

// Cell holds what was said at one place.
type Cell struct {
	Place
	Outcomes []Outcome `json:"outcomes"`
}

// TableOptions control the estimation of parse tables.
type TableOptions struct {
	Layers  []Layer
	Context Context
	// Weights has one weight for each of Layers. If it is empty they are estimated
	// by leaving out each observation in turn.
	Weights []float64
	// Smoothing is as in [Tables]; 0 gives the paper's relative frequencies.
	Smoothing float64
}

// DefaultTableOptions returns the options that did best on held-out accented speech.
func DefaultTableOptions() TableOptions {
	return TableOptions{Layers: []Layer{PhoneLayer, ClusterLayer, SyllableLayer}, Context: ClassContext, Smoothing: 20}
}

// Validate reports options that cannot be used.
func (o TableOptions) Validate() error {
	switch {
	case o.Context != ClassContext && o.Context != LeftRightContext && o.Context != FullContext:
		return fmt.Errorf("found the context %q, expected class, left-right or full", o.Context)
	case len(o.Layers) == 0:
		return errors.New("parse tables need at least one layer")
	case len(o.Weights) > 0 && len(o.Weights) != len(o.Layers):
		return fmt.Errorf("found %d weights, expected one for each of the %d layers", len(o.Weights), len(o.Layers))
	case !nonNegative(o.Smoothing) || !nonNegative(o.Weights...):
		return errors.New("smoothing and weights must be finite and not negative")
	case len(o.Weights) > 0 && slices.Max(o.Weights) == 0:
		return errors.New("at least one layer needs a weight above 0")
	}
	for i, layer := range o.Layers {
		if !slices.Contains(layers[:], layer) || slices.Contains(o.Layers[:i], layer) {
			return fmt.Errorf("found the layer %q, expected phone, cluster, syllable or word, each once", layer)
		}
	}
	return nil
}

// largest keeps sums of counts finite.
const largest = 1e15

func nonNegative(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= 0 && v <= largest) })
}

var errNothingObserved = errors.New("no spoken word was observed, so there is nothing to learn from")

// Tables estimates an accent with subword parse tables.
func (l *Language) Tables(counts *Counts, opts TableOptions) (*Accent, error) {
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	if counts.total == 0 {
		return nil, errNothingObserved
	}
	t := &Tables{Context: opts.Context, Smoothing: opts.Smoothing, Weights: map[Layer]float64{}}
	tallies := map[Place]tally{}
	var parser parseTable
	for key, w := range counts.sorted() {
		for at, places := range parser.locate(l.inventory, l.canonical(key.canonical), t.Context) {
			for i, place := range places {
				// The phone layer holds the insertions, so it is always counted.
				if i > 0 && !slices.Contains(opts.Layers, place.Layer) {
					continue
				}
				if tallies[place] == nil {
					tallies[place] = tally{}
					t.Cells = append(t.Cells, Cell{Place: place})
				}
				edits := w.edits[at]
				if i > 0 {
					edits = withoutInsertions(edits)
				}
				tallies[place].add(key.word, edits)
			}
		}
	}
	slices.SortStableFunc(t.Cells, func(a, b Cell) int {
		return cmp.Or(cmp.Compare(layerIndex(a.Layer), layerIndex(b.Layer)), cmp.Compare(a.Unit, b.Unit))
	})
	for i := range t.Cells {
		t.Cells[i].Outcomes = tallies[t.Cells[i].Place].outcomes()
	}
	weights := opts.Weights
	if len(weights) == 0 {
		weights = l.heldOutWeights(counts, t, opts.Layers)
	}
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	for i, layer := range opts.Layers {
		t.Weights[layer] = weights[i] / sum
	}
	a := l.accent(TableMethod, counts)
	a.Tables = t
	return a, nil
}

func layerIndex(layer Layer) int { return slices.Index(layers[:], layer) }

func withoutInsertions(edits map[Edit]int) map[Edit]int {
	bare := make(map[Edit]int, len(edits))
	for e, n := range edits {
		bare[Edit{Phone: e.Phone}] += n
	}
	return bare
}

// heldOutWeights maximises, by EM, the likelihood of each observation under
// tables counted without it.
func (l *Language) heldOutWeights(counts *Counts, t *Tables, used []Layer) []float64 {
	type event struct {
		count float64
		p     [len(layers)]float64
	}
	var events []event
	m := newTableModel(l.inventory, t)
	for key, w := range counts.sorted() {
		e := l.canonical(key.canonical)
		for at, places := range m.parser.locate(l.inventory, e, t.Context)[1:] {
			stack, edits := m.stack(places), withoutInsertions(w.edits[at+1])
			for _, edit := range slices.SortedFunc(maps.Keys(edits), compareEdits) {
				events = append(events, event{float64(edits[edit]), m.substitution(stack, edit.Phone, 1)})
			}
		}
	}
	weights := slices.Repeat([]float64{1 / float64(len(used))}, len(used))
	index := make([]int, len(used))
	for i, layer := range used {
		index[i] = layerIndex(layer)
	}
	for range 50 {
		// One count each keeps a layer alive when there is no evidence.
		next, sum := slices.Repeat([]float64{1}, len(used)), float64(len(used))
		for _, e := range events {
			mixed := 0.0
			for i, w := range weights {
				mixed += w * e.p[index[i]]
			}
			if mixed == 0 {
				continue
			}
			for i, w := range weights {
				next[i] += e.count * w * e.p[index[i]] / mixed
			}
			sum += e.count
		}
		for i := range next {
			weights[i] = next[i] / sum
		}
	}
	for i := range weights {
		weights[i] = max(1e-4, math.Round(weights[i]*1e4)/1e4)
	}
	return weights
}
