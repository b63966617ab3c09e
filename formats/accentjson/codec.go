// Package accentjson reads and writes the formats accentkit-accent and
// accentkit-speakers: one JSON object whose first keys are "format" and "version".
//
// The other keys are the fields of Accent or Space in transforms/pronounce, and
// the items have those types. A program must import that package to read them.
package accentjson

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/accenttypes"
	"github.com/accentkit/accentkit/internal/jsonfile"
	"github.com/accentkit/accentkit/internal/rawbytes"
)

// The names of the formats.
const (
	Accent = "accentkit-accent"
	Space  = "accentkit-speakers"
)

func init() {
	register(Accent, accenttypes.AccentKind, "how a group of speakers pronounces")
	register(Space, accenttypes.SpaceKind, "speakers placed by their pronunciation")
}

func register(name string, kind formats.Kind, description string) {
	formats.Register(formats.Format{
		Name: name, Kind: kind, Description: description, Sniff: jsonfile.Sniffer(name),
		Read: formats.ReadOne(func(in *formats.Input) (accenttypes.Item, error) { return read(in, name, kind) }),
		Write: formats.WriteOne(func(out *formats.Output, item formats.Item) error {
			if item.DataKind() != kind {
				return fmt.Errorf("found %s data, expected %s data", item.DataKind(), kind)
			}
			return write(out, item)
		}),
	})
}

func read(in *formats.Input, name string, kind formats.Kind) (accenttypes.Item, error) {
	empty, linked := accenttypes.New[kind]
	if !linked {
		return nil, in.Errorf("to read %s, the program must import transforms/pronounce", name)
	}
	item := empty()
	if err := jsonfile.Decode(in, jsonfile.Header{Format: name, Version: 1}, item); err != nil {
		return nil, err
	}
	item = renamed(item, rawbytes.Unescape)
	return item, in.Wrap(item.Validate())
}

// write puts each element of the top level's lists and objects on one line, which
// keeps the file small and lets grep and diff work on it.
func write(out *formats.Output, item formats.Item) error {
	var compact bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(renamed(item, rawbytes.Escape)); err != nil {
		return err
	}
	text, depth, quoted := compact.Bytes(), 0, false
	for i := 0; i < len(text); i++ {
		c := text[i]
		out.WriteByte(c)
		switch {
		case quoted && c == '\\':
			i++
			out.WriteByte(text[i])
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',' && (depth == 1 || depth <= 3 && text[i+1] == '{' && text[i-1] == '}' || depth == 2 && text[i-1] == ']'):
			out.WriteByte('\n')
		}
	}
	return nil
}
