// Package cache is the work folder of adapt. It names each result by the whole
// of the step that made it, so that no key is ever listed by hand.
//
// A step is a plain value. What it reads from files it holds as a [Ref], whose
// key stands for the content. It can reach nothing else, so its key covers all
// that it reads.
package cache

import (
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/version"
)

// layout is part of every key, so that the results of another layout are redone and never misread.
const layout = 2

// Key names a result by all that it depends on.
type Key string

// KeyOf derives a key from a value's type and all its fields. The value must hold
// no pointer or function, whose address would differ from run to run.
func KeyOf[T any](value T) Key {
	h := sha256.New()
	fmt.Fprintf(h, "%d %s %T %#[3]v", layout, version.String(), value)
	return Key(hex.EncodeToString(h.Sum(nil)[:10]))
}

// Store is a folder of results, and the inputs in memory. A file appears in it
// only when complete, which is all that resuming a killed run needs.
type Store struct {
	Dir    string
	inputs map[Key]any // each of the type of its Ref
}

// Ref names a value in a store. The zero Ref names none.
type Ref[T any] struct {
	Key Key
	Ext string
}

// Input keeps a value in memory, under a digest of its content. [Ref.Get] returns
// that same value, which nobody may change.
func Input[T any](s *Store, ext string, digest []byte, value T) Ref[T] {
	r := Ref[T]{KeyOf(ext + string(digest)), ext}
	if s.inputs == nil {
		s.inputs = map[Key]any{}
	}
	s.inputs[r.Key] = value
	return r
}

// Path returns the name of the value's file.
func (r Ref[T]) Path(s *Store) string { return filepath.Join(s.Dir, string(r.Key)+"."+r.Ext) }

// IsZero reports whether the Ref names nothing.
func (r Ref[T]) IsZero() bool { return r.Key == "" }

// Missing reports whether the Ref names a value that the store lacks.
func (r Ref[T]) Missing(s *Store) bool {
	if r.IsZero() || s.inputs[r.Key] != nil {
		return false
	}
	_, err := os.Stat(r.Path(s))
	return err != nil
}

// Put writes the value.
func (r Ref[T]) Put(s *Store, value T) error {
	out := formats.CreateFile(r.Path(s), formats.Options{})
	defer out.Abort()
	if err := gob.NewEncoder(out).Encode(value); err != nil {
		return fmt.Errorf("%s: %w", out.Name, err)
	}
	return out.Commit()
}

// Get returns the value.
func (r Ref[T]) Get(s *Store) (value T, err error) {
	if r.IsZero() {
		return value, fmt.Errorf("a step read a %T that is not among its needs", value)
	}
	if input, ok := s.inputs[r.Key].(T); ok {
		return input, nil
	}
	in, err := formats.OpenFile(r.Path(s), formats.Options{})
	if err != nil {
		return value, err
	}
	defer in.Close()
	if err := gob.NewDecoder(in).Decode(&value); err != nil {
		return value, in.Errorf("damaged work file (%w); delete the folder %s to start afresh", err, s.Dir)
	}
	return value, nil
}

// Remove deletes the value's file. One that stays only wastes space.
func (r Ref[T]) Remove(s *Store) { _ = os.Remove(r.Path(s)) }

// Do returns the stored result of a step, or else runs the step and stores that.
func Do[Step, T any](s *Store, ext string, step Step, run func(Step) (T, error)) (T, Ref[T], error) {
	r := Ref[T]{KeyOf(step), ext}
	value, err := r.Get(s)
	if err != nil {
		if value, err = run(step); err == nil {
			err = r.Put(s, value)
		}
	}
	return value, r, err
}
