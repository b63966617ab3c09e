package decode

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
)

// placingCache remembers the models of each segment in each context, for all the graphs
// of a compiler. Finding one in a set's trees takes far longer than the rest of compiling.
type placingCache struct {
	mu      sync.Mutex
	numbers map[string]int32 // of segments and contexts
	found   map[[3]int32][]namedModel
	grown   map[string]*hmm.Model
}

// namedModel is a physical model, and the logical name that led to it.
type namedModel struct {
	name  string
	model *hmm.Model
}

func newPlacingCache() *placingCache {
	return &placingCache{numbers: map[string]int32{}, found: map[[3]int32][]namedModel{}, grown: map[string]*hmm.Model{}}
}

func (c *placingCache) number(name string) int32 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, ok := c.numbers[name]; !ok {
		c.numbers[name] = int32(len(c.numbers))
	}
	return c.numbers[name]
}

// models returns those of some phones between two contexts. The key has the numbers of all three.
func (c *placingCache) models(n *namer, key [3]int32, phones []string, left, right string) ([]namedModel, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	found, ok := c.found[key]
	if ok {
		return found, nil
	}
	for i := range phones {
		name, model, err := n.find(phones, i, left, right)
		if err != nil {
			return nil, err
		}
		if n.models.byName[model.Name] != model {
			// The trees make a model for each name, but many have the same states.
			same := fmt.Appendf(nil, "%s %p", hmm.Centre(name), model.Transitions)
			for _, state := range model.States {
				same = binary.LittleEndian.AppendUint32(same, uint32(n.models.numbers[state]))
			}
			if c.grown[string(same)] == nil {
				c.grown[string(same)] = model
			}
			model = c.grown[string(same)]
		}
		found = append(found, namedModel{name, model})
	}
	c.found[key] = found
	return found, nil
}
