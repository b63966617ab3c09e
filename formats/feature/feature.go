// Package feature holds speech features and other numeric matrices.
package feature

import "github.com/accentkit/accentkit/formats"

// DataKind is the kind of data of a [Matrix].
const DataKind formats.Kind = "features"

// Matrix is the features of one utterance, one row for each frame.
type Matrix struct {
	Name   string // the utterance; empty for a lone object with no key
	Kind   Kind   // without _C and _K; User when the file does not say
	Period int64  // between frames, in units of 100 ns; 0 when unknown
	Dim    int
	Values []float32 // row after row
	// Storage says how a file held the values, so that a copy loses nothing.
	// Code that changes Values must clear it.
	Storage Storage
}

// Storage is the form of a matrix in its file. The zero value is plain
// single-precision rows.
type Storage struct {
	// Double holds the exact values of a double-precision object, of which
	// Values are the roundings. It is nil for any other.
	Double []float64
	// Vector marks a Kaldi vector, which is held as one row.
	Vector      bool
	Compression Compression
	// Packed holds the compressed bytes in the layout of the codec that read
	// them, since compressing a second time would round a second time.
	Packed []byte
	// Checksum marks an HTK file that ended in a checksum.
	Checksum bool
	// Text marks a Kaldi object that was in text form.
	Text bool
}

// Compression is a way of storing values in fewer bits.
type Compression uint8

// The kinds of compression.
const (
	Uncompressed Compression = iota
	HTKShorts                // _C: 16 bits, with a range for each column
	KaldiColumns             // CM: 8 bits, with quartiles for each column
	KaldiTwoByte             // CM2: 16 bits, with one range
	KaldiOneByte             // CM3: 8 bits, with one range
)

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
