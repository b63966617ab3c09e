package accentfile

import (
	"reflect"
	"strings"
	"unicode/utf8"
)

// JSON holds only Unicode, and a lexicon may be in GBK or Latin-1. A byte that is
// not UTF-8 is therefore stored as the private-use character byteBase plus its value.
const byteBase = 0xF0000

func standsForByte(r rune) bool { return r >= byteBase+utf8.RuneSelf && r <= byteBase+0xFF }

func escape(name string) string {
	var b strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == utf8.RuneError && size == 1 || standsForByte(r) {
			r, size = byteBase+rune(name[0]), 1
		}
		b.WriteRune(r)
		name = name[size:]
	}
	return b.String()
}

func unescape(name string) string {
	var b strings.Builder
	for _, r := range name {
		if standsForByte(r) {
			b.WriteByte(byte(r - byteBase))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// renamed returns a deep copy in which every string has gone through rename.
func renamed[T any](item *T, rename func(string) string) *T {
	duplicate := new(T)
	reflect.ValueOf(duplicate).Elem().Set(renamedValue(reflect.ValueOf(*item), rename))
	return duplicate
}

func renamedValue(v reflect.Value, rename func(string) string) reflect.Value {
	if v.IsZero() {
		return v
	}
	out := reflect.New(v.Type()).Elem()
	switch v.Kind() {
	case reflect.String:
		out.SetString(rename(v.String()))
	case reflect.Pointer:
		out.Set(reflect.New(v.Type().Elem()))
		out.Elem().Set(renamedValue(v.Elem(), rename))
	case reflect.Slice:
		out.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			out.Index(i).Set(renamedValue(v.Index(i), rename))
		}
	case reflect.Map:
		out.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			out.SetMapIndex(renamedValue(key, rename), renamedValue(value, rename))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			out.Field(i).Set(renamedValue(v.Field(i), rename))
		}
	default:
		return v
	}
	return out
}
