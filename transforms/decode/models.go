package decode

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Models is a model set prepared for search. Prepare the set again after changing it.
type Models struct {
	set       *hmm.Set
	states    []*hmm.State
	numbers   map[*hmm.State]int32
	gaussians *gaussians    // nil if the scores come from outside
	columns   *stateColumns // set if they come as a matrix
	byName    map[string]*hmm.Model
	inventory func() *inventory
	resolver  func() *hmm.Resolver

	mu         sync.Mutex
	topologies map[*hmm.Model]*topology
}

// NewModelsWithoutGaussians prepares the names, tying and transitions of a set
// for [Decoder.LoadScores]. What its states hold is ignored; they may be empty.
func NewModelsWithoutGaussians(set *hmm.Set) (*Models, error) {
	for _, model := range set.Models {
		if t := model.Transitions; t == nil || t.Size != len(model.States)+2 || len(t.Values) != t.Size*t.Size {
			return nil, fmt.Errorf("model %q has no transition matrix for its %d states", model.Name, len(model.States)+2)
		}
	}
	// A Kaldi model knows its own contexts, and indexing millions of names takes seconds.
	named := *set
	if _, ok := set.Origin.(hmm.ContextTree); ok && set.List != nil && len(set.List.Entries) > 1e5 {
		named.List = nil
	}
	m := &Models{set: set, states: withTreeStates(set).States(), byName: named.Index(), topologies: map[*hmm.Model]*topology{}}
	m.inventory, m.resolver = sync.OnceValue(m.takeInventory), sync.OnceValue(named.NewResolver)
	m.numbers = make(map[*hmm.State]int32, len(m.states))
	for i, state := range m.states {
		m.numbers[state] = int32(i)
	}
	return m, nil
}

// withTreeStates adds a model of the states to which only the set's trees lead.
func withTreeStates(set *hmm.Set) *hmm.Set {
	spare, whole := &hmm.Model{}, *set
	for _, macro := range set.Unused {
		if state, ok := macro.Object.(*hmm.State); ok && set.Trees != nil {
			spare.States = append(spare.States, state)
		}
	}
	whole.Models = append(slices.Clip(set.Models), spare)
	return &whole
}

// States returns the distinct states, as a [Scorer] numbers them: those of
// [hmm.Set.States], and then any to which only the set's trees lead.
func (m *Models) States() []*hmm.State { return slices.Clone(m.states) }

// Set returns the set that was prepared.
func (m *Models) Set() *hmm.Set { return m.set }

// Phones returns the sorted names of the set's phones, without their contexts.
func (m *Models) Phones() []string { return slices.Clone(m.inventory().phones) }

// BasePhones is [Models.Phones] without position marks. A loop of them, from
// [NewPhoneCompiler], has a sixteenth of the contexts.
func (m *Models) BasePhones() []string {
	v := m.inventory()
	var bases []string
	for _, phone := range v.phones {
		if base, _ := lexicon.CutPosition(phone); v.known[base+"_I"] {
			phone = base
		}
		bases = append(bases, phone)
	}
	slices.Sort(bases)
	return slices.Compact(bases)
}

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
	// allContexts marks a set in which every phone is a context, across words too.
	allContexts bool
}

func (m *Models) takeInventory() *inventory {
	v := &inventory{known: map[string]bool{}, dependent: map[string]bool{}, context: map[string]bool{}}
	_, v.allContexts = m.set.Origin.(hmm.ContextTree)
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
		if v.dependent[phone] || v.allContexts {
			v.context[phone] = true
		}
	}
	slices.Sort(v.phones)
	return v
}

// topology is a model as the search needs it.
type topology struct {
	model  *hmm.Model
	states []int32 // indexes of Models.states
	// entries lead into the model, leaves out of it, and tee past it.
	entries, inner, leaves []transition
	tee                    float64
}

// transition joins two emitting states, numbered from 0. In an entry or an exit
// the other end is unused.
type transition struct {
	from, to int32
	logProb  float64
}

// equal reports whether two topologies give the same plan.
func (t *topology) equal(u *topology) bool {
	return t == u || slices.Equal(t.states, u.states) && slices.Equal(t.model.Transitions.Values, u.model.Transitions.Values)
}

func (m *Models) topology(model *hmm.Model) *topology {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := m.topologies[model]
	if t == nil {
		t = newTopology(model, m.numbers)
		m.topologies[model] = t
	}
	return t
}

func newTopology(model *hmm.Model, numbers map[*hmm.State]int32) *topology {
	t := &topology{model: model, tee: math.Inf(-1)}
	for _, state := range model.States {
		t.states = append(t.states, numbers[state])
	}
	n := len(model.States)
	for i := range n + 1 {
		for j := 1; j <= n+1; j++ {
			p := float64(model.Transitions.At(i, j))
			switch tr := (transition{int32(i - 1), int32(j - 1), math.Log(p)}); {
			case !(p > 0):
			case i == 0 && j > n:
				t.tee = tr.logProb
			case i == 0:
				t.entries = append(t.entries, tr)
			case j > n:
				t.leaves = append(t.leaves, tr)
			default:
				t.inner = append(t.inner, tr)
			}
		}
	}
	return t
}
