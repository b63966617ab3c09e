// Package accjson reads and writes training sums, as format
// accentkit-accumulator.
//
// The file is one JSON object: the keys "format" and "version", then the fields
// of [accumulator.Sums]. HTK's own .acc files are a different format.
package accjson

import (
	"bytes"
	"encoding/json"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/internal/jsonfile"
)

// Name is the name of the format.
const Name = "accentkit-accumulator"

var header = jsonfile.Header{Format: Name, Version: 1}

func init() {
	formats.Register(formats.Format{
		Name: Name, Kind: accumulator.DataKind, Description: "sums from one pass of training",
		Extensions: []string{".acc"},
		Sniff:      jsonfile.Sniffer(Name), Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

type file struct {
	jsonfile.Header
	accumulator.Sums
}

// Read reads sums.
func Read(in *formats.Input) (*accumulator.Sums, error) {
	if len(in.Head()) > 0 && !bytes.HasPrefix(bytes.TrimSpace(in.TextHead()), []byte("{")) {
		return nil, in.Errorf("expected sums written by accentkit; those of HTK's own HERest cannot be read")
	}
	var f file
	if err := jsonfile.Read(in, header, &f); err != nil {
		return nil, err
	}
	return &f.Sums, nil
}

// Write writes sums.
func Write(out *formats.Output, sums *accumulator.Sums) error {
	return json.NewEncoder(out).Encode(file{header, *sums})
}
