package feature

import (
	"fmt"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/vector"
)

// Summarise implements [formats.Summariser].
func (m *Matrix) Summarise(s *formats.Summary) {
	s.Add("utterances", 1)
	s.Add("frames", float64(m.Frames()))
	s.Note("dimension", strconv.Itoa(m.Dim))
	s.Note("feature_kind", m.Kind.String())
	if m.Period > 0 {
		s.Note("frame_shift_ms", strconv.FormatFloat(float64(m.Period)/1e4, 'g', -1, 64))
		s.Add("seconds", float64(m.Frames())*float64(m.Period)/1e7)
	}
}

// Compare implements [formats.Comparer]. A kind or period that one of the files
// does not state is no difference.
func (m *Matrix) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Matrix)
	if !ok {
		c.Differ("the second file does not hold features")
		return
	}
	if m.Kind != o.Kind && m.Labelled() && o.Labelled() {
		c.Differ("kind: %s against %s", m.Kind, o.Kind)
	}
	if m.Period != o.Period && m.Period != 0 && o.Period != 0 {
		c.Differ("frame period: %d against %d", m.Period, o.Period)
	}
	if m.Frames() != o.Frames() || m.Frames() > 0 && m.Dim != o.Dim {
		c.Differ("%d frames of %d values against %d of %d", m.Frames(), m.Dim, o.Frames(), o.Dim)
		return
	}
	for i := range m.Values {
		a, b := float64(m.Values[i]), float64(o.Values[i])
		if m.Storage.Double != nil && o.Storage.Double != nil {
			a, b = m.Storage.Double[i], o.Storage.Double[i]
		}
		if !c.Close(a, b) {
			c.Differ("frame %d, value %d: %.8g against %.8g", i/m.Dim, i%m.Dim+1, a, b)
			return
		}
	}
}

// Labelled reports whether the matrix's file said what kind of features it
// holds. Kaldi's files do not.
func (m *Matrix) Labelled() bool { return m.Kind != User || m.Period != 0 }

// Check implements [formats.Checker].
func (m *Matrix) Check(report func(formats.Problem)) {
	problem := func(severity formats.Severity, code, message, remedy string) {
		if m.Name != "" {
			message = m.Name + ": " + message
		}
		report(formats.Problem{Severity: severity, Code: code, Message: message, Remedy: remedy})
	}
	if m.Frames() == 0 {
		problem(formats.Warning, "no-frames", "there are no frames", "check that the recording is longer than one window")
		return
	}
	if _, ok := m.Kind.Coefficients(m.Dim); !ok {
		problem(formats.Fault, "feature-size", fmt.Sprintf("a frame of %s cannot have %d values", m.Kind, m.Dim), "correct the kind in the header")
	}
	if err := m.Finite(); err != nil && m.Storage.Double == nil {
		problem(formats.Fault, "not-finite", err.Error(), "compute the features again")
	}
}

// Finite returns an error that places the first NaN or infinity, if there is one.
func (m *Matrix) Finite() error {
	if i := vector.NonFinite(m.Values); i >= 0 {
		return fmt.Errorf("frame %d, value %d: found %v, expected a finite number", i/m.Dim, i%m.Dim+1, m.Values[i])
	}
	return nil
}
