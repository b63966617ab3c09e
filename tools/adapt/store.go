package adapt

import (
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/tools/internal/cli"
)

// workVersion is part of every key, so results of another layout are redone and never misread.
const workVersion = "1"

// key names a result by all that it depends on.
type key string

func keyOf(parts ...string) key {
	h := sha256.New()
	for _, part := range append([]string{workVersion, cli.Version()}, parts...) {
		fmt.Fprintf(h, "%d:%s", len(part), part)
	}
	return key(hex.EncodeToString(h.Sum(nil)[:10]))
}

// store is the work folder. A file appears in it only when complete, which is
// all that resuming a killed run needs.
type store string

func (s store) path(k key, ext string) string { return filepath.Join(string(s), string(k)+"."+ext) }

func (s store) has(k key, ext string) bool {
	_, err := os.Stat(s.path(k, ext))
	return err == nil
}

func put[T any](s store, k key, ext string, value T) error {
	out := formats.CreateFile(s.path(k, ext), formats.Options{})
	defer out.Abort()
	if err := gob.NewEncoder(out).Encode(value); err != nil {
		return fmt.Errorf("%s: %w", out.Name, err)
	}
	return out.Commit()
}

func get[T any](s store, k key, ext string) (value T, err error) {
	in, err := formats.OpenFile(s.path(k, ext), formats.Options{})
	if err != nil {
		return value, err
	}
	defer in.Close()
	if err := gob.NewDecoder(in).Decode(&value); err != nil {
		return value, in.Errorf("damaged work file (%w); delete the folder %s to start afresh", err, s)
	}
	return value, nil
}

// cached returns the stored value, or else computes and stores it.
func cached[T any](s store, k key, ext string, compute func() (T, error)) (T, error) {
	if value, err := get[T](s, k, ext); err == nil {
		return value, nil
	}
	value, err := compute()
	if err != nil {
		return value, err
	}
	return value, put(s, k, ext, value)
}

func fileDigest(path string) (key, error) {
	in, err := formats.OpenFile(path, formats.Options{})
	if err != nil {
		return "", err
	}
	defer in.Close()
	h := sha256.New()
	_, err = in.WriteTo(h)
	return keyOf(string(h.Sum(nil))), in.Wrap(err)
}
