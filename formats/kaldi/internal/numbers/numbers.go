// Package numbers reads and writes one Kaldi matrix or vector, for tables and
// for the models that contain them.
package numbers

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/internal/vector"
)

// Read reads a matrix or vector of any type.
func Read(d *table.Decoder) *feature.Matrix {
	m := &feature.Matrix{Kind: feature.User}
	if !d.Binary {
		readText(d, m)
		return m
	}
	token := d.Token()
	rows := 1
	switch token {
	case "CM", "CM2", "CM3":
		readPacked(d, m, token)
	case "FM", "DM":
		rows = d.Count("number of rows", formats.MaxCount)
		m.Dim = d.Count("number of columns", formats.MaxCount/max(rows, 1))
	case "FV", "DV":
		m.Dim, m.Storage.Vector = d.Count("length of a vector", formats.MaxCount), true
	default:
		d.Failf("found %.20q, expected a matrix or vector (FM, DM, FV, DV, CM, CM2 or CM3)", token)
	}
	switch {
	case d.Err() != nil:
	case token[0] == 'F':
		m.Values = floats(d.Bytes(4 * rows * m.Dim))
	case token[0] == 'D':
		b := d.Bytes(8 * rows * m.Dim)
		m.Values, m.Storage.Double = make([]float32, len(b)/8), make([]float64, len(b)/8)
		for i := range m.Storage.Double {
			m.Storage.Double[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
			m.Values[i] = narrow(m.Storage.Double[i])
		}
	}
	if at := vector.NonFinite(m.Values); at >= 0 {
		d.Failf("row %d, column %d: found %g, expected a finite number", at/m.Dim+1, at%m.Dim+1, m.Values[at])
	}
	return m
}

// narrow rounds to single precision; a finite number stays finite.
func narrow(v float64) float32 {
	if math.Abs(v) > math.MaxFloat32 && !math.IsInf(v, 0) {
		v = math.Copysign(math.MaxFloat32, v)
	}
	return float32(v)
}

func readText(d *table.Decoder, m *feature.Matrix) {
	m.Storage.Text, m.Storage.Vector = true, true
	d.Expect("[")
	var precise []float64
	double, rowStart := false, 0
	endRow := func() {
		switch n := len(precise) - rowStart; {
		case m.Dim == 0:
			m.Dim = n
		case n != 0 && n != m.Dim:
			d.Failf("found %d values in row %d, expected %d as in the first", n, rowStart/m.Dim+1, m.Dim)
		}
		rowStart = len(precise)
	}
	for d.Err() == nil {
		if d.EndOfLine() {
			m.Storage.Vector = false
			endRow()
		}
		word := d.Word()
		if string(word) == "]" {
			break
		}
		v := d.Number(word)
		double = double || needsDouble(word, v)
		precise = append(precise, v)
	}
	endRow()
	m.Values = make([]float32, len(precise))
	for i, v := range precise {
		m.Values[i] = narrow(v)
	}
	if double {
		m.Storage.Double = precise
	}
	if len(precise) == 0 {
		m.Storage.Vector = false // the two are spelt alike
	}
}

// needsDouble reports whether single precision would change the number as spelt.
func needsDouble(word []byte, v float64) bool {
	if size := math.Abs(v); size > math.MaxFloat32 || size < 1e-37 && v != 0 {
		return true
	}
	digits := 0
	for _, c := range word {
		if c == 'e' || c == 'E' {
			break
		}
		if c > '0' && c <= '9' || c == '0' && digits > 0 {
			digits++
		}
	}
	if digits <= 7 {
		return false
	}
	var buffer [32]byte
	back, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], v, 'e', -1, 32)), 64)
	return back != v
}

// Write writes a matrix or vector in the type that it was read in, as far as
// that still holds its values.
func Write(e *table.Encoder, m *feature.Matrix) {
	vector := m.Storage.Vector && m.Frames() <= 1
	double := m.Storage.Double != nil && slices.EqualFunc(m.Storage.Double, m.Values, func(p float64, v float32) bool { return narrow(p) == v })
	switch {
	case !e.Binary:
		writeText(e, m, vector, double)
	case stillPacked(m):
		e.Data = append(e.Data, m.Storage.Packed...)
	case double:
		writeShape(e, "D", m, vector)
		for _, v := range m.Storage.Double {
			e.Uint64(math.Float64bits(v))
		}
	default:
		writeShape(e, "F", m, vector)
		e.Data = appendFloats(e.Data, m.Values)
	}
}

func writeShape(e *table.Encoder, precision string, m *feature.Matrix, vector bool) {
	if vector {
		e.Token(precision + "V")
	} else {
		e.Token(precision + "M")
		e.Int(int32(m.Frames()))
	}
	e.Int(int32(min(m.Dim, len(m.Values)))) // Kaldi has no columns without rows
}

func writeText(e *table.Encoder, m *feature.Matrix, vector, double bool) {
	e.Raw(" [")
	if vector || len(m.Values) == 0 {
		e.Raw(" ")
	}
	for i, v := range m.Values {
		if !vector && i%m.Dim == 0 {
			e.Raw("\n  ")
		}
		if double {
			e.Data = append(table.AppendNumber(e.Data, m.Storage.Double[i], 64), ' ')
		} else {
			e.Float(v)
		}
	}
	e.Raw("]\n")
}
