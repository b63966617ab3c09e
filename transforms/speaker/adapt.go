// Package speaker adapts a model set to the speech of one speaker, or of a
// group, in passes of packages train and mllr. It also estimates the weights of
// Witt and Young's linear model combination, which measure accent strength.
package speaker

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/bilingual"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/train"
)

// leastForML is the number of frames below which ML, having no prior, leaves a
// Gaussian as it is.
const leastForML = 10

// Method is a way to adapt.
type Method string

// The methods.
const (
	MAP   Method = "map"   // move each parameter as far as its own speech warrants
	ML    Method = "ml"    // maximum-likelihood re-estimation
	MLLR  Method = "mllr"  // linear transforms of the means
	CMLLR Method = "cmllr" // linear transforms of the features
	LMC   Method = "lmc"   // move the means towards those of the first language
)

// Recipe says how to adapt. Start from [DefaultRecipe].
type Recipe struct {
	// Methods apply in turn. LMC can only be the first, and CMLLR the only one.
	Methods []Method
	// Passes is the number of passes of each method. Those of MAP and ML build
	// on each other; the others estimate afresh, from better alignments.
	Passes int
	Gather train.Options
	// Update controls MAP, and ML, which ignores the priors.
	Update train.Update
	// Transform controls MLLR and CMLLR. The method sets its Kind.
	Transform mllr.Options
	// WeightPrior, if above 0, has MLLR and LMC re-estimate the mixture weights
	// too, the old ones counting for this many frames in each state.
	WeightPrior float64
	// Shifts are LMC's directions, from bilingual.Shifts on the set to adapt.
	Shifts []bilingual.Shift
	// PerDimension gives LMC a weight for each dimension.
	PerDimension bool
	// PerState gives each state its own weights, if it has the speech for them.
	// With PerDimension they are the diagonal of Witt and Young's matrix for that state.
	PerState bool
}

// LightWeightPrior lets mixture weights follow a few sentences.
const LightWeightPrior = 20

// DefaultRecipe returns settings that suit the methods. MAP alone is set for
// minutes or hours of speech, and MLLR with MAP for a few sentences.
func DefaultRecipe(methods ...Method) Recipe {
	r := Recipe{
		Methods: methods, Passes: 4,
		Gather:    train.Options{Pruning: train.Pruning{Beam: 250, Step: 250, Limit: 1000}},
		Update:    train.Update{Parameters: train.Means | train.Variances | train.Weights, Prior: 10, WeightFloor: 2 * train.MinWeight},
		Transform: mllr.Options{MinOccupancy: 200, Prior: 500},
	}
	if slices.Contains(methods, MLLR) || slices.Contains(methods, CMLLR) {
		r.Passes = 2
	}
	if slices.Contains(methods, MLLR) && slices.Contains(methods, MAP) {
		r.Update.Parameters = train.Means | train.Weights
		r.WeightPrior, r.Update.WeightPrior = LightWeightPrior, LightWeightPrior
	}
	return r
}

// Validate reports a choice of methods that cannot work.
func (r Recipe) Validate() error {
	if len(r.Methods) == 0 || r.Passes < 1 {
		return errors.New("adaptation needs a method and at least one pass")
	}
	for i, m := range r.Methods {
		switch {
		case !slices.Contains([]Method{MAP, ML, MLLR, CMLLR, LMC}, m):
			return fmt.Errorf("found the method %q, expected map, mllr, cmllr, ml or lmc", m)
		case m == CMLLR && len(r.Methods) > 1:
			return errors.New("cmllr transforms the features, so it does not combine with another method")
		case m == LMC && i > 0:
			return errors.New("lmc must be the first method")
		}
	}
	return nil
}

// TransformOnly reports whether a transform of the original models describes
// the whole result.
func (r Recipe) TransformOnly() bool {
	return len(r.Methods) == 1 && (r.Methods[0] == CMLLR || r.Methods[0] == MLLR && r.WeightPrior == 0)
}

// Result is an adapted recogniser.
type Result struct {
	// Set is the adapted models; it is nil after CMLLR, which needs Transform.
	Set *hmm.Set
	// Transform is that of the last method, if that was MLLR or CMLLR.
	Transform *hmm.Transform
	// Combination is set if LMC was among the methods.
	Combination *Combination
	// Report is that of the last update by MAP or ML.
	Report train.Report

	Utterances, Frames int64
	// LogLikelihoods has the mean for a frame at the start of each pass.
	LogLikelihoods []float64

	adapted *mllr.Adapted
}

// Adapt adapts a copy of the set to utterances that can be read repeatedly.
func Adapt(set *hmm.Set, utterances iter.Seq2[train.Utterance, error], r Recipe) (*Result, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	result := &Result{Set: set}
	for _, method := range r.Methods {
		start, aligned := result.Set, utterances
		for range r.Passes {
			pass, err := NewPass(start, method, r)
			if err != nil {
				return nil, err
			}
			if err := pass.Statistics.Gather(aligned, r.Gather); err != nil {
				return nil, err
			}
			if err := pass.estimate(result); err != nil {
				return nil, err
			}
			if method == MAP || method == ML {
				start = result.Set
			} else {
				aligned = alignedBy(utterances, result.adapted)
			}
		}
	}
	return result, nil
}

// Unadapted returns a result that changes nothing, in the form that the recipe
// gives, for a speaker with no usable speech.
func Unadapted(set *hmm.Set, r Recipe) (*Result, error) {
	result := &Result{Set: set}
	if !r.TransformOnly() {
		return result, nil
	}
	p, err := NewPass(set, r.Methods[0], r)
	if err == nil {
		result.Transform, err = mllr.Estimate(p.set, p.Statistics, p.recipe.Transform)
	}
	return result, err
}

func alignedBy(utterances iter.Seq2[train.Utterance, error], adapted *mllr.Adapted) iter.Seq2[train.Utterance, error] {
	return func(yield func(train.Utterance, error) bool) {
		for u, err := range utterances {
			if u.Input = adapted; !yield(u, err) {
				return
			}
		}
	}
}

// Pass is one pass of one method, for callers that gather the statistics
// themselves, or add those of other processes.
type Pass struct {
	Statistics *train.Statistics

	original, set *hmm.Set
	method        Method
	recipe        Recipe
}

// NewPass starts a pass on a copy of the set.
func NewPass(set *hmm.Set, method Method, r Recipe) (_ *Pass, err error) {
	if r.Transform.Kind = hmm.MLLRMean; method == CMLLR {
		r.Transform.Kind = hmm.CMLLR
	}
	p := &Pass{original: set, set: set.CloneParameters(), method: method, recipe: r}
	p.Statistics, err = r.Transform.NewStatistics(p.set)
	return p, err
}

// Estimate ends the pass.
func (p *Pass) Estimate() (*Result, error) {
	result := &Result{}
	return result, p.estimate(result)
}

func (p *Pass) estimate(result *Result) (err error) {
	sums, r := p.Statistics.Sums(), p.recipe
	if sums.Frames == 0 {
		return train.ErrNoSpeech
	}
	result.Utterances, result.Frames = sums.Utterances, sums.Frames
	result.LogLikelihoods = append(result.LogLikelihoods, sums.LogLikelihood/float64(sums.Frames))
	result.Set, result.Transform = p.set, nil
	switch p.method {
	case ML, MAP:
		if p.method == ML {
			r.Update.Prior, r.Update.WeightPrior, r.Update.MinOccupancy = 0, 0, max(r.Update.MinOccupancy, leastForML)
		}
		result.Report, err = p.Statistics.Update(r.Update)
		return err
	case LMC:
		result.Combination, err = p.combine()
	default:
		result.Transform, err = mllr.Estimate(p.set, p.Statistics, r.Transform)
	}
	if err == nil && r.WeightPrior > 0 && p.method != CMLLR {
		_, err = p.Statistics.Update(train.Update{Parameters: train.Weights, WeightPrior: r.WeightPrior, WeightFloor: 2 * train.MinWeight})
	}
	if err == nil {
		result.adapted, err = mllr.Apply(p.set, result.Transform)
	}
	if result.Set = nil; err == nil && p.method != CMLLR {
		result.Set = result.adapted.Set
	}
	return err
}
