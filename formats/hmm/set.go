// Package hmm holds sets of hidden Markov models, the same for HTK and Kaldi.
//
// Sharing is by pointer: a tied state, Gaussian, vector or transition matrix is
// one object, and its Name is its macro name. An object used in one place only
// may have no name.
package hmm

import (
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
)

// DataKind is the kind of data of a [Set].
const DataKind formats.Kind = "model"

// Set is an acoustic model.
type Set struct {
	ID           string
	FeatureKind  feature.Kind
	StreamWidths []int // their sum is the size of an observation
	Covariance   CovarianceKind

	// Models are the physical models, in file order.
	Models []*Model
	// List is the HMM list or tied list, or nil if none was given.
	List *List
	// Trees are the decision trees that tie the states, or nil.
	Trees *Trees
	// VarianceFloors has one vector for each stream (HTK's varFloorN), or none.
	VarianceFloors []*Vector
	// Origin is what the codec needs to write the set back in its own terms.
	Origin Origin
	// SAT is nil unless the models take features that are transformed for each speaker.
	SAT *SAT

	// Duration says what the models' duration vectors mean.
	Duration DurationKind
	// Nuisance is the number of dimensions that a projection removed (HTK's <PROJSIZE>).
	Nuisance int
	// InputTransform is applied to every observation, or is nil.
	InputTransform *InputTransform
	// ParentTransform is the semi-tied transform of the models, or nil.
	ParentTransform *Transform
	// Unused are the macros that nothing referred to when the set was read.
	Unused []Macro
	// Sources are the MMFs that the set came from. Copies of a set share them.
	Sources []Source
}

// DurationKind names the family of the duration distributions.
type DurationKind uint8

// The kinds of duration model.
const (
	NoDuration DurationKind = iota
	PoissonDuration
	GammaDuration
	RelativeDuration
	GeneralDuration
)

// Source records how one file was laid out, so that it can be written back.
type Source struct {
	Path   string
	Binary bool
	// OneModel marks a file that was found by its model's name.
	OneModel bool
	// NoOptions and NoCovariance say that the file left out all the global
	// options, or the kind of covariance.
	NoOptions, NoCovariance bool
	// BareFloors says that variance floors were spelt as HCompV spells them.
	BareFloors bool
	// WideExponents says that exponents had three digits, as on Windows.
	WideExponents bool
	Macros        []MacroName // in order of definition
}

// Origin is structure of a model file that transforms need not understand,
// such as Kaldi's transition model. It is immutable, and copies of a set share it.
type Origin interface {
	// Format names the codec that made it.
	Format() string
}

// ContextTree is an [Origin] that ties states by a tree of its own. Every phone
// is then a context, across words too, and every context has a model.
type ContextTree interface {
	Origin
	// Physical returns the name of the model for a phone in context.
	Physical(logical string) (string, bool)
}

// DataKind implements [formats.Item].
func (*Set) DataKind() formats.Kind { return DataKind }

// Dim returns the size of an observation.
func (s *Set) Dim() int {
	n := 0
	for _, w := range s.StreamWidths {
		n += w
	}
	return n
}

// Index maps every model name to its model, the list's logical names included.
func (s *Set) Index() map[string]*Model {
	var entries []ListEntry
	if s.List != nil {
		entries = s.List.Entries
	}
	index := make(map[string]*Model, max(len(s.Models), len(entries)))
	for _, m := range s.Models {
		index[m.Name] = m
	}
	// A logical name may hide a physical one, so look them all up first.
	found := make([]*Model, len(entries))
	for i, e := range entries {
		found[i] = index[e.Physical]
	}
	for i, m := range found {
		if m != nil {
			index[entries[i].Logical] = m
		}
	}
	return index
}

// States returns each distinct state once, in order of first use.
func (s *Set) States() []*State {
	seen := map[*State]bool{}
	var states []*State
	for _, m := range s.Models {
		for _, st := range m.States {
			if !seen[st] {
				seen[st] = true
				states = append(states, st)
			}
		}
	}
	return states
}

// SplitContext splits a name such as "a-b+c". A missing context is empty.
func SplitContext(name string) (left, centre, right string) {
	centre = name
	if i := strings.IndexByte(centre, '-'); i > 0 && i < len(centre)-1 {
		left, centre = centre[:i], centre[i+1:]
	}
	if i := strings.LastIndexByte(centre, '+'); i > 0 && i < len(centre)-1 {
		centre, right = centre[:i], centre[i+1:]
	}
	return left, centre, right
}

// Centre returns the centre phone of a model name.
func Centre(name string) string {
	_, centre, _ := SplitContext(name)
	return centre
}

// JoinContext is the inverse of [SplitContext].
func JoinContext(left, centre, right string) string {
	if left != "" {
		centre = left + "-" + centre
	}
	if right != "" {
		centre += "+" + right
	}
	return centre
}
