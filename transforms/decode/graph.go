package decode

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"weak"

	"github.com/accentkit/accentkit/transforms/decode/internal/trellis"
)

// Graph is a network of models. It holds their names and not their numbers, so
// it serves any [Models] that tie those names in the same way.
type Graph struct {
	net          *wordNet
	compiledWith weak.Pointer[Models]
	wordModels
	// A lazy graph is built by each decoder as a [tree], from its successors.
	lazy bool
	successors
	// Any other is built whole.
	modelGraph
	endings []ending

	mu    sync.Mutex
	plans []*plan // the latest last
}

// mostExpanded is the number of segments, in all the nodes of a network, up to which it is built whole.
const mostExpanded = 200_000

func newGraph(net *wordNet, n *namer) (_ *Graph, err error) {
	g := &Graph{net: net, compiledWith: weak.Make(n.models)}
	if g.wordModels, err = modelWords(net, n); err != nil {
		return nil, err
	}
	size := 0
	for i := 0; i < len(net.nodes) && size <= mostExpanded; i++ {
		for v := net.nodes[i].first; v < net.nodes[i].end; v++ {
			size += len(g.variants[v].segments)
		}
	}
	if g.across || size > mostExpanded {
		g.makeLazy()
	} else {
		g.expand()
	}
	return g, nil
}

func (g *Graph) makeLazy() { g.lazy, g.successors = true, newSuccessors(g.net, g.variants) }

// Size returns the numbers of nodes and links. They are those of the word network if the
// models are joined only as a search reaches them: when contexts cross words, or the network is large.
func (g *Graph) Size() (nodes, links int) {
	if g.lazy {
		return len(g.net.nodes), g.net.links
	}
	return len(g.vertices), len(g.arcs)
}

// bind finds the graph's models in a set.
func (g *Graph) bind(models *Models, into []*topology) ([]*topology, error) {
	into = into[:0]
	own := g.compiledWith.Value() == models
	for _, u := range g.units {
		if own {
			into = append(into, models.topology(u.model))
			continue
		}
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
