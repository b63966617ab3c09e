package hmm

import (
	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
)

// AdaptationKind is the kind of data of an [Adaptation].
const AdaptationKind formats.Kind = "transform"

// Adaptation is a file of transforms, base classes or regression trees that
// stands apart from its models.
type Adaptation struct {
	Macros []Macro // in file order
	Binary bool    // whether the file was
}

// DataKind implements [formats.Item].
func (*Adaptation) DataKind() formats.Kind { return AdaptationKind }

// NewAdaptation returns a file's worth of *[Transform], *[BaseClasses],
// *[RegressionTree] or *[InputTransform] values. Whatever else they refer to by
// name is taken to lie in another file.
func NewAdaptation(objects ...Object) *Adaptation {
	a := &Adaptation{}
	for _, o := range objects {
		a.Macros = append(a.Macros, MacroOf(o))
	}
	return a
}

// TransformKind says what a transform acts on.
type TransformKind string

// The kinds of transform, under HTK's names.
const (
	MLLRMean TransformKind = "MLLRMEAN" // means
	MLLRCov  TransformKind = "MLLRCOV"  // covariances, applied to means and features
	MLLRVar  TransformKind = "MLLRVAR"  // diagonal scales of the variances
	CMLLR    TransformKind = "CMLLR"    // features
	SemiTied TransformKind = "SEMIT"
)

// Transform adapts a model set to a speaker (HTK's ~a).
type Transform struct {
	Name string
	// External marks a reference to another file: only Name is set.
	External bool
	// FromTree says that a regression tree chose the classes that share a
	// transform (<ADAPTKIND> TREE rather than BASE).
	FromTree    bool
	BaseClasses *BaseClasses
	Parent      *Transform // applied first; may be nil
	Kind        TransformKind
	Linear      []*Linear
	// Assignment[c] is the number, from 1, in Linear of the transform of base
	// class c+1. Zero means that the class is left alone.
	Assignment []int
}

// Linear is the map x -> Ax + b with a block-diagonal A.
type Linear struct {
	Name string
	Size int     // of the result
	Bias *Vector // may be nil
	// LogDet is HTK's <LOGDET>, which is 2 ln|A| for CMLLR. Zero is not written.
	LogDet float32
	Blocks []*Matrix
	// VarianceFloor is the floor in the space of a semi-tied transform, or nil.
	VarianceFloor *Vector
}

// InputSize returns the size of the vectors that the transform takes.
func (l *Linear) InputSize() int {
	n := 0
	for _, b := range l.Blocks {
		n += b.Cols
	}
	return n
}

// Apply appends Ax + b to dst, which must not overlap x.
func (l *Linear) Apply(dst, x []float32) []float32 {
	at := 0
	for _, b := range l.Blocks {
		for r := range b.Rows {
			var sum float64
			for c, a := range b.Values[r*b.Cols : (r+1)*b.Cols] {
				sum += float64(a) * float64(x[c])
			}
			if l.Bias != nil {
				sum += float64(l.Bias.Values[at])
			}
			dst = append(dst, float32(sum))
			at++
		}
		x = x[b.Cols:]
	}
	return dst
}

// BaseClasses divides a set's Gaussians into classes (HTK's ~b).
type BaseClasses struct {
	Name string
	// External marks a reference to another file: only Name is set.
	External bool
	Mask     string // a pattern for the ID of the sets that it suits
	// Parameters is MIXBASE, MEANBASE or COVBASE.
	Parameters string
	// StreamWidths is given only by some files.
	StreamWidths []int
	// Classes are item lists, such as "{*.state[2-4].mix[1-16]}"; package
	// itemlist finds their members.
	Classes []string
}

// RegressionTree groups base classes, so that those with little data can share
// a transform (HTK's ~r).
type RegressionTree struct {
	Name        string
	BaseClasses *BaseClasses
	Nodes       []RegressionNode // in file order; the root has Number 1
}

// RegressionNode has either children or base classes.
type RegressionNode struct {
	Number   int
	Children []int // node numbers
	Classes  []int // base class numbers, from 1
}

// InputTransform is applied to features before any model sees them (HTK's ~j).
type InputTransform struct {
	Name string
	// External marks a reference to another file: only Name is set.
	External    bool
	Mask        string
	FeatureKind feature.Kind
	// BeforeQualifiers applies the transform to the static coefficients, before
	// differences are taken (<PREQUAL>).
	BeforeQualifiers bool
	Linear           *Linear
}
