// Package modelio loads and saves model sets for the commands, in any
// registered format and in the ways that HTK's options describe.
package modelio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/htk/mmf"
)

// Load reads one set from its files. list may be empty.
func Load(opts formats.Options, files []string, list string) (*hmm.Set, error) {
	return Input{Files: files, List: list}.Load(opts)
}

// Input says where a set lies.
type Input struct {
	Files []string // -H
	List  string   // the HMM list; may be empty
	// Dir and Ext (-d, -x) locate the listed models that Files lack, one to a file.
	Dir, Ext string
	// OnlyListed drops the models that the list does not name, as HTK's tools do.
	OnlyListed bool
}

// Load reads the set. Every model in the list must be found.
func (i Input) Load(opts formats.Options) (*hmm.Set, error) {
	var list *hmm.List
	if i.List != "" {
		var err error
		if list, err = hmmlist.Load(i.List, opts); err != nil {
			return nil, err
		}
		if len(list.Entries) == 0 {
			return nil, formats.Position{File: i.List}.Errorf("the list names no models")
		}
	} else if len(i.Files) == 0 {
		return nil, errors.New("no model file was given")
	}
	set, err := i.read(opts, list)
	if err != nil || list == nil {
		return set, err
	}
	set.List = list
	wanted := make(map[string]bool, len(set.Models))
	for _, m := range set.Models {
		wanted[m.Name] = false
	}
	for _, e := range list.Entries {
		if _, defined := wanted[e.Physical]; !defined {
			return nil, i.missing(e, "")
		}
		wanted[e.Physical] = true
	}
	if i.OnlyListed {
		set.Models = slices.DeleteFunc(set.Models, func(m *hmm.Model) bool { return !wanted[m.Name] })
	}
	return set, nil
}

func (i Input) missing(e hmm.ListEntry, path string) error {
	at := formats.Position{File: i.List, Line: e.Line}
	if path != "" && (i.Dir != "" || len(i.Files) == 0) {
		return at.Errorf("the model %q is not defined, and there is no file %s", e.Physical, path)
	}
	return at.Errorf("the model %q is not defined in %v; is this the list that goes with these models?", e.Physical, i.Files)
}

func (i Input) read(opts formats.Options, list *hmm.List) (*hmm.Set, error) {
	var r mmf.Reader
	for _, path := range i.Files {
		if other, err := i.readFile(&r, path, opts); err != nil || other != nil {
			return other, err
		}
	}
	if list != nil {
		for _, e := range list.Entries {
			if r.HasModel(e.Physical) {
				continue
			}
			path := filepath.Join(i.Dir, withExtension(e.Physical, i.Ext))
			if info, err := os.Stat(opts.Filtered(hmm.DataKind).Stored(path)); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
				return nil, i.missing(e, path)
			}
			if err := addModel(&r, path, e.Physical, opts); err != nil {
				return nil, err
			}
		}
	}
	set, err := complete(&r)
	if err != nil {
		return nil, err
	}
	return set, mmf.LoadCompanions(set, opts)
}

func complete(r *mmf.Reader) (*hmm.Set, error) {
	set := r.Set()
	at := formats.Position{File: set.Sources[len(set.Sources)-1].Path}
	switch {
	case len(set.Models) == 0:
		return nil, at.Errorf("found macros but no models; give the file that holds the models too")
	case set.FeatureKind == feature.Anon:
		return nil, at.Errorf("the models have no parameter kind; give the file with the ~o options (often \"macros\") too")
	}
	return set, nil
}

// readFile adds an MMF to r, or returns the set that a file of another format holds.
func (i Input) readFile(r *mmf.Reader, path string, opts formats.Options) (*hmm.Set, error) {
	in, err := formats.Open(path, opts.Filtered(hmm.DataKind))
	if err != nil {
		return nil, err
	}
	defer in.Close()
	f, err := in.Format(hmm.DataKind)
	switch {
	case err != nil:
		return nil, err
	case f.Name == mmf.Format || f.Name == mmf.AdaptationFormat:
		return nil, r.Add(in)
	case len(i.Files) > 1:
		return nil, in.Errorf("a %s model is one file, but %d were given", f.Name, len(i.Files))
	}
	sets, err := formats.Collect(formats.As[*hmm.Set](f.Read(in)))
	if err == nil && len(sets) != 1 {
		err = fmt.Errorf("found %d model sets, expected one", len(sets))
	}
	if err != nil {
		return nil, in.Wrap(err)
	}
	return sets[0], nil
}

func addModel(r *mmf.Reader, path, name string, opts formats.Options) error {
	in, err := formats.OpenFile(path, opts.Filtered(hmm.DataKind))
	if err != nil {
		return err
	}
	defer in.Close()
	return r.AddModel(in, name)
}

// LoadOne reads macro files and then the one model that HCompV, HInit and HRest
// work on. model is the name of one in the files, or else the path of its own
// file, whose base name it takes. The set holds no other model.
func LoadOne(opts formats.Options, files []string, model string) (*hmm.Set, error) {
	var r mmf.Reader
	for _, path := range files {
		if other, err := (Input{Files: files}).readFile(&r, path, opts); err != nil {
			return nil, err
		} else if other != nil {
			return nil, formats.Position{File: path}.Errorf("expected HTK model definitions")
		}
	}
	name := filepath.Base(model)
	if !r.HasModel(name) {
		if err := addModel(&r, model, name, opts); err != nil {
			return nil, err
		}
	}
	set, err := complete(&r)
	if err == nil {
		set.Models = slices.DeleteFunc(set.Models, func(m *hmm.Model) bool { return m.Name != name })
	}
	return set, err
}

func withExtension(name, ext string) string {
	if ext == "" {
		return name
	}
	return name + "." + ext
}

// WithKaldi names the tree and the phones.txt of a Kaldi model, unless they are empty.
func WithKaldi(opts formats.Options, tree, phones string) formats.Options {
	if tree != "" {
		opts = opts.With("tree", tree)
	}
	if phones != "" {
		opts = opts.With("phones", phones)
	}
	return opts
}
