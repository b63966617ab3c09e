package modelio

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/hmmlist"
	"github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/formats/prosodylab"
)

// Save writes a set to one file, in the format that it came from unless the
// path's extension names another.
func Save(opts formats.Options, set *hmm.Set, path string) error {
	return Output{File: path}.Save(opts, set)
}

// SaveList writes a list of models.
func SaveList(opts formats.Options, list *hmm.List, path string) error {
	return formats.Save(path, hmmlist.Format, list, opts)
}

// Output says where a set goes.
type Output struct {
	// File (-o, HHEd's -w) takes the whole set. Without it, each macro goes back
	// to a file of the name that it came from.
	File string
	// Dir (-M) is the folder for the files. Without it, as in HTK, MMFs are
	// replaced where they are and files of one model go to the working folder.
	Dir string
	// Ext (HTK's -o) is the extension for files of one model.
	Ext string
	// Distinct (KEEPDISTINCT) gives each new model a file of its own.
	Distinct bool
	// Binary (-B) chooses the binary form of an MMF; the default is text.
	Binary bool
	// Format names the format; empty means the one that the set came from.
	Format string
}

// Save writes the set. No file is replaced unless all can be.
func (o Output) Save(opts formats.Options, set *hmm.Set) error {
	name := mmf.Format
	if set.Origin != nil {
		name = set.Origin.Format()
	} else if strings.EqualFold(filepath.Ext(o.File), ".zip") && prosodylab.Source(set) != "" {
		name = prosodylab.Format
	}
	f, err := formats.Lookup(cmp.Or(o.Format, name))
	if err != nil {
		return err
	}
	if named := formats.ForOutput(o.File, f); o.Format == "" && named.Kind == hmm.DataKind {
		f = named
	}
	if o.Binary {
		opts = opts.With("binary", "true")
	} else if f.Name == mmf.Format && !opts.Switch("binary") {
		opts = opts.With("text", "true")
	}
	switch {
	case o.File != "" && o.Dir != "":
		return formats.Save(filepath.Join(o.Dir, filepath.Base(o.File)), f.Name, set, opts)
	case o.File != "":
		return formats.Save(o.File, f.Name, set, opts)
	case f.Name != mmf.Format && o.Dir == "":
		return fmt.Errorf("name a file or folder for the %s model", f.Name)
	case f.Name != mmf.Format:
		return formats.Save(filepath.Join(o.Dir, "final"+cmp.Or(f.Extensions...)), f.Name, set, opts)
	}
	return o.saveFiles(opts, set)
}

func (o Output) saveFiles(opts formats.Options, set *hmm.Set) error {
	var outputs []*formats.Output
	defer func() {
		for _, out := range outputs {
			out.Abort()
		}
	}()
	sourceOf := map[string]string{}
	err := mmf.WriteFiles(set, o.Distinct, func(source string, oneModel bool) (*formats.Output, error) {
		path := source
		if o.Dir != "" {
			path = filepath.Join(o.Dir, filepath.Base(source))
		}
		if oneModel && o.Ext != "" {
			path = withExtension(strings.TrimSuffix(path, filepath.Ext(path)), o.Ext)
		}
		if other, taken := sourceOf[path]; taken {
			return nil, fmt.Errorf("%s and %s would both be written to %s; rename one", other, source, path)
		}
		sourceOf[path] = source
		outputs = append(outputs, formats.CreateFile(path, opts.Filtered(hmm.DataKind)))
		return outputs[len(outputs)-1], nil
	})
	for _, out := range outputs {
		if err == nil {
			err = out.Commit()
		}
	}
	return err
}
