package decode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
)

// Models is a model set prepared for search. Prepare the set again after changing it.
type Models struct {
	set       *hmm.Set
	bank      *gaussian.Bank
	byName    map[string]*hmm.Model
	inventory func() *inventory
	resolver  func() *hmm.Resolver

	mu         sync.Mutex
	topologies map[*hmm.Model]*topology
}

// NewModels prepares a set.
func NewModels(set *hmm.Set) (*Models, error) { return NewModelsWithViews(set, nil) }

// NewModelsWithViews prepares a set whose Gaussians see differently transformed
// features; see [gaussian.CompileViews].
func NewModelsWithViews(set *hmm.Set, viewOf func(*hmm.Gaussian) int) (*Models, error) {
	// Trees may lead to states that no listed model has.
	spare, whole := &hmm.Model{}, *set
	for _, macro := range set.Unused {
		if state, ok := macro.Object.(*hmm.State); ok && set.Trees != nil {
			spare.States = append(spare.States, state)
		}
	}
	whole.Models = append(slices.Clip(set.Models), spare)
	bank, err := gaussian.CompileViews(&whole, viewOf)
	if err != nil {
		return nil, err
	}
	for _, model := range set.Models {
		if t := model.Transitions; t == nil || t.Size != len(model.States)+2 || len(t.Values) != t.Size*t.Size {
			return nil, fmt.Errorf("model %q has no transition matrix for its %d states", model.Name, len(model.States)+2)
		}
	}
	m := &Models{set: set, bank: bank, byName: set.Index(), topologies: map[*hmm.Model]*topology{}}
	m.inventory, m.resolver = sync.OnceValue(m.takeInventory), sync.OnceValue(set.NewResolver)
	return m, nil
}

// Set returns the set that was prepared.
func (m *Models) Set() *hmm.Set { return m.set }

// Phones returns the sorted names of the set's phones, without their contexts.
func (m *Models) Phones() []string { return slices.Clone(m.inventory().phones) }

// Find returns the model with a logical name such as "a-b+c": from the set's
// list, or else from its trees. It returns nil if there is none.
func (m *Models) Find(name string) *hmm.Model {
	if model := m.byName[name]; model != nil || m.set.Trees == nil && m.set.Origin == nil {
		return model
	}
	model, _ := m.resolver().Model(name)
	return model
}

// inventory is what the names of a set say about its phones.
type inventory struct {
	phones    []string
	known     map[string]bool
	dependent map[string]bool // it has context-dependent models
	context   map[string]bool // it is the context of some model
	// left and right say on which sides any model has a context.
	left, right bool
	// kaldi marks a set in which every phone is a context, across words too.
	kaldi bool
}

func (m *Models) takeInventory() *inventory {
	v := &inventory{known: map[string]bool{}, dependent: map[string]bool{}, context: map[string]bool{}}
	v.kaldi = m.set.Origin != nil && strings.HasPrefix(m.set.Origin.Format(), "kaldi")
	for name := range m.byName {
		left, centre, right := hmm.SplitContext(name)
		v.known[centre] = true
		if centre != name {
			v.dependent[centre], v.context[left], v.context[right] = true, true, true
			v.left, v.right = v.left || left != "", v.right || right != ""
		}
	}
	for phone := range v.known {
		v.phones = append(v.phones, phone)
		if v.dependent[phone] || v.kaldi {
			v.context[phone] = true
		}
	}
	slices.Sort(v.phones)
	return v
}

// topology is a model as the search needs it.
type topology struct {
	// The numbers of a plain model: one or three states, in a row with no skips.
	enter, stay1, next1, stay2, next2, stay3, leave1, leave3 token
	plainStates                                              [3]int32
	plain                                                    bool

	tee             token
	teeLogProb      float64
	states          []int32 // numbers in the bank
	entries, leaves []transition
	inner           []transition
	model           *hmm.Model
}

// transition joins two emitting states, numbered from 0. In an entry or an exit
// the other end is unused.
type transition struct {
	from, to int32
	weight   token
	logProb  float64
}

func (m *Models) topology(model *hmm.Model) *topology {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := m.topologies[model]
	if t == nil {
		t = newTopology(model, m.bank)
		m.topologies[model] = t
	}
	return t
}

func newTopology(model *hmm.Model, bank *gaussian.Bank) *topology {
	t := &topology{model: model}
	for _, state := range model.States {
		number, _ := bank.Index(state)
		t.states = append(t.states, int32(number))
	}
	n := len(model.States)
	logProb := func(i, j int) float64 { return math.Log(float64(max(model.Transitions.At(i, j), 0))) }
	t.teeLogProb = logProb(0, n+1)
	t.tee, t.plain = weight(t.teeLogProb), n == 1 || n == 3
	for i := range n + 1 {
		for j := 1; j <= n+1; j++ {
			if model.Transitions.At(i, j) <= 0 || i == 0 && j > n {
				continue
			}
			t.plain = t.plain && (j == i || j == i+1)
			tr := transition{int32(i - 1), int32(j - 1), weight(logProb(i, j)), logProb(i, j)}
			switch {
			case i == 0:
				t.entries = append(t.entries, tr)
			case j > n:
				t.leaves = append(t.leaves, tr)
			default:
				t.inner = append(t.inner, tr)
			}
		}
	}
	if t.plain = t.plain && len(t.entries)+len(t.inner)+len(t.leaves) == 2*n+1; !t.plain {
		return t
	}
	at := func(i, j int) token { return weight(logProb(i, j)) }
	t.enter, t.stay1 = at(0, 1), at(1, 1)
	if n == 1 {
		t.plainStates = [3]int32{t.states[0], t.states[0], t.states[0]}
		t.leave1, t.next1, t.stay2, t.next2, t.stay3, t.leave3 = at(1, 2), impossible, impossible, 0, impossible, 0
	} else {
		t.plainStates = [3]int32(t.states)
		t.leave1, t.next1, t.stay2, t.next2, t.stay3, t.leave3 = impossible, at(1, 2), at(2, 2), at(2, 3), at(3, 3), at(3, 4)
	}
	return t
}
