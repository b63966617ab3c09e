package jsonfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// shapeError is a fault that encoding/json lets pass.
type shapeError struct {
	offset  int64
	message string
}

func (e *shapeError) Error() string { return e.message }

// checkShape finds, in text that decodes as the given type, what encoding/json
// changes or drops in silence: a null, a key that is missing, repeated or in the
// wrong case, an array of the wrong length, and bytes that are not UTF-8.
func checkShape(text []byte, t reflect.Type) error {
	w := walker{text: text, fields: map[reflect.Type][]field{}}
	return w.value("the file", t)
}

// walker steps through valid JSON. With [json.Decoder.Token], loading takes twice as long.
type walker struct {
	text   []byte
	at     int
	fields map[reflect.Type][]field
}

type field struct {
	key      string
	t        reflect.Type
	optional bool
}

func (w *walker) fault(name, problem string) error {
	return &shapeError{int64(w.at), name + ": " + problem}
}

func separates(c byte) bool { return c <= ' ' || c == ',' || c == ':' }

func (w *walker) peek() byte {
	for separates(w.text[w.at]) {
		w.at++
	}
	return w.text[w.at]
}

// more reports whether a list or object goes on, and leaves it if not.
func (w *walker) more() bool {
	if c := w.peek(); c != ']' && c != '}' {
		return true
	}
	w.at++
	return false
}

// quoted steps over a string, and returns it with its quotes.
func (w *walker) quoted(name string) ([]byte, error) {
	start := w.at
	for w.at++; w.text[w.at] != '"'; w.at++ {
		if w.text[w.at] == '\\' {
			w.at++
		}
	}
	w.at++
	if !utf8.Valid(w.text[start:w.at]) {
		return nil, w.fault(name, "found bytes that are not UTF-8; --encoding converts them")
	}
	return w.text[start:w.at], nil
}

func (w *walker) key(name string) (string, error) {
	text, err := w.quoted(name)
	if err != nil {
		return "", err
	}
	if bytes.IndexByte(text, '\\') < 0 {
		return string(text[1 : len(text)-1]), nil
	}
	var key string
	err = json.Unmarshal(text, &key)
	return key, err
}

func (w *walker) value(name string, t reflect.Type) error {
	kind, first := t.Kind(), w.peek()
	if kind == reflect.Pointer {
		t = t.Elem()
	}
	if first == '"' {
		_, err := w.quoted(name)
		return err
	}
	w.at++
	switch {
	case first == '[':
		return w.list(name, t)
	case first == '{':
		return w.object(name, t)
	case first == 'n' && kind != reflect.Slice && kind != reflect.Map && kind != reflect.Pointer:
		return w.fault(name, "found null, expected "+kind.String())
	}
	for w.at < len(w.text) && !separates(w.text[w.at]) && w.text[w.at] != ']' && w.text[w.at] != '}' {
		w.at++
	}
	return nil
}

func (w *walker) list(name string, t reflect.Type) error {
	n, element, fixed := 0, t.Elem(), t.Kind() == reflect.Array
	for ; w.more(); n++ {
		// The values past an array's end were skipped, so they may have any type.
		if fixed && n == t.Len() {
			return w.fault(name, "found too many values, expected "+strconv.Itoa(n))
		}
		if err := w.value(name, element); err != nil {
			return err
		}
	}
	if fixed && n < t.Len() {
		return w.fault(name, "found too few values, expected "+strconv.Itoa(t.Len()))
	}
	return nil
}

func (w *walker) object(name string, t reflect.Type) error {
	fields, seen := w.fieldsOf(t), map[string]bool{}
	for w.more() {
		key, err := w.key(name)
		i := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
		switch {
		case err != nil:
		case seen[key]:
			err = w.fault(name, fmt.Sprintf("the key %.40q is repeated", key))
		case t.Kind() == reflect.Map:
			err = w.value(name, t.Elem())
		case i < 0:
			err = w.fault(name, fmt.Sprintf("the key %.40q is unknown; keys are in lower case", key))
		default:
			err = w.value(key, fields[i].t)
		}
		if err != nil {
			return err
		}
		seen[key] = true
	}
	for _, f := range fields {
		if !f.optional && !seen[f.key] {
			return w.fault(name, fmt.Sprintf("the key %q is missing", f.key))
		}
	}
	return nil
}

// fieldsOf lists the keys of a struct, those of embedded ones included.
func (w *walker) fieldsOf(t reflect.Type) []field {
	if t.Kind() != reflect.Struct {
		return nil
	}
	if _, known := w.fields[t]; !known {
		for _, f := range reflect.VisibleFields(t) {
			if key, options, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" {
				w.fields[t] = append(w.fields[t], field{key, f.Type, strings.Contains(options, "omit")})
			}
		}
	}
	return w.fields[t]
}
