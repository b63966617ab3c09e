package bilingual

import (
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/transforms/mixture"
)

// Pairing says which source components a target component moves towards. The
// order of components in a file is arbitrary, so it is never used.
type Pairing string

const (
	// ByTransport moves it towards the components to which the optimal
	// transport plan sends its weight, so the mixture's mean moves exactly as a
	// single Gaussian's would.
	ByTransport Pairing = "transport"
	// ByNearest moves it towards the nearest component.
	ByNearest Pairing = "nearest"
)

// CombineOptions control [Combine].
type CombineOptions struct {
	// Weights is the diagonal of B: one number, or one for each dimension.
	Weights []float64
	// Pairing is ByTransport if empty.
	Pairing Pairing
}

// Combine moves each mean μ to μ + B(source mean − μ) (the paper's equation 1).
func Combine(target, source *hmm.Set, m Map, opts CombineOptions) (*hmm.Set, Report, error) {
	weights := opts.Weights
	if len(weights) == 1 {
		weights = slices.Repeat(weights, target.Dim())
	}
	if len(weights) != target.Dim() {
		return nil, Report{}, fmt.Errorf("found %d weights, expected one or %d, the size of the features", len(weights), target.Dim())
	}
	for _, w := range weights {
		if err := checkWeight(w); err != nil {
			return nil, Report{}, err
		}
	}
	set := target.Clone()
	shifts, report, err := Shifts(set, source, m, opts.Pairing)
	if err != nil {
		return nil, Report{}, err
	}
	for _, shift := range shifts {
		for i, d := range shift.Towards {
			shift.Mean.Values[i] += float32(weights[shift.Offset+i] * d)
		}
	}
	return set, report, nil
}

// Shift is the way from a target mean to its source mean.
type Shift struct {
	Mean    *hmm.Vector // in the target set
	Offset  int         // of its stream in the observation
	Towards []float64   // source mean − target mean
}

// Shifts returns the direction in which [Combine] moves each distinct mean of
// the target. A shared mean moves once, towards the average of its partners.
func Shifts(target, source *hmm.Set, m Map, how Pairing) ([]Shift, Report, error) {
	if how != "" && how != ByTransport && how != ByNearest {
		return nil, Report{}, fmt.Errorf("unknown pairing %q", how)
	}
	p, err := pair(target, source, m)
	if err != nil {
		return nil, Report{}, err
	}
	links, held := p.links(), p.heldMeans()
	var shifts []Shift
	var mass []float64
	at := map[*hmm.Vector]int{}
	for _, l := range links {
		offset, moved := 0, false
		for s, stream := range l.state.Streams {
			own, partners := mixture.Live(stream.Components), l.components(s)
			for k, flow := range flows(own, partners, how) {
				mean := own[k/len(partners)].Gaussian.Mean
				if flow <= 0 || held[mean] {
					continue
				}
				if _, seen := at[mean]; !seen {
					at[mean], mass = len(shifts), append(mass, 0)
					shifts = append(shifts, Shift{mean, offset, make([]float64, len(mean.Values))})
				}
				moved = true
				mass[at[mean]] += flow
				for i, v := range partners[k%len(partners)].Gaussian.Mean.Values {
					shifts[at[mean]].Towards[i] += flow * (float64(v) - float64(mean.Values[i]))
				}
			}
			offset += target.StreamWidths[s]
		}
		if moved {
			p.report.States++
		}
	}
	for i, shift := range shifts {
		for d := range shift.Towards {
			shift.Towards[d] /= mass[i]
		}
	}
	return shifts, p.report, nil
}

// heldMeans returns the means that a model which is left alone uses. A
// tied-mixture pool serves every model, so it has to move regardless.
func (p *pairing) heldMeans() map[*hmm.Vector]bool {
	held := map[*hmm.Vector]bool{}
	for _, mapped := range []bool{false, true} {
		for _, model := range p.target.Models {
			if (p.source[model] != nil) != mapped {
				continue
			}
			for _, state := range model.States {
				for _, stream := range state.Streams {
					for _, c := range mixture.Live(stream.Components) {
						if !mapped && stream.Pool == "" {
							held[c.Gaussian.Mean] = true
						} else if mapped && held[c.Gaussian.Mean] {
							p.hold(model.Name)
						}
					}
				}
			}
		}
	}
	return held
}

// flows gives the weight that goes from each own component to each partner.
func flows(own, partners []hmm.Component, how Pairing) []float64 {
	if how != ByNearest {
		_, plan := mixture.Distance(own, partners)
		return plan
	}
	plan := make([]float64, len(own)*len(partners))
	for i, c := range own {
		nearest, least := 0, math.Inf(1)
		for j, partner := range partners {
			if d := mixture.Mahalanobis(partner.Gaussian, c.Gaussian); d < least {
				nearest, least = j, d
			}
		}
		plan[i*len(partners)+nearest] = float64(c.Weight)
	}
	return plan
}
