package formats

import (
	"errors"
	"fmt"
	"iter"
)

// ReadOne adapts a reader of whole files to [Format.Read].
func ReadOne[T Item](read func(*Input) (T, error)) func(*Input) iter.Seq2[Item, error] {
	return func(in *Input) iter.Seq2[Item, error] {
		return func(yield func(Item, error) bool) {
			item, err := read(in)
			if err != nil {
				yield(nil, err)
				return
			}
			yield(item, nil)
		}
	}
}

// ReadMany adapts a streaming reader to [Format.Read].
func ReadMany[T Item](read func(*Input) iter.Seq2[T, error]) func(*Input) iter.Seq2[Item, error] {
	return func(in *Input) iter.Seq2[Item, error] { return Items(read(in)) }
}

// WriteOne adapts a writer of whole files to [Format.Write].
func WriteOne[T Item](write func(*Output, T) error) func(*Output, iter.Seq2[Item, error]) error {
	return func(out *Output, items iter.Seq2[Item, error]) error {
		item, err := only(As[T](items), out.Name)
		if err != nil {
			return err
		}
		return write(out, item)
	}
}

// WriteMany adapts a streaming writer to [Format.Write].
func WriteMany[T Item](write func(*Output, iter.Seq2[T, error]) error) func(*Output, iter.Seq2[Item, error]) error {
	return func(out *Output, items iter.Seq2[Item, error]) error { return write(out, As[T](items)) }
}

// Items widens a typed stream to a stream of items.
func Items[T Item](typed iter.Seq2[T, error]) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		for item, err := range typed {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(item, nil) {
				return
			}
		}
	}
}

// As narrows a stream of items to one type. Another type ends it with an error.
func As[T Item](items iter.Seq2[Item, error]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for item, err := range items {
			typed, ok := item.(T)
			if err == nil && !ok {
				err = fmt.Errorf("found %s data, expected %s data", item.DataKind(), typed.DataKind())
			}
			if !yield(typed, err) || err != nil {
				return
			}
		}
	}
}

// Values makes a stream of the given values.
func Values[T Item](values ...T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, v := range values {
			if !yield(v, nil) {
				return
			}
		}
	}
}

// Collect gathers a stream into a slice.
func Collect[T Item](items iter.Seq2[T, error]) ([]T, error) {
	var all []T
	for item, err := range items {
		if err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, nil
}

func only[T Item](items iter.Seq2[T, error], file string) (T, error) {
	var first, none T
	n := 0
	for item, err := range items {
		if err != nil {
			return none, err
		}
		if n++; n > 1 {
			return none, &Error{Position{File: file}, errors.New("expected one item, found several")}
		}
		first = item
	}
	if n == 0 {
		return none, &Error{Position{File: file}, errors.New("expected one item, found none")}
	}
	return first, nil
}
