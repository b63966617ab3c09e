// Package accjson reads and writes training sums, as format
// accentkit-accumulator.
//
// The file is one JSON object: the keys "format" and "version", then the fields
// of [accumulator.Sums]. HTK's own .acc files are a different format.
package accjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator"
)

// Name is the name of the format.
const Name = "accentkit-accumulator"

const version = 1

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: accumulator.DataKind, Description: "sums from one pass of training",
		Extensions: []string{".acc"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

type file struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	accumulator.Sums
}

var signature = regexp.MustCompile(`"format"\s*:\s*"` + Name + `"`)

func sniff(in *formats.Input) formats.Confidence {
	if signature.Match(in.TextHead()) {
		return formats.Certain
	}
	return formats.No
}

// Read reads sums.
func Read(in *formats.Input) (*accumulator.Sums, error) {
	if len(in.Head()) > 0 && !bytes.HasPrefix(bytes.TrimSpace(in.TextHead()), []byte("{")) {
		return nil, in.Errorf("expected sums written by accentkit; those of HTK's own HERest cannot be read")
	}
	var f file
	decoder := json.NewDecoder(in.Text())
	err := decoder.Decode(&f)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, formats.Position{File: in.Name, Offset: syntax.Offset}.Errorf("%w; gather the sums again", err)
	}
	switch {
	case f.Format == Name && f.Version != version && (err == nil || f.Version != 0):
		return nil, in.Errorf("found version %d of the format, expected %d; gather the sums again", f.Version, version)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return nil, in.Errorf("the file is cut short; gather the sums again")
	case err != nil:
		return nil, in.Wrap(err)
	case f.Format != Name:
		return nil, in.Errorf("found the format %q, expected %q", f.Format, Name)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, formats.Position{File: in.Name, Offset: decoder.InputOffset()}.Errorf("found more data after the sums; keep one set of sums in each file")
	}
	if err := f.Validate(); err != nil {
		return nil, in.Wrap(err)
	}
	return &f.Sums, nil
}

// Write writes sums.
func Write(out *formats.Output, sums *accumulator.Sums) error {
	return json.NewEncoder(out).Encode(file{Name, version, *sums})
}
