// Package accentfile reads and writes the formats accentkit-accent and
// accentkit-speakers: one JSON object with the fields of a [pronounce.Accent] or a
// [pronounce.Space], whose first keys are "format" and "version".
package accentfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"

	"github.com/accentkit/accentkit/formats"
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
	signature := regexp.MustCompile(`^\s*\{(?s:.*)"format"\s*:\s*"` + name + `"`)
	formats.Register(formats.Format{
		Name: name, Kind: P(nil).DataKind(), Description: description,
		Sniff: func(in *formats.Input) formats.Confidence {
			// A minified file is one long line, of which TextHead has nothing.
			if signature.Match(in.TextHead()) || signature.Match(in.Head()) {
				return formats.Certain
			}
			return formats.No
		},
		Read: formats.ReadOne(read[T, P]), Write: formats.WriteOne(write[T, P]),
	})
}

func read[T any, P document[T]](in *formats.Input) (P, error) {
	text, err := io.ReadAll(in.Text())
	if err != nil {
		return nil, in.Wrap(err)
	}
	at := func(offset int64) formats.Position {
		before := text[:min(max(offset-1, 0), int64(len(text)))]
		return formats.Position{File: in.Name, Line: 1 + bytes.Count(before, []byte("\n")), Column: len(before) - bytes.LastIndexByte(before, '\n')}
	}
	item := P(new(T))
	err = json.Unmarshal(text, item)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, at(syntax.Offset).Errorf("%w; the file is damaged or cut short", err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, at(mismatch.Offset).Errorf("%s: found %s, expected %s", mismatch.Field, mismatch.Value, mismatch.Type.Kind())
	}
	if err == nil {
		err = item.Validate()
	}
	if err != nil {
		return nil, in.Wrap(err)
	}
	return item, nil
}

// write puts each element of the top level's lists and objects on one line, which
// keeps the file small and lets grep and diff work on it.
func write[T any, P document[T]](out *formats.Output, item P) error {
	var compact bytes.Buffer
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(item); err != nil {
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
