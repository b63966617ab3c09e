package jsonfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// shapeError is a fault that encoding/json lets pass.
type shapeError struct {
	offset  int64
	message string
}

func (e *shapeError) Error() string { return e.message }

// checkShape finds, in text that decodes as the given type, what encoding/json
// turns into zero or drops in silence: a null, a key that is missing, repeated
// or in the wrong case, and an array of the wrong length.
func checkShape(text []byte, t reflect.Type) error {
	w := walker{json.NewDecoder(bytes.NewReader(text)), map[reflect.Type][]field{}}
	return w.value("the file", t)
}

// selfReading types have checked their own text.
var selfReading = reflect.TypeFor[json.Unmarshaler]()

type walker struct {
	*json.Decoder
	fields map[reflect.Type][]field
}

type field struct {
	key      string
	t        reflect.Type
	optional bool
}

func (w *walker) errorf(name, format string, args ...any) error {
	return &shapeError{w.InputOffset(), fmt.Sprintf("%.40s: ", name) + fmt.Sprintf(format, args...)}
}

func (w *walker) value(name string, t reflect.Type) error {
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Float64 {
		return w.numbers(name)
	}
	if reflect.PointerTo(t).Implements(selfReading) {
		return w.Decode(new(json.RawMessage))
	}
	token, err := w.Token()
	if err != nil {
		return err
	}
	if token == nil {
		if kind := t.Kind(); kind != reflect.Slice && kind != reflect.Map && kind != reflect.Pointer {
			return w.errorf(name, "found null, expected %s", kind)
		}
		return nil
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch token {
	case json.Delim('['):
		return w.list(name, t)
	case json.Delim('{'):
		return w.object(name, t)
	}
	return nil
}

// numbers takes a list in one step, since tokens are slow and such lists are most of a large file.
func (w *walker) numbers(name string) error {
	var list json.RawMessage
	if err := w.Decode(&list); err != nil {
		return err
	}
	if i := bytes.Index(list, []byte("null")); i > 0 {
		return &shapeError{w.InputOffset() - int64(len(list)-i-len("null")), name + ": found null, expected float64"}
	}
	return nil
}

func (w *walker) list(name string, t reflect.Type) error {
	n := 0
	for ; w.More(); n++ {
		// The values past an array's end were skipped, so they may have any type.
		if t.Kind() == reflect.Array && n == t.Len() {
			return w.errorf(name, "found too many values, expected %d", n)
		}
		if err := w.value(name, t.Elem()); err != nil {
			return err
		}
	}
	if t.Kind() == reflect.Array && n < t.Len() {
		return w.errorf(name, "found too few values, expected %d", t.Len())
	}
	_, err := w.Token()
	return err
}

func (w *walker) object(name string, t reflect.Type) error {
	fields, seen := w.fieldsOf(t), map[string]bool{}
	for w.More() {
		token, err := w.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
		switch {
		case seen[key]:
			err = w.errorf(name, "the key %.40q is repeated", key)
		case t.Kind() == reflect.Map:
			err = w.value(name, t.Elem())
		case i < 0:
			err = w.errorf(name, "the key %.40q is unknown; keys are in lower case", key)
		default:
			err = w.value(key, fields[i].t)
		}
		if err != nil {
			return err
		}
		seen[key] = true
	}
	if _, err := w.Token(); err != nil {
		return err
	}
	for _, f := range fields {
		if !f.optional && !seen[f.key] {
			return w.errorf(name, "the key %q is missing", f.key)
		}
	}
	return nil
}

// fieldsOf lists the keys of a struct, those of embedded ones included.
func (w *walker) fieldsOf(t reflect.Type) []field {
	fields, known := w.fields[t]
	if known || t.Kind() != reflect.Struct {
		return fields
	}
	for _, f := range reflect.VisibleFields(t) {
		if key, options, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
			fields = append(fields, field{key, f.Type, strings.Contains(options, "omit")})
		}
	}
	w.fields[t] = fields
	return fields
}
