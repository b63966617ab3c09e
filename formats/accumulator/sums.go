// Package accumulator holds the sums that one pass of training gathers, so that
// a pass can be split across machines.
//
// Models, transition matrices, states and Gaussians are numbered in order of
// first use in the model set, and one that is tied counts once.
package accumulator

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
)

// DataKind is the kind of data of [Sums].
const DataKind formats.Kind = "accumulator"

// Sums are sufficient statistics of some speech under one model set.
//
// Each utterance contributes a multiple of 2⁻²⁶ to a sum. Additions are
// therefore exact, and their order is immaterial, while sums stay below 2²⁷:
// about 370 hours of speech in one state.
type Sums struct {
	// Model is a checksum of the model set, to whose parameters the sums refer.
	Model         string  `json:"model"`
	Utterances    int64   `json:"utterances"`
	Frames        int64   `json:"frames"`
	LogLikelihood float64 `json:"log_likelihood"`
	// Examples counts the labels of each physical model.
	Examples []int64 `json:"examples"`
	// Transitions has the expected counts of each matrix, row after row.
	Transitions [][]float64 `json:"transitions"`
	// Mixtures has, for each stream of each state, the occupancy of each
	// component or codebook entry.
	Mixtures  [][]float64 `json:"mixtures"`
	Gaussians []Gaussian  `json:"gaussians"`
}

// Gaussian holds sums over frames of γ, γz and γz², where γ is a Gaussian's
// posterior and z is the frame less its mean, over its standard deviation.
// A Gaussian that saw no speech has none.
type Gaussian struct {
	Occupancy float64   `json:"occupancy,omitempty"`
	First     []float64 `json:"first,omitempty"`
	// Second is the diagonal of Σ γzzᵀ, or its lower triangle row after row.
	Second []float64 `json:"second,omitempty"`
}

// DataKind implements [formats.Item].
func (*Sums) DataKind() formats.Kind { return DataKind }

// Add adds other sums of the same model set. On an error nothing has changed.
func (s *Sums) Add(other *Sums) error {
	if s.Model != other.Model {
		return errors.New("the sums were gathered with other models; give the model files that the pass started from")
	}
	if !s.sameShape(other) {
		return errors.New("the sums differ in shape; gather all of them with the same models and method")
	}
	s.Utterances += other.Utterances
	s.Frames += other.Frames
	s.LogLikelihood += other.LogLikelihood
	add(s.Examples, other.Examples)
	for i, row := range other.Transitions {
		add(s.Transitions[i], row)
	}
	for i, row := range other.Mixtures {
		add(s.Mixtures[i], row)
	}
	for i, from := range other.Gaussians {
		to := &s.Gaussians[i]
		to.Occupancy += from.Occupancy
		if len(to.First) == 0 {
			to.First, to.Second = slices.Clone(from.First), slices.Clone(from.Second)
		} else if len(from.First) > 0 {
			add(to.First, from.First)
			add(to.Second, from.Second)
		}
	}
	return nil
}

func (s *Sums) sameShape(other *Sums) bool {
	sameLength := func(a, b []float64) bool { return len(a) == len(b) }
	return len(s.Examples) == len(other.Examples) &&
		slices.EqualFunc(s.Transitions, other.Transitions, sameLength) &&
		slices.EqualFunc(s.Mixtures, other.Mixtures, sameLength) &&
		slices.EqualFunc(s.Gaussians, other.Gaussians, func(a, b Gaussian) bool {
			return len(a.First) == 0 || len(b.First) == 0 || sameLength(a.First, b.First) && sameLength(a.Second, b.Second)
		})
}

func add[T int64 | float64](to, from []T) {
	for i, v := range from {
		to[i] += v
	}
}

// largest bounds a sum that is read, so that adding and squaring cannot overflow.
const largest = 1e100

// Validate returns the first thing that no pass could have gathered.
func (s *Sums) Validate() error {
	if s.Utterances < 0 || s.Frames < 0 || slices.ContainsFunc(s.Examples, func(n int64) bool { return n < 0 }) {
		return errors.New("found a negative number of utterances, frames or examples")
	}
	huge := func(v float64) bool { return !(math.Abs(v) < largest) }
	noCount := func(v float64) bool { return v < 0 || huge(v) }
	for i, row := range s.Transitions {
		if slices.ContainsFunc(row, noCount) {
			return fmt.Errorf("transition matrix %d has a count that is negative or out of range", i+1)
		}
	}
	for i, row := range s.Mixtures {
		if slices.ContainsFunc(row, noCount) {
			return fmt.Errorf("mixture %d has an occupancy that is negative or out of range", i+1)
		}
	}
	for i, g := range s.Gaussians {
		switch n := len(g.First); {
		case noCount(g.Occupancy) || slices.ContainsFunc(g.First, huge) || slices.ContainsFunc(g.Second, huge):
			return fmt.Errorf("the sums of Gaussian %d are out of range", i+1)
		case len(g.Second) != n && len(g.Second) != n*(n+1)/2 || (n == 0) != (g.Occupancy == 0):
			return fmt.Errorf("the sums of Gaussian %d do not fit: occupancy %g, %d first and %d second moments", i+1, g.Occupancy, n, len(g.Second))
		}
	}
	return nil
}

// Check implements [formats.Checker].
func (s *Sums) Check(report func(formats.Problem)) {
	if err := s.Validate(); err != nil {
		report(formats.Problem{Severity: formats.Fault, Code: "accumulator", Message: err.Error(), Remedy: "gather the sums again"})
	} else if s.Frames == 0 {
		report(formats.Problem{Severity: formats.Warning, Code: "accumulator", Message: "the sums cover no speech"})
	}
}

// Summarise implements [formats.Summariser].
func (s *Sums) Summarise(to *formats.Summary) {
	to.Note("model_checksum", s.Model)
	to.Add("utterances", float64(s.Utterances))
	to.Add("frames", float64(s.Frames))
	to.Add("log_likelihood", s.LogLikelihood)
	to.Add("models", float64(len(s.Examples)))
	to.Add("gaussians", float64(len(s.Gaussians)))
}

// Compare implements [formats.Comparer].
func (s *Sums) Compare(item formats.Item, c *formats.Comparison) {
	other, ok := item.(*Sums)
	if !ok || s.Model != other.Model || !s.sameShape(other) {
		c.Differ("the sums belong to different models or methods")
		return
	}
	if s.Utterances != other.Utterances || s.Frames != other.Frames || !slices.Equal(s.Examples, other.Examples) {
		c.Differ("the speech differs: %d utterances of %d frames against %d of %d", s.Utterances, s.Frames, other.Utterances, other.Frames)
	}
	if !c.Close(s.LogLikelihood, other.LogLikelihood) {
		c.Differ("log likelihood: %g against %g", s.LogLikelihood, other.LogLikelihood)
	}
	compare := func(what string, i int, a, b []float64) {
		if !slices.EqualFunc(a, b, c.Close) {
			c.Differ("the sums of %s %d differ", what, i+1)
		}
	}
	for i, row := range s.Transitions {
		compare("transition matrix", i, row, other.Transitions[i])
	}
	for i, row := range s.Mixtures {
		compare("mixture", i, row, other.Mixtures[i])
	}
	flat := func(g Gaussian) []float64 { return slices.Concat([]float64{g.Occupancy}, g.First, g.Second) }
	for i, g := range s.Gaussians {
		compare("Gaussian", i, flat(g), flat(other.Gaussians[i]))
	}
}
