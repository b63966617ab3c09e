package hmm

import (
	"fmt"
	"math"
)

// SAT belongs to models from speaker-adaptive training, which expect features that
// are transformed for each speaker. It gives each Gaussian a partner for plain
// features, with which a first pass finds those transforms. It is immutable, and
// copies of a set share it.
type SAT struct {
	byState map[string][]partners
	overall partners // of all Gaussians pooled, for new states
}

type partners struct {
	adapted, plain             *Gaussian
	adaptedWeight, plainWeight float32
}

// NewSAT pairs the Gaussians of a set with those of its first-pass models. The two
// must have the same named states, with as many diagonal Gaussians in one stream.
func NewSAT(set, firstPass *Set) (*SAT, error) {
	if len(set.StreamWidths) != 1 || len(firstPass.StreamWidths) != 1 || set.Dim() != firstPass.Dim() {
		return nil, fmt.Errorf("found streams of %v and %v values, expected one of the same size in both", firstPass.StreamWidths, set.StreamWidths)
	}
	theirs := map[string][]Component{}
	for _, state := range firstPass.States() {
		theirs[state.Name] = state.Streams[0].Components
	}
	s, c := &SAT{byState: map[string][]partners{}}, NewCopier(func(Macro) bool { return false })
	var all []partners
	for _, state := range set.States() {
		own, plain := state.Streams[0].Components, theirs[state.Name]
		if state.Name == "" {
			continue
		} else if len(own) != len(plain) {
			return nil, fmt.Errorf("found %d Gaussians in %s, expected %d", len(plain), state.Name, len(own))
		}
		for i := range own {
			if p := (partners{c.Gaussian(own[i].Gaussian), c.Gaussian(plain[i].Gaussian), own[i].Weight, plain[i].Weight}); isDiagonal(p.adapted) && isDiagonal(p.plain) && p.adaptedWeight > 0 {
				s.byState[state.Name], all = append(s.byState[state.Name], p), append(all, p)
			}
		}
	}
	s.overall = pool(all, set.Dim())
	return s, nil
}

func isDiagonal(g *Gaussian) bool { return g != nil && g.Variance != nil }

// pool averages the means and the variances on each side.
func pool(all []partners, dim int) partners {
	empty := func() *Gaussian { return NewGaussian(make([]float32, dim), make([]float32, dim)) }
	sum, share := partners{empty(), empty(), 1, 1}, 1/float32(len(all))
	for _, p := range all {
		for _, side := range [][2]*Gaussian{{sum.adapted, p.adapted}, {sum.plain, p.plain}} {
			for d := range dim {
				side[0].Mean.Values[d] += share * side[1].Mean.Values[d]
				side[0].Variance.Values[d] += share * side[1].Variance.Values[d]
			}
		}
	}
	return sum
}

// FirstPass returns the models for plain features: a copy of the set with its
// Gaussians' partners in their places, or the set itself if it has no SAT. A Gaussian
// that is new or has changed is moved as the nearest one of its state was.
func (s *Set) FirstPass() *Set {
	if s.SAT == nil {
		return s
	}
	first, done := s.CloneParameters(), map[*Gaussian]bool{}
	first.SAT = nil
	for _, state := range first.States() {
		components, total := state.Streams[0].Components, float32(0)
		for i, c := range components {
			if g := c.Gaussian; isDiagonal(g) && !done[g] && len(g.Mean.Values) == len(s.SAT.overall.plain.Mean.Values) {
				done[g] = true
				s.SAT.nearest(state.Name, g).move(&components[i])
			}
			total += components[i].Weight
		}
		for i := 0; math.Abs(float64(total)-1) > 1e-4 && total > 0 && i < len(components); i++ {
			components[i].Weight /= total
		}
	}
	return first
}

func (s *SAT) nearest(state string, g *Gaussian) partners {
	best, least := s.overall, float32(math.MaxFloat32)
	for _, p := range s.byState[state] {
		var distance float32
		for d, mean := range p.adapted.Mean.Values {
			offset, variance := g.Mean.Values[d]-mean, p.adapted.Variance.Values[d]
			spread := g.Variance.Values[d]/variance - 1
			distance += offset*offset/variance + spread*spread/2
		}
		if distance < least {
			best, least = p, distance
		}
	}
	return best
}

func (p partners) move(c *Component) {
	g := c.Gaussian
	if c.Weight > 0 { // a component with no weight is not written, and the two models must keep in step
		c.Weight = max(p.plainWeight*(c.Weight/p.adaptedWeight), 1e-20)
	}
	mean, variance := make([]float32, len(g.Mean.Values)), make([]float32, len(g.Mean.Values))
	for d := range mean {
		mean[d] = p.plain.Mean.Values[d] + (g.Mean.Values[d] - p.adapted.Mean.Values[d])
		variance[d] = p.plain.Variance.Values[d] * (g.Variance.Values[d] / p.adapted.Variance.Values[d])
	}
	g.Mean, g.Variance, g.GConst = &Vector{Values: mean}, &Vector{Values: variance}, DiagonalGConst(variance)
}
