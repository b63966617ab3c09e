package mixture

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// placeOf names a state of a model without its contexts and word position.
func placeOf(m *hmm.Model, state int) string {
	phone, _ := lexicon.CutPosition(hmm.Centre(m.Name))
	return fmt.Sprintf("%s_%d_of_%d", phone, state+1, len(m.States))
}

// WithoutContexts returns a copy of a set in which all the models of a phone share their
// states, each with up to size components. It keeps the models' names, so the set's own
// alignments can train it. The set must have one stream and pass [CheckUntied].
func WithoutContexts(set *hmm.Set, size int) (*hmm.Set, error) {
	const mostPooled = 128 // reducing more is slow, and training moves them anyway
	if err := CheckUntied(set); err != nil {
		return nil, err
	} else if len(set.StreamWidths) != 1 {
		return nil, errors.New("the models must have one stream")
	}
	members := map[string][]*hmm.State{}
	for _, m := range set.Models {
		for i, state := range m.States {
			if place := placeOf(m, i); !slices.Contains(members[place], state) {
				members[place] = append(members[place], state)
			}
		}
	}
	pooled, states := set.CloneParameters(), map[string]*hmm.State{}
	pooled.SAT, pooled.Unused = nil, nil
	for _, m := range pooled.Models {
		for i := range m.States {
			place := placeOf(m, i)
			if states[place] == nil {
				var all []hmm.Component
				for _, state := range members[place] {
					all = append(all, Live(state.Streams[0].Components)...)
				}
				slices.SortStableFunc(all, func(a, b hmm.Component) int { return cmp.Compare(b.Weight, a.Weight) })
				all = all[:min(len(all), mostPooled)]
				total := 0.0
				for _, c := range all {
					total += float64(c.Weight)
				}
				reduced, err := Reduce(Scaled(all, 1/total), size)
				if err != nil {
					return nil, err
				}
				states[place] = &hmm.State{Name: place, Streams: []hmm.Mixture{{Components: copied(reduced)}}}
			}
			m.States[i] = states[place]
		}
	}
	return pooled, nil
}

// copied returns components with unnamed Gaussians of their own.
func copied(components []hmm.Component) []hmm.Component {
	components = Live(components)
	copies := make([]hmm.Component, len(components))
	for i, c := range components {
		copies[i] = hmm.Component{Weight: c.Weight, Gaussian: hmm.NewGaussian(slices.Clone(c.Gaussian.Mean.Values), slices.Clone(c.Gaussian.Variance.Values))}
	}
	return copies
}

// Smooth makes each state of a set (1 − share) × its own mixture + share × that of its phone in
// any context, which [WithoutContexts] made of the set. A context that training
// seldom saw, or that a speaker ignores, then still fits.
func Smooth(set, withoutContexts *hmm.Set, share float64) error {
	if !(share > 0 && share < 1) {
		return fmt.Errorf("the share is %g; it must lie between 0 and 1", share)
	}
	if !slices.EqualFunc(set.Models, withoutContexts.Models, func(a, b *hmm.Model) bool { return a.Name == b.Name && len(a.States) == len(b.States) }) {
		return errors.New("the two sets have different models")
	}
	done := map[*hmm.State]bool{}
	for n, m := range set.Models {
		for i, state := range m.States {
			if own := &state.Streams[0].Components; !done[state] {
				done[state] = true
				*own = slices.Concat(Scaled(*own, 1-share), Scaled(copied(withoutContexts.Models[n].States[i].Streams[0].Components), share))
			}
		}
	}
	return nil
}
