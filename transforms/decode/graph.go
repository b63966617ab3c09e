package decode

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Graph is a network of models. It holds their names and not their numbers, so
// it serves any [Models] that tie those names in the same way.
type Graph struct {
	net     *wordNet
	nodes   []node
	hops    []hop
	units   []modelUnit
	endings []ending
	costs   []wordCost // of each ending
	// queues describes the lists in which nodes with a token wait for their turn.
	// The first is for models; the rest come in the order of their turns.
	queues []queue
	// A token at start begins the search, and one at end has finished it.
	start hop
	end   int32
	// drain takes the tokens from dead ends. It is alone in the last queue, which has no turn.
	drain int32
	// cyclic says that a token can come back to a node without a frame passing.
	cyclic bool
}

// node gives the hops that leave a node. There is at least one. Those before sure
// are always taken; the others come in falling order of their gain.
type node struct {
	first, sure, end int32
	// rival is a node that reaches the same places as the hops from sure on, or -1.
	// A hop is of no use unless the token plus its gain beats the rival's token.
	// Without a rival, the gain is the hop's score and the mark is the beam.
	rival int32
}

// slot names a node, and its unit or ending.
type slot struct{ node, what int32 }

// hop leads to a node. Its numbers are unscaled language scores.
type hop struct {
	slot
	queue         int32
	logProb, gain fixed
}

// wordCost is what a token pays at the end of a word.
type wordCost struct {
	logProb   fixed
	penalties int32
}

// queue is a stretch of the searcher's list of slots, for nodes of one kind.
type queue struct {
	kind  kind
	first int32
}

// kind is the kind of a node.
type kind uint8

const (
	modelNode kind = iota
	// A forkNode stands before a tee model, and sends a token both into it and past it.
	forkNode
	endingNode
	junctionNode
)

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
func (g *Graph) Size() (nodes, links int) { return len(g.nodes), len(g.hops) }

// bind finds the graph's models in a set.
func (g *Graph) bind(models *Models, into []topology) ([]topology, error) {
	into = into[:0]
	for _, u := range g.units {
		model := models.Find(u.names[0])
		if model == nil {
			return nil, fmt.Errorf("the graph needs the model %q, which the set lacks", u.names[0])
		}
		if model.IsTee() && !u.model.IsTee() {
			return nil, fmt.Errorf("%q could not be skipped when the graph was compiled, but can in this set: compile it again", u.names[0])
		}
		for _, name := range u.names[1:] {
			other := models.Find(name)
			if other != model && (other == nil || other.Transitions != model.Transitions || !slices.Equal(other.States, model.States)) {
				return nil, fmt.Errorf("%q and %q were one model when the graph was compiled, but are not in this set: compile it again", u.names[0], name)
			}
		}
		into = append(into, *models.topology(model))
	}
	return into, nil
}
