package mixture

import (
	"errors"
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
)

var errTied = errors.New("the models need diagonal Gaussians that no two states share")

// CheckUntied returns an error unless every Gaussian of a set is diagonal and
// may change by itself.
func CheckUntied(set *hmm.Set) error {
	seen := map[*hmm.Vector]bool{}
	for _, state := range set.States() {
		for _, stream := range state.Streams {
			for _, c := range Live(stream.Components) {
				g := c.Gaussian
				if g.Variance == nil || seen[g.Mean] || seen[g.Variance] {
					return errTied
				}
				seen[g.Mean], seen[g.Variance] = true, true
			}
		}
	}
	if len(seen) == 0 {
		return errTied
	}
	return nil
}

// Blend makes each state of a set (1 − share) × its own mixture + share × a copy
// of the same state's in another set. The sets must have the same models, tied
// alike, and the first must pass [CheckUntied]. After an error it is unchanged.
func Blend(set, other *hmm.Set, share float64) error {
	if !(share >= 0 && share <= 1) {
		return fmt.Errorf("the share is %g; it must lie between 0 and 1", share)
	}
	if err := CheckUntied(set); err != nil {
		return err
	}
	partners, err := pairStates(set, other.CloneParameters())
	if err != nil {
		return fmt.Errorf("the sets cannot be blended: %w", err)
	}
	for state, partner := range partners {
		for s, stream := range state.Streams {
			state.Streams[s].Components = slices.Concat(Scaled(stream.Components, 1-share), Scaled(partner.Streams[s].Components, share))
		}
	}
	return nil
}

// pairStates finds the state of other that stands in the place of each of set's.
func pairStates(set, other *hmm.Set) (map[*hmm.State]*hmm.State, error) {
	if !slices.Equal(set.StreamWidths, other.StreamWidths) {
		return nil, fmt.Errorf("one has streams of %v values, the other of %v", set.StreamWidths, other.StreamWidths)
	}
	if len(set.Models) != len(other.Models) {
		return nil, fmt.Errorf("one has %d models, the other %d", len(set.Models), len(other.Models))
	}
	models := make(map[string]*hmm.Model, len(other.Models))
	for _, m := range other.Models {
		models[m.Name] = m
	}
	partners, taken := map[*hmm.State]*hmm.State{}, map[*hmm.State]bool{}
	for _, m := range set.Models {
		theirs := models[m.Name]
		if theirs == nil || len(theirs.States) != len(m.States) {
			return nil, fmt.Errorf("only one has a model %q of %d emitting states", m.Name, len(m.States))
		}
		for i, state := range m.States {
			partner := theirs.States[i]
			if partners[state] == partner {
				continue
			}
			if partners[state] != nil || taken[partner] {
				return nil, fmt.Errorf("they tie state %d of %q differently", i+2, m.Name)
			}
			if !slices.EqualFunc(state.Streams, partner.Streams, sameKind) {
				return nil, fmt.Errorf("state %d of %q is not the same kind of mixture in both", i+2, m.Name)
			}
			partners[state], taken[partner] = partner, true
		}
	}
	return partners, nil
}

func sameKind(a, b hmm.Mixture) bool {
	return a.Pool == b.Pool && (len(a.Components) == 0) == (len(b.Components) == 0)
}
