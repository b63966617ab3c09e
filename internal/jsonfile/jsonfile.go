// Package jsonfile detects and reads accentkit's own files: one JSON object
// whose keys "format" and "version" say what the others mean.
package jsonfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"reflect"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Header names a format and its version.
type Header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// Sniffer returns the sniffer of a format.
func Sniffer(name string) func(*formats.Input) formats.Confidence {
	signature := pattern.Lazy(`^(\x{FEFF})?\s*\{(?s:.*)"format"\s*:\s*"` + name + `"`)
	return func(in *formats.Input) formats.Confidence {
		// A minified file is one long line, of which TextHead has nothing.
		if signature().Match(in.TextHead()) || signature().Match(in.Head()) {
			return formats.Certain
		}
		return formats.No
	}
}

// Document is the content of a file, header included.
type Document interface{ Validate() error }

// Read decodes a document and validates it.
func Read(in *formats.Input, want Header, document Document) error {
	if err := Decode(in, want, document); err != nil {
		return err
	}
	return in.Wrap(document.Validate())
}

// Decode fills a document from a file that has the wanted header. It refuses an
// unknown key, which is a misspelt one whose value would be lost, and a missing one.
func Decode(in *formats.Input, want Header, document Document) error {
	text, err := io.ReadAll(in.Text())
	if err != nil {
		return in.Wrap(err)
	}
	var found Header
	err = json.Unmarshal(text, &found)
	switch {
	case err != nil:
	case found.Format != want.Format:
		return in.Errorf("found the format %.40q, expected %q", found.Format, want.Format)
	case found.Version != want.Version:
		return in.Errorf("found version %d of the format, expected %d; a later accentkit may read it", found.Version, want.Version)
	default:
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields()
		if err = decoder.Decode(document); err == nil {
			err = checkShape(text, reflect.TypeOf(document))
		}
	}
	at := func(offset int64) formats.Position {
		before := text[:min(max(offset-1, 0), int64(len(text)))]
		return formats.Position{File: in.Name, Line: 1 + bytes.Count(before, []byte("\n")), Column: len(before) - bytes.LastIndexByte(before, '\n')}
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return at(syntax.Offset).Errorf("%w; the file is damaged or cut short", err)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return at(mismatch.Offset).Errorf("%s: found %s, expected %s", mismatch.Field, mismatch.Value, mismatch.Type.Kind())
	}
	if fault, ok := errors.AsType[*shapeError](err); ok {
		return at(fault.offset).Errorf("%w", err)
	}
	return in.Wrap(err)
}
