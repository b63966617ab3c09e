package train

import (
	"errors"
	"math"

	"github.com/accentkit/accentkit/formats/hmm"
)

// Discrimination controls [Statistics.Discriminate].
type Discrimination struct {
	// Damping is E: the old parameters count for E times the competing
	// occupancy, so a larger value takes smaller steps. 2 is usual.
	Damping float64
	// Smoothing is τ of I-smoothing: the number of frames of the
	// maximum-likelihood estimate that each Gaussian is given.
	Smoothing float64
}

// Discriminate moves the means and variances towards the speech of the
// transcripts and away from that of competing hypotheses, whose statistics were
// gathered on the same set. It is one step of maximum mutual information by the
// extended Baum-Welch update (HTK Book, chapter 10). Gaussians with a full
// covariance or with shared parameters are refused.
func (s *Statistics) Discriminate(competing *Statistics, d Discrimination) error {
	if competing.set != s.set || !(d.Damping > 0 && d.Smoothing >= 0) {
		return errors.New("discriminative training needs two statistics of one set, a positive damping and no negative smoothing")
	}
	owners := map[*hmm.Vector]*hmm.Gaussian{}
	floors := map[*hmm.Gaussian][]float32{}
	for _, state := range s.set.States() {
		for stream, mixture := range state.Streams {
			for _, c := range mixture.Components {
				g := c.Gaussian
				if g == nil || owners[g.Mean] == g {
					continue
				}
				if g.Variance == nil || owners[g.Mean] != nil || owners[g.Variance] != nil {
					return errors.New("discriminative training needs diagonal Gaussians that own their means and variances")
				}
				owners[g.Mean], owners[g.Variance], floors[g] = g, g, nil
				if stream < len(s.set.VarianceFloors) && s.set.VarianceFloors[stream] != nil {
					floors[g] = s.set.VarianceFloors[stream].Values
				}
			}
		}
	}
	for g, floor := range floors {
		d.update(g, s.Moments(g), competing.Moments(g), floor)
	}
	return nil
}

func (d Discrimination) update(g *hmm.Gaussian, right, wrong Moments, floor []float32) {
	if right.Occupancy < 1 {
		return
	}
	// The sums are taken about the old mean, which simplifies the update.
	mean, variance := g.Mean.Values, g.Variance.Values
	first, second := make([]float64, len(mean)), make([]float64, len(mean))
	add := func(m Moments, weight float64) {
		for i := range m.Mean {
			offset := m.Mean[i] - float64(mean[i])
			first[i] += weight * offset
			second[i] += weight * (m.Variance[i] + offset*offset)
		}
	}
	add(right, right.Occupancy+d.Smoothing)
	add(wrong, -wrong.Occupancy)
	count := right.Occupancy + d.Smoothing - wrong.Occupancy

	// D is at least twice the value at which a variance would reach zero.
	damping := d.Damping * wrong.Occupancy
	for i, v := range variance {
		a, b, c := float64(v), second[i]+count*float64(v), second[i]*count-first[i]*first[i]
		damping = max(damping, (-b+math.Sqrt(max(b*b-4*a*c, 0)))/a)
	}
	for i, v := range variance {
		step := first[i] / (count + damping)
		mean[i] += float32(step)
		variance[i] = max(float32((second[i]+damping*float64(v))/(count+damping)-step*step), v/4)
		if floor != nil {
			variance[i] = max(variance[i], floor[i])
		}
	}
	g.GConst = hmm.DiagonalGConst(variance)
}
