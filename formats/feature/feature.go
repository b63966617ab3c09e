// Package feature holds speech features and other numeric matrices.
package feature

import "github.com/accentkit/accentkit/formats"

// DataKind is the kind of data of a [Matrix].
const DataKind formats.Kind = "features"

// Matrix is the features of one utterance, one row for each frame.
type Matrix struct {
	Name   string // the utterance; empty for a lone object with no key
	Kind   Kind   // User when the file does not say
	Period int64  // between frames, in units of 100 ns; 0 when unknown
	Dim    int
	Values []float32 // row after row
}

// DataKind implements [formats.Item].
func (*Matrix) DataKind() formats.Kind { return DataKind }

// Key implements [formats.Keyed].
func (m *Matrix) Key() string { return m.Name }

// Frames returns the number of rows.
func (m *Matrix) Frames() int {
	if m.Dim == 0 {
		return 0
	}
	return len(m.Values) / m.Dim
}

// Frame returns row t without copying it.
func (m *Matrix) Frame(t int) []float32 { return m.Values[t*m.Dim : (t+1)*m.Dim] }
