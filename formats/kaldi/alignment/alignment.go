// Package alignment is the codec kaldi-alignment: tables of integer vectors,
// which are most often alignments, with a transition id for each frame.
//
// In text an entry is a key and its numbers on one line. In binary it is a
// length and then the numbers, each after a size byte. Package table describes
// archives and scripts.
//
// The vectors convert to transcripts. With the setting "transition-model", or
// a final.mdl beside the table, they are alignments and give phones with times,
// named by "phones" or the model's phones.txt. Otherwise "words" or "phones"
// names a symbol table in which each number is looked up.
package alignment

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/transcript"
)

// DataKind is the kind of data of a [Vector].
const DataKind formats.Kind = "integers"

const modelSetting = "transition-model"

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-alignment", Kind: DataKind, Description: "Kaldi table of alignments or other integer vectors",
		Extensions: []string{".ali", ".ark"}, Archive: true, Settings: table.Settings(),
		Sniff: sniff, Read: formats.ReadMany(Read), Write: formats.WriteMany(Write),
	})
	formats.RegisterConversion(formats.Conversion{
		From: DataKind, To: transcript.DataKind, Convert: toTranscripts,
		Settings: []formats.Setting{
			{Name: modelSetting, Placeholder: "FILE", Help: "Kaldi's final.mdl, which gives transition ids their phones."},
			{Name: "frame-shift", Placeholder: "SECONDS", Help: "The time between frames; 0.01 by default."},
			symbols.PhonesSetting(), symbols.WordsSetting(),
		},
	})
}

// Vector is one entry of a table.
type Vector struct {
	Name   string // empty for a lone object with no key
	Values []int32

	text bool
	at   formats.Position
	file string // of the table, beside which its model may lie
}

// DataKind implements [formats.Item].
func (*Vector) DataKind() formats.Kind { return DataKind }

// Key implements [formats.Keyed].
func (v *Vector) Key() string { return v.Name }

// Summarise implements [formats.Summariser].
func (v *Vector) Summarise(s *formats.Summary) {
	s.Add("vectors", 1)
	s.Add("values", float64(len(v.Values)))
}

// Compare implements [formats.Comparer].
func (v *Vector) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Vector)
	if !ok {
		c.Differ("integers against %s data", other.DataKind())
		return
	}
	if len(v.Values) != len(o.Values) {
		c.Differ("%d values against %d", len(v.Values), len(o.Values))
		return
	}
	for i, value := range v.Values {
		if value != o.Values[i] {
			c.Differ("value %d: %d against %d", i+1, value, o.Values[i])
			return
		}
	}
}

// Check implements [formats.Checker].
func (v *Vector) Check(report func(formats.Problem)) {
	if len(v.Values) == 0 {
		report(formats.Problem{
			Position: v.at, Severity: formats.Warning, Code: "empty-vector",
			Message: fmt.Sprintf("%q has no values", v.Name), Remedy: "see whether its alignment failed",
		})
	}
}

func sniff(in *formats.Input) formats.Confidence {
	return table.Sniff(in, func(object []byte) formats.Confidence {
		if rest, ok := bytes.CutPrefix(object, []byte("\x00B\x04")); ok {
			// A table of single integers has a key after the first; a vector has a size byte.
			if len(rest) > 4 && rest[4] == 4 || bytes.HasPrefix(rest, make([]byte, 4)) {
				return formats.Certain
			}
			return formats.No
		}
		return judgeText(object, in.Options.Settings[modelSetting] != "")
	})
}

// judgeText tells alignments from transcripts in numbers by their runs of one id.
func judgeText(object []byte, withModel bool) formats.Confidence {
	values, repeats := 0, 0
	for i, line := range bytes.Split(object[:min(len(object), 8<<10)], []byte{'\n'}) {
		fields := bytes.Fields(line)
		if i > 0 && len(fields) > 0 {
			fields = fields[1:]
		}
		for k, field := range fields {
			if _, err := strconv.ParseInt(string(field), 10, 32); err != nil {
				return formats.No
			}
			if values++; k > 0 && bytes.Equal(field, fields[k-1]) {
				repeats++
			}
		}
	}
	switch {
	case values == 0:
		return formats.No
	case withModel || values >= 20 && 4*repeats >= values:
		return formats.Certain - 10
	}
	return formats.Possible
}

// Read streams the vectors of a table.
func Read(in *formats.Input) iter.Seq2[*Vector, error] {
	return table.Read(in, func(key string, d *table.Decoder) *Vector {
		return &Vector{Name: key, text: !d.Binary, at: d.Position(), file: in.Name, Values: d.Ints()}
	})
}

// Write writes vectors as a table.
func Write(out *formats.Output, vectors iter.Seq2[*Vector, error]) error {
	w, err := table.NewWriter(out)
	if err != nil {
		return err
	}
	for v, err := range vectors {
		if err != nil {
			return err
		}
		w.Text = v.text
		if err := w.Write(v.Name, func(e *table.Encoder) { e.Ints(v.Values) }); err != nil {
			return err
		}
	}
	return nil
}

func toTranscripts(items iter.Seq2[formats.Item, error], opts formats.Options) iter.Seq2[formats.Item, error] {
	return func(yield func(formats.Item, error) bool) {
		var l *labeller
		for v, err := range formats.As[*Vector](items) {
			var u *transcript.Utterance
			if err == nil && l == nil {
				l, err = newLabeller(v.file, opts)
			}
			if err == nil {
				if u, err = l.utterance(v); err != nil {
					err = v.at.Errorf("%s: %w", v.Name, err)
				}
			}
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(u, nil) {
				return
			}
		}
	}
}

// labeller turns vectors into labels.
type labeller struct {
	opts        formats.Options
	transitions *model.Transitions // nil if the numbers are symbols
	symbols     *symbols.Table     // nil leaves phones as numbers
	shift       transcript.Time
}

func newLabeller(file string, opts formats.Options) (*labeller, error) {
	seconds, err := opts.Number("frame-shift", 0.01)
	if err != nil {
		return nil, err
	}
	if seconds < 1e-7 || seconds > 60 {
		return nil, fmt.Errorf("--frame-shift: found %g, expected seconds, such as 0.01", seconds)
	}
	l := &labeller{opts: opts, shift: transcript.Time(math.Round(seconds * float64(transcript.Second)))}
	path, names := opts.Settings[modelSetting], opts.Settings["phones"]
	if words := opts.Settings["words"]; path == "" && words != "" {
		names = words
	} else if beside := filepath.Join(filepath.Dir(file), "final.mdl"); path == "" && exists(file) && exists(beside) {
		path = beside
	}
	if path != "" {
		if l.transitions, err = model.LoadTransitions(path, opts); err != nil {
			return nil, err
		}
		if l.symbols, err = l.transitions.FindPhones(path, opts); err == nil && l.symbols == nil {
			opts.Warnf(formats.Position{File: path}, "no-phones", "found no phones.txt, so the phones are numbers; name it with --phone-table")
		}
		return l, err
	}
	if names == "" {
		return nil, &formats.Error{Position: formats.Position{File: file}, Err: errors.New(
			"the numbers have no names; give --transition-model for an alignment, or --words or --phone-table for a sequence of symbols")}
	}
	l.symbols, err = symbols.Load(names, opts)
	return l, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (l *labeller) name(id int32) (string, error) {
	if l.symbols == nil {
		return strconv.Itoa(int(id)), nil
	}
	name, ok := l.symbols.Name(int(id))
	if !ok {
		return "", fmt.Errorf("the symbol table has no number %d; an alignment needs --transition-model", id)
	}
	return name, nil
}

func (l *labeller) utterance(v *Vector) (*transcript.Utterance, error) {
	ids := v.Values
	var segments []model.Segment
	var err error
	if l.transitions != nil {
		if segments, err = l.transitions.Segments(ids); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(segments, func(s model.Segment) bool { return !s.Finished }) {
			l.opts.Warnf(v.at, "partial-alignment", "%s: a phone does not reach its last state; the alignment is partial or from another model", v.Name)
		}
		ids = make([]int32, len(segments))
		for i, s := range segments {
			ids[i] = s.Phone
		}
	}
	names := make([]string, len(ids))
	for i, id := range ids {
		if names[i], err = l.name(id); err != nil {
			return nil, err
		}
	}
	u := transcript.New(v.Name, names...)
	for i, s := range segments {
		label := &u.Labels()[i]
		label.Start, label.End = transcript.Time(s.Start)*l.shift, transcript.Time(s.End)*l.shift
	}
	return u, nil
}
