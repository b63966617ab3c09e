// Package rescorerjson reads and writes rescorers, as format accentkit-rescorer.
//
// The file is one JSON object: the keys "format" and "version", then the fields
// of [rescorer.Model], each on a line of its own with the weights first.
package rescorerjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/rescorer"
)

// Name is the name of the format.
const Name = "accentkit-rescorer"

const version = 1

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: rescorer.DataKind, Description: "counts and weights for rescoring by pronunciation",
		Extensions: []string{".rescorer"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

type file struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	rescorer.Model
}

var signature = regexp.MustCompile(`"format"\s*:\s*"` + Name + `"`)

func sniff(in *formats.Input) formats.Confidence {
	if signature.Match(in.Head()) || signature.Match(in.TextHead()) {
		return formats.Certain
	}
	return formats.No
}

// Read reads a rescorer.
func Read(in *formats.Input) (*rescorer.Model, error) {
	var f file
	decoder := json.NewDecoder(in.Text())
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(&f); {
	case f.Format == Name && f.Version != version:
		return nil, in.Errorf("found version %d of the format, expected %d; learn the rescorer again", f.Version, version)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, in.Errorf("the file is cut short; learn the rescorer again")
	case err != nil:
		at := formats.Position{File: in.Name}
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			at.Offset = syntax.Offset
		}
		return nil, at.Errorf("%w; expected what `accentkit nbest learn` writes", err)
	case f.Format != Name || decoder.More():
		return nil, in.Errorf("expected one object whose format is %q", Name)
	}
	if err := f.Validate(); err != nil {
		return nil, in.Wrap(err)
	}
	return &f.Model, nil
}

var topKey = regexp.MustCompile(`,"(method|separate|merged|ranked|folded_penalty|phones|contexts|durations|insertions)":|,"(words|pauses)":\[`)

// Write writes a rescorer.
func Write(out *formats.Output, m *rescorer.Model) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := errors.Join(m.Validate(), encoder.Encode(file{Name, version, *m})); err != nil {
		return err
	}
	_, err := out.Write(topKey.ReplaceAllFunc(text.Bytes(), func(key []byte) []byte { return append([]byte(",\n"), key[1:]...) }))
	return err
}
