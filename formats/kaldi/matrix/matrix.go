// Package matrix is the codec kaldi-matrix: tables of matrices and vectors,
// such as features, CMVN statistics and transforms.
//
// In text a matrix is "[", its rows on a line each, and "]"; a vector has its
// numbers on the line of both brackets. In binary a token names the type:
//
//	FM, DM   rows, columns, then floats or doubles row after row
//	FV, DV   a length, then floats or doubles
//	CM       compressed to one byte a value, between each column's quartiles
//	CM2, CM3 compressed to two bytes or one, between the matrix's extremes
//
// A vector is read as a matrix of one row. What is read is written back in the
// same type, bit for bit, unless its values have changed or the setting
// "compression" asks for another. Package table describes archives and scripts.
package matrix

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/kaldi/internal/numbers"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/internal/vector"
)

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-matrix", Kind: feature.DataKind, Description: "Kaldi table of matrices or vectors (ark, scp)",
		Extensions: []string{".ark", ".mat", ".vec"}, Archive: true,
		Settings: append(table.Settings(), formats.Setting{
			Name: "compression", Placeholder: "METHOD",
			Help: "Compress Kaldi matrices: " + strings.Join(methods, ", ") + ". The default keeps the input's.",
		}),
		Sniff: sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
}

var methods = []string{"none", "auto", "speech", "two-byte", "one-byte"}

func sniff(in *formats.Input) formats.Confidence {
	c := table.Sniff(in, judge)
	if c > formats.No && c < formats.Certain {
		c++ // of tables that cannot be told apart, this is the commonest
	}
	return c
}

func judge(object []byte) formats.Confidence {
	if rest, ok := bytes.CutPrefix(object, []byte("\x00B")); ok {
		token, _, _ := bytes.Cut(rest, []byte{' '})
		if slices.Contains([]string{"FM", "DM", "FV", "DV", "CM", "CM2", "CM3"}, string(token)) {
			return formats.Certain
		}
		return formats.No
	}
	rest, ok := bytes.CutPrefix(bytes.TrimLeft(object, " \t\r\n"), []byte{'['})
	inside, after, _ := bytes.Cut(rest, []byte{']'})
	after, _, _ = bytes.Cut(after, []byte{'\n'})
	if !ok || len(bytes.TrimSpace(after)) > 0 { // as after a dictionary's output symbol
		return formats.No
	}
	fields := bytes.Fields(inside[:min(len(inside), 256)])
	if len(fields) == 0 {
		return formats.Likely + 10
	}
	if _, number := formats.ParseNumber(string(fields[0])); !number && !nonFinite(fields[0]) {
		return formats.No
	}
	return formats.Certain - 5
}

func nonFinite(word []byte) bool {
	return slices.Contains([]string{"nan", "inf", "infinity"}, strings.ToLower(strings.TrimLeft(string(word), "+-")))
}

// Read streams the matrices of a table.
func Read(in *formats.Input) iter.Seq2[*feature.Matrix, error] {
	return table.Read(in, func(key string, d *table.Decoder) *feature.Matrix {
		m := numbers.Read(d)
		m.Name = key
		if part := d.Range(); part != "" && d.Err() == nil {
			if err := cut(m, part); err != nil {
				d.Failf("%w", err)
			}
		}
		return m
	})
}

// Write writes matrices as a table, or one with no name as a lone object.
func Write(out *formats.Output, matrices iter.Seq2[*feature.Matrix, error]) error {
	method := out.Options.Settings["compression"]
	if method != "" && !slices.Contains(methods, method) {
		return fmt.Errorf("--compression: found %q, expected one of %s", method, strings.Join(methods, ", "))
	}
	w, err := table.NewWriter(out)
	if err != nil {
		return err
	}
	compress := method != "" && method != "none"
	if compress && table.WantsText(out, false) {
		return fmt.Errorf("--compression %s needs a binary output", method)
	}
	for m, err := range matrices {
		if err != nil {
			return err
		}
		if at := vector.NonFinite(m.Values); at >= 0 {
			return fmt.Errorf("%s, value %d: found %g, expected a finite number", m.Name, at+1, m.Values[at])
		}
		if m.Kind != feature.User || m.Period != 0 {
			out.Dropped("the parameter kind and frame period, which a Kaldi table does not hold")
		}
		stored := *m
		if method != "" {
			stored.Storage.Packed = nil
		}
		write := func(e *table.Encoder) { numbers.Write(e, &stored) }
		if compress && !m.Storage.Vector && len(m.Values) > 0 {
			out.Dropped("precision, by compression")
			if err := numbers.Compress(&stored, packing(method, m.Frames())); err != nil {
				return fmt.Errorf("%s: %w", m.Name, err)
			}
			write = func(e *table.Encoder) { e.Data = append(e.Data, stored.Storage.Packed...) }
		}
		w.Text = m.Storage.Text && !compress
		if err := w.Write(m.Name, write); err != nil {
			return err
		}
	}
	return nil
}

// packing returns the token of a method. Quartiles do not pay for few rows.
func packing(method string, rows int) string {
	switch {
	case method == "speech", method == "auto" && rows > 8:
		return "CM"
	case method == "one-byte":
		return "CM3"
	}
	return "CM2"
}
