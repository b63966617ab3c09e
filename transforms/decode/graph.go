package decode

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// Graph is a network of models. It holds their names and not their numbers, so
// it serves any [Models] that tie those names in the same way.
type Graph struct {
	net *wordNet
	modelGraph
	units   []modelUnit
	endings []ending

	mu    sync.Mutex
	plans []*plan // the latest last
}

// modelUnit is one physical model, with the logical names that led to it.
type modelUnit struct {
	model *hmm.Model
	names []string
}

// ending describes the way through a word that ends at one node.
type ending struct {
	*variant
	word  int32   // a node of Graph.net
	units []int32 // one for each phone
	// The rest is for cross-word contexts, and otherwise zero.
	heads       []int32 // for each left context, what stands for units[variant.head], or -1
	rights      []bool  // the contexts that may follow
	first, last int32   // the contexts that this word gives its neighbours
}

// headAfter returns the unit of the word's first context-dependent phone when it
// follows another word, and whether it may.
func (e *ending) headAfter(previous *ending) (unit int32, ok bool) {
	if e.heads == nil {
		return 0, true
	}
	unit = e.heads[previous.last]
	return unit, unit >= 0 && (previous.rights == nil || previous.rights[e.first])
}

// unitsWith returns the word's units with the given head, in buffer.
func (e *ending) unitsWith(head int32, buffer []int32) []int32 {
	buffer = append(buffer[:0], e.units...)
	if e.heads != nil && e.head >= 0 {
		buffer[e.head] = head
	}
	return buffer
}

// Size returns the numbers of nodes and links.
func (g *Graph) Size() (nodes, links int) { return len(g.vertices), len(g.arcs) }

// bind finds the graph's models in a set.
func (g *Graph) bind(models *Models, into []*topology) ([]*topology, error) {
	into = into[:0]
	for _, u := range g.units {
		model := models.Find(u.names[0])
		if model == nil {
			return nil, fmt.Errorf("the graph needs the model %q, which the set lacks", u.names[0])
		}
		for _, name := range u.names[1:] {
			other := models.Find(name)
			if other != model && (other == nil || other.Transitions != model.Transitions || !slices.Equal(other.States, model.States)) {
				return nil, fmt.Errorf("%q and %q were one model when the graph was compiled, but are not in this set: compile it again", u.names[0], name)
			}
		}
		into = append(into, models.topology(model))
	}
	places := 0
	for _, v := range g.vertices {
		if places++; v.what >= 0 {
			places += 2 * len(into[v.what].states) // rows are at least half full
		}
	}
	if places > mostPlaces {
		return nil, errors.New("the network has too many states: prune the language model")
	}
	return into, nil
}

// keptRows bounds the plans that a graph keeps for other settings: about 100 MB.
const keptRows = 1 << 17

// plan returns the graph laid out for some models and weights.
func (g *Graph) plan(units []*topology, w weights) *plan {
	g.mu.Lock()
	defer g.mu.Unlock()
	rows := 0
	for i, p := range slices.Backward(g.plans) {
		if p.weights == w && slices.EqualFunc(p.units, units, (*topology).equal) {
			return p
		}
		if rows += len(p.rows) + trellis.Lanes; rows > keptRows {
			g.plans = slices.Delete(g.plans, 0, i+1)
			break
		}
	}
	g.plans = append(g.plans, newPlan(g, slices.Clone(units), w))
	return g.plans[len(g.plans)-1]
}
