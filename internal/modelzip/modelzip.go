// Package modelzip reads and writes the small set of files in which a forced aligner
// keeps a model, as a zip or a folder. A zip's names and sizes are never trusted.
package modelzip

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/accentkit/accentkit/formats"
)

// Parameters hardly compress, so a model is never many times the size of its zip.
const (
	mostBytes     = 1 << 30
	mostExpansion = 50
	smallBytes    = 16 << 20
)

// Files holds contents by their names within the model's folder.
type Files map[string][]byte

// IsZip reports whether an input starts as a zip does.
func IsZip(in *formats.Input) bool { return bytes.HasPrefix(in.Head(), []byte("PK\x03\x04")) }

// Has reports whether the zip or folder at a path has a file of one of some names.
func Has(name string, members ...string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return slices.ContainsFunc(members, func(m string) bool { _, err := os.Stat(filepath.Join(name, m)); return err == nil })
	}
	z, err := zip.OpenReader(name)
	if err != nil {
		return false
	}
	defer func() { _ = z.Close() }()
	return slices.ContainsFunc(z.File, func(f *zip.File) bool { return slices.Contains(members, path.Base(slashed(f.Name))) })
}

func slashed(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// Read returns the files that lie beside the one named key.
func Read(in *formats.Input, key string) (files Files, err error) {
	if in.IsDir() {
		files, err = readFolder(in)
	} else {
		files, err = readZip(in, key)
	}
	if _, ok := files[key]; err == nil && !ok {
		err = fmt.Errorf("found no %s, so this is no acoustic model", key)
	}
	return files, in.Wrap(err)
}

func readAtMost(r io.Reader, most int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(most)+1))
	if len(data) > most {
		err = errors.New("it is larger than a model can be")
	}
	return data, err
}

func readFolder(in *formats.Input) (Files, error) {
	entries, err := os.ReadDir(in.Name)
	if err != nil {
		return nil, err
	}
	files, left := Files{}, mostBytes
	for _, e := range entries {
		name := filepath.Join(in.Name, e.Name())
		if info, err := os.Stat(name); e.Name()[0] == '.' || filepath.Ext(name) == ".zip" || err == nil && !info.Mode().IsRegular() {
			continue
		}
		file, err := formats.OpenFile(name, in.Options.Companion())
		if err != nil {
			return nil, err
		}
		data, err := readAtMost(file, left)
		if err = errors.Join(err, file.Close()); err != nil {
			return nil, file.Wrap(err)
		}
		files[strings.TrimSuffix(e.Name(), ".gz")], left = data, left-len(data)
	}
	return files, nil
}

func readZip(in *formats.Input, key string) (Files, error) {
	packed, err := readAtMost(in, mostBytes)
	if err != nil {
		return nil, err
	}
	z, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, fmt.Errorf("%w; a download may have failed", err)
	}
	root := ""
	for _, f := range z.File {
		switch name := slashed(f.Name); {
		case !filepath.IsLocal(name):
			return nil, fmt.Errorf("the name %.80q leads outside the zip", f.Name)
		case path.Base(name) != key:
		case root != "":
			return nil, fmt.Errorf("found %s twice, expected one model", key)
		default:
			root = path.Dir(name)
		}
	}
	files, left := Files{}, int(min(smallBytes+mostExpansion*int64(len(packed)), mostBytes))
	for _, f := range z.File {
		name := path.Base(slashed(f.Name))
		if f.Mode().IsDir() || path.Dir(slashed(f.Name)) != root || name[0] == '.' {
			continue
		} else if _, twice := files[name]; twice || !f.Mode().IsRegular() {
			return nil, fmt.Errorf("%.80q is a link, or is there twice", f.Name)
		}
		r, err := f.Open()
		if err == nil {
			files[name], err = readAtMost(r, left)
			err = errors.Join(err, r.Close())
		}
		if err != nil {
			return nil, fmt.Errorf("%.80s: %w", f.Name, err)
		}
		left -= len(files[name])
	}
	return files, nil
}

// Write writes a zip with one folder, which is named after it. The same files give the same bytes.
func (files Files) Write(out *formats.Output) error {
	folder := strings.TrimSuffix(filepath.Base(out.Name), filepath.Ext(out.Name))
	if folder == "" || folder[0] == '.' {
		folder = "model"
	}
	z := zip.NewWriter(out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := z.CreateHeader(&zip.FileHeader{Name: folder + "/" + name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err == nil {
			_, err = w.Write(files[name])
		}
		if err != nil {
			return err
		}
	}
	return z.Close()
}

// Open returns one of the files as an input, whose errors name it and the model.
func (files Files) Open(model *formats.Input, name string) (*formats.Input, error) {
	data, ok := files[name]
	if !ok {
		return nil, model.Errorf("the model has no %s", name)
	}
	return formats.NewInput(bytes.NewReader(data), filepath.Join(model.Name, name), model.Options.Companion())
}
