package accentjson

import (
	"reflect"

	"github.com/accentkit/accentkit/formats"
)

// renamed returns a deep copy in which every string has gone through rename.
func renamed[T formats.Item](item T, rename func(string) string) T {
	return renamedValue(reflect.ValueOf(item), rename).Interface().(T)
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
