package hmm

import (
	"errors"
	"fmt"
	"slices"
)

// Validate returns the first fault of shape in the models: a missing part, a
// size that disagrees with another, or a negative weight or variance. A set that
// was read has none; [Set.Check] looks deeper.
func (s *Set) Validate() error {
	seen := map[*State]bool{}
	for _, m := range s.Models {
		if m == nil {
			return errors.New("a model is missing")
		}
		if t := m.Transitions; t == nil || len(m.States) == 0 || t.Size != len(m.States)+2 || len(t.Values) != t.Size*t.Size {
			return fmt.Errorf("model %q: the transition matrix does not fit its %d emitting states", m.Name, len(m.States))
		} else if slices.Min(t.Values) < 0 {
			return fmt.Errorf("model %q: a transition probability is negative", m.Name)
		}
		for i, st := range m.States {
			if seen[st] {
				continue
			}
			seen[st] = true
			if err := s.validateState(st); err != nil {
				return fmt.Errorf("model %q, state %d: %w", m.Name, i+2, err)
			}
		}
	}
	return nil
}

func (s *Set) validateState(st *State) error {
	if st == nil {
		return errors.New("the state is missing")
	}
	if len(st.Streams) != max(1, len(s.StreamWidths)) {
		return fmt.Errorf("found %d streams, expected %d", len(st.Streams), len(s.StreamWidths))
	}
	for i, mix := range st.Streams {
		empty := len(mix.Discrete) == 0
		for k, c := range mix.Components {
			g := c.Gaussian
			if g == nil {
				continue
			}
			empty = false
			if len(s.StreamWidths) == 0 {
				return errors.New("the set has no stream widths")
			}
			width, diagonal := s.StreamWidths[i], g.Covariance <= InverseDiagonal
			switch {
			case g.Mean == nil || len(g.Mean.Values) != width,
				diagonal && (g.Variance == nil || len(g.Variance.Values) != width),
				!diagonal && (g.Matrix == nil || g.Matrix.Cols != width || len(g.Matrix.Values) != g.Matrix.Rows*width):
				return fmt.Errorf("component %d does not have the size %d of stream %d", k+1, width, i+1)
			case c.Weight < 0 || diagonal && slices.ContainsFunc(g.Variance.Values, func(v float32) bool { return v < 0 }):
				return fmt.Errorf("component %d has a negative weight or variance", k+1)
			}
		}
		if empty {
			return fmt.Errorf("stream %d has no components", i+1)
		}
	}
	return nil
}
