// Package rescorerjson reads and writes rescorers, as format accentkit-rescorer.
//
// The file is one JSON object: the keys "format" and "version", then the fields
// of [rescorer.Model], each on a line of its own with the weights first.
package rescorerjson

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/rescorer"
	"github.com/accentkit/accentkit/internal/jsonfile"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Name is the name of the format.
const Name = "accentkit-rescorer"

var header = jsonfile.Header{Format: Name, Version: 1}

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: rescorer.DataKind, Description: "counts and weights for rescoring by pronunciation",
		Extensions: []string{".rescorer"},
		Sniff:      jsonfile.Sniffer(Name), Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

type file struct {
	jsonfile.Header
	rescorer.Model
}

// Read reads a rescorer.
func Read(in *formats.Input) (*rescorer.Model, error) {
	var f file
	if err := jsonfile.Read(in, header, &f); err != nil {
		return nil, err
	}
	return &f.Model, nil
}

var topKey = pattern.Lazy(`,"(method|separate|merged|ranked|folded_penalty|phones|contexts|durations|insertions)":|,"(words|pauses)":\[`)

// Write writes a rescorer.
func Write(out *formats.Output, m *rescorer.Model) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := errors.Join(m.Validate(), encoder.Encode(file{header, *m})); err != nil {
		return err
	}
	_, err := out.Write(topKey().ReplaceAllFunc(text.Bytes(), func(key []byte) []byte { return append([]byte(",\n"), key[1:]...) }))
	return err
}
