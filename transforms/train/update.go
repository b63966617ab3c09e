package train

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Parameters is a choice among the kinds of parameter.
type Parameters uint8

// The kinds of parameter.
const (
	Means Parameters = 1 << iota
	Variances
	Weights
	Transitions
	AllParameters = Means | Variances | Weights | Transitions
)

// ParseParameters reads HTK's letters: m, v, w and t.
func ParseParameters(letters string) (Parameters, error) {
	var p Parameters
	for _, letter := range letters {
		at := strings.IndexRune("mvwt", letter)
		if at < 0 {
			return 0, fmt.Errorf("found %q, expected m (means), v (variances), w (weights) or t (transitions)", letter)
		}
		p |= 1 << at
	}
	return p, nil
}

// MinWeight is the mixture weight at or below which a component is dropped.
const MinWeight = 1e-5

// Update controls [Statistics.Update].
type Update struct {
	Parameters Parameters
	// Prior is τ of MAP estimation: the number of frames that the present
	// parameters count for. With 0 the estimate is by maximum likelihood.
	Prior float64
	// WeightPrior, if above 0, is the number of frames that a state's present
	// weights count for. Otherwise they count for Prior times the number of
	// dimensions, as in HTK.
	WeightPrior float64
	// MinExamples is how often a model must occur to be updated. A tied
	// parameter is updated if any of its models is.
	MinExamples int
	// MinOccupancy is the number of frames that a mean or variance needs.
	MinOccupancy float64
	// VarianceFloor applies to streams for which the set has no floor of its own.
	VarianceFloor float64
	// FloorPercentile, if above 0, afterwards raises each variance to this
	// percentile of its dimension's variances.
	FloorPercentile float64
	WeightFloor     float64
}

// Report says what an update could not estimate freely.
type Report struct {
	// Rare are the models that had too few examples.
	Rare []*hmm.Model
	// FlooredVariances counts floored values, and FlooredGaussians their owners.
	FlooredVariances, FlooredGaussians int
	// Degenerate counts Gaussians that kept old variances because their frames
	// were too few to give any, and no floor applied.
	Degenerate int
	// Dropped counts components whose weight fell to 0.
	Dropped int
}

// ErrNoSpeech reports statistics to which no utterance contributed.
var ErrNoSpeech = errors.New("no utterance could be aligned, so there is nothing to estimate from")

// Update changes the set's parameters to fit the statistics. Tying is kept. On
// an error nothing has changed. Call it once: the next pass needs new statistics.
func (s *Statistics) Update(u Update) (Report, error) {
	if err := s.check(u); err != nil {
		return Report{}, err
	}
	var report Report
	states, matrices := make([]bool, s.bank.Len()), make([]bool, len(s.matrices))
	for _, m := range s.set.Models {
		if s.Examples(m) < u.MinExamples {
			report.Rare = append(report.Rare, m)
			continue
		}
		matrices[s.models[m].matrix] = true
		for _, state := range s.models[m].states {
			states[state] = true
		}
	}
	for i, m := range s.matrices {
		if matrices[i] && u.Parameters&Transitions != 0 {
			updateTransitions(m, s.sums.Transitions[i], u.Prior)
		}
	}
	live, streams := make([]bool, len(s.gaussians)), len(s.set.StreamWidths)
	for i, members := range s.members {
		if !states[i/streams] {
			continue
		}
		mixture := &s.bank.State(i / streams).Streams[i%streams]
		if u.Parameters&Weights != 0 {
			report.Dropped += updateWeights(mixture, s.sums.Mixtures[i], s.set.StreamWidths[i%streams], u)
		}
		for j, number := range members {
			if number >= 0 && (mixture.Components[j].Weight > MinWeight || mixture.Pool != "") {
				live[number] = true
			}
		}
	}
	s.updateGaussians(live, u, &report)
	return report, nil
}

func (s *Statistics) check(u Update) error {
	switch {
	case !(u.Prior >= 0 && u.MinOccupancy >= 0 && u.WeightPrior >= 0 && u.VarianceFloor >= 0 && u.WeightFloor >= 0) || math.IsInf(u.Prior+u.WeightPrior+u.VarianceFloor, 0):
		return errors.New("the prior and the floors must be finite and not negative")
	case !(u.FloorPercentile >= 0 && u.FloorPercentile < 100):
		return fmt.Errorf("found the percentile %g, expected one from 0 to below 100", u.FloorPercentile)
	case s.sums.Frames == 0:
		return ErrNoSpeech
	}
	for _, counts := range s.sums.Mixtures {
		if u.Parameters&Weights != 0 && u.WeightFloor*float64(len(counts)) > 1 {
			return fmt.Errorf("the weight floor %g is too high for a mixture of %d", u.WeightFloor, len(counts))
		}
	}
	for i, floor := range s.set.VarianceFloors {
		if floor != nil && i < len(s.set.StreamWidths) && len(floor.Values) != s.set.StreamWidths[i] {
			return fmt.Errorf("the variance floor of stream %d has %d values, expected %d", i+1, len(floor.Values), s.set.StreamWidths[i])
		}
	}
	for _, c := range s.gaussians {
		if u.Parameters&Variances != 0 && !diagonal(c.Gaussian) && c.Covariance != hmm.Full {
			return errors.New("only diagonal and full covariances can be estimated; leave the variances out of the update")
		}
	}
	return nil
}

func updateTransitions(m *hmm.Transitions, counts []float64, prior float64) {
	estimate := make([]float64, m.Size)
	for i := range m.Size - 1 {
		row := m.Row(i)
		for j, p := range row {
			// With other models aligning, a count may lack an arc here.
			if estimate[j] = 0; p > 0 {
				estimate[j] = counts[i*m.Size+j] + prior*float64(p)
			}
		}
		if sum := total(estimate); sum > 0 && total(counts[i*m.Size:][:m.Size]) > 0 {
			for j, e := range estimate {
				row[j] = float32(e / sum)
			}
		}
	}
}

// discreteScale turns a log probability into a stored discrete one.
const discreteScale = -2371.8

// updateWeights returns the number of components that it dropped.
func updateWeights(m *hmm.Mixture, counts []float64, width int, u Update) (dropped int) {
	if total(counts) == 0 {
		return 0
	}
	weights := make([]float64, len(counts))
	for i, count := range counts {
		var old float64
		if len(m.Discrete) > 0 {
			old = math.Exp(float64(m.Discrete[i]) / discreteScale)
		} else {
			old = float64(m.Components[i].Weight)
		}
		if u.WeightPrior > 0 {
			weights[i] = count + u.WeightPrior*old
		} else { // the mode under a Dirichlet prior
			weights[i] = count + max(u.Prior*float64(width)*old-1, 0)
		}
	}
	normalise(weights, u.WeightFloor, func(i int) bool { return len(m.Discrete) > 0 || m.Components[i].Gaussian != nil })
	for i, w := range weights {
		switch {
		case len(m.Discrete) == 0:
			c := &m.Components[i]
			if c.Weight = float32(w); w == 0 && c.Gaussian != nil && m.Pool == "" {
				c.Gaussian = nil
				dropped++
			}
		case w == 0:
			m.Discrete[i] = math.MaxInt16
		default:
			m.Discrete[i] = int16(min(discreteScale*math.Log(w), math.MaxInt16))
		}
	}
	return dropped
}

// normalise turns counts into weights, none of those that exist below the floor.
func normalise(weights []float64, floor float64, exists func(int) bool) {
	sum, free, floored := total(weights), 0.0, 0.0
	for i := range weights {
		if weights[i] /= sum; weights[i] <= MinWeight {
			weights[i] = 0
		}
		if weights[i] > floor {
			free += weights[i]
		} else if exists(i) {
			floored += floor
		}
	}
	for i, w := range weights {
		if w > floor {
			weights[i] = w * (1 - floored) / free
		} else if exists(i) {
			weights[i] = floor
		}
	}
}
