// Package accentfile reads and writes the formats accentkit-accent and
// accentkit-speakers: one JSON object with the fields of a [pronounce.Accent] or a
// [pronounce.Space], whose first keys are "format" and "version".
package accentfile

import (
	"bytes"
	"encoding/json"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/jsonfile"
	"github.com/accentkit/accentkit/internal/rawbytes"
	"github.com/accentkit/accentkit/transforms/pronounce"
)

// The names of the formats.
const (
	Accent = "accentkit-accent"
	Space  = "accentkit-speakers"
)

func init() {
	register[pronounce.Accent](Accent, "how a group of speakers pronounces")
	register[pronounce.Space](Space, "speakers placed by their pronunciation")
}

type document[T any] interface {
	*T
	formats.Item
	Validate() error
}

func register[T any, P document[T]](name, description string) {
	read := func(in *formats.Input) (P, error) {
		item := P(new(T))
		if err := jsonfile.Decode(in, jsonfile.Header{Format: name, Version: 1}, item); err != nil {
			return nil, err
		}
		item = renamed(item, rawbytes.Unescape)
		if err := item.Validate(); err != nil {
			return nil, in.Wrap(err)
		}
		return item, nil
	}
	formats.Register(formats.Format{
		Name: name, Kind: P(nil).DataKind(), Description: description,
		Sniff: jsonfile.Sniffer(name), Read: formats.ReadOne(read), Write: formats.WriteOne(write[T, P]),
	})
}

// write puts each element of the top level's lists and objects on one line, which
// keeps the file small and lets grep and diff work on it.
func write[T any, P document[T]](out *formats.Output, item P) error {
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
