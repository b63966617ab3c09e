package decode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/gaussian"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// Models is a model set prepared for search. Prepare the set again after changing it.
type Models struct {
	set       *hmm.Set
	adapted   *mllr.Adapted // may be nil
	bank      *gaussian.Bank
	byName    map[string]*hmm.Model
	inventory func() *inventory
	resolver  func() *hmm.Resolver

	mu         sync.Mutex
	topologies map[*hmm.Model]*topology
}

// NewModels prepares a set. Its own input and semi-tied transforms, if it has
// any, are applied to each utterance.
func NewModels(set *hmm.Set) (*Models, error) {
	if set.ParentTransform == nil {
		return newModels(set, nil)
	}
	adapted, err := mllr.Apply(set, nil)
	if err != nil {
		return nil, err
	}
	return NewAdaptedModels(adapted)
}

// NewAdaptedModels prepares a set under a speaker's transforms.
func NewAdaptedModels(adapted *mllr.Adapted) (*Models, error) { return newModels(adapted.Set, adapted) }

func newModels(set *hmm.Set, adapted *mllr.Adapted) (*Models, error) {
	if t := set.InputTransform; t != nil && (t.Linear == nil || t.BeforeQualifiers) {
		return nil, fmt.Errorf("the input transform %q is not loaded, or has <PREQUAL>, which is not supported", t.Name)
	}
	// Trees may lead to states that no listed model has.
	spare, whole := &hmm.Model{}, *set
	for _, macro := range set.Unused {
		if state, ok := macro.Object.(*hmm.State); ok && set.Trees != nil {
			spare.States = append(spare.States, state)
		}
	}
	whole.Models = append(slices.Clip(set.Models), spare)
	var viewOf func(*hmm.Gaussian) int
	if adapted != nil {
		viewOf = adapted.View
	}
	bank, err := gaussian.CompileViews(&whole, viewOf)
	if err != nil {
		return nil, err
	}
	for _, model := range set.Models {
		if t := model.Transitions; t == nil || t.Size != len(model.States)+2 || len(t.Values) != t.Size*t.Size {
			return nil, fmt.Errorf("model %q has no transition matrix for its %d states", model.Name, len(model.States)+2)
		}
	}
	// A Kaldi model knows its own contexts, and indexing millions of names takes seconds.
	named := *set
	if _, ok := set.Origin.(interface{ Physical(string) (string, bool) }); ok && set.List != nil && len(set.List.Entries) > 1e5 {
		named.List = nil
	}
	m := &Models{set: set, adapted: adapted, bank: bank, byName: named.Index(), topologies: map[*hmm.Model]*topology{}}
	m.inventory, m.resolver = sync.OnceValue(m.takeInventory), sync.OnceValue(named.NewResolver)
	return m, nil
}

// views returns the features as the Gaussians see them.
func (m *Models) views(features *feature.Matrix) ([]*feature.Matrix, error) {
	if t := m.set.InputTransform; t != nil {
		if features.Dim != t.Linear.InputSize() {
			return nil, fmt.Errorf("the features have %d values a frame, but the input transform %q takes %d", features.Dim, t.Name, t.Linear.InputSize())
		}
		moved := &feature.Matrix{Kind: features.Kind, Dim: t.Linear.Size, Values: make([]float32, 0, features.Frames()*t.Linear.Size)}
		for frame := range features.Frames() {
			moved.Values = t.Linear.Apply(moved.Values, features.Frame(frame))
		}
		features = moved
	}
	if m.adapted != nil {
		return m.adapted.Views(features), nil
	}
	return []*feature.Matrix{features}, nil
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
	model  *hmm.Model
	states []int32 // numbers in the bank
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
		t = newTopology(model, m.bank)
		m.topologies[model] = t
	}
	return t
}

func newTopology(model *hmm.Model, bank *gaussian.Bank) *topology {
	t := &topology{model: model, tee: math.Inf(-1)}
	for _, state := range model.States {
		number, _ := bank.Index(state)
		t.states = append(t.states, int32(number))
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
