// Package acoustic reads and writes the acoustic models of the Montreal Forced Aligner,
// versions 1 to 3: "mfa-model" and, for reading, "mfa-model-dir".
//
// A model is a zip or a folder with Kaldi's final.mdl and tree, a meta.json or meta.yaml,
// and perhaps final.alimdl, lda.mat and phones.txt. Without phones.txt the silences come
// first, and then the metadata's phones in sorted order.
//
// Only a set that was read from such a model can be written. It becomes a zip, in which
// the files that do not hold its parameters are as they were, except that use_g2p is turned off.
package acoustic

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	_ "github.com/accentkit/accentkit/formats/kaldi/matrix" // for lda.mat
	"github.com/accentkit/accentkit/formats/kaldi/model"
	"github.com/accentkit/accentkit/internal/leftovers"
	"github.com/accentkit/accentkit/internal/modelzip"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Format is the name of the codec.
const Format = "mfa-model"

const modelName, phonesName = "final.mdl", "phones.txt"

// kaldiFiles change with the set.
var kaldiFiles = []string{modelName, "final.alimdl", "final.occs", "tree"}

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.DataKind, Description: "Montreal Forced Aligner acoustic model", Extensions: []string{".zip"},
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(write),
	})
	formats.Register(formats.Format{
		Name: Format + "-dir", Kind: hmm.DataKind, Description: "Montreal Forced Aligner acoustic model, unpacked", Directory: true,
		Sniff: sniff, Read: formats.ReadOne(Read),
	})
}

func sniff(in *formats.Input) formats.Confidence {
	if (in.IsDir() || modelzip.IsZip(in)) && Holds(in.Name) {
		return formats.Certain
	}
	return formats.No
}

// Holds reports whether a path is a zip or a folder with a model and MFA's metadata.
func Holds(path string) bool {
	return modelzip.Has(path, "meta.json", "meta.yaml") && modelzip.Has(path, modelName)
}

type kaldiOrigin interface {
	hmm.ContextTree
	Expand(*hmm.List) (*hmm.List, bool)
}

type origin struct {
	kaldiOrigin
	meta  Meta
	files modelzip.Files
}

func (*origin) Format() string { return Format }

// Unwrap lets Kaldi's codec keep the numbering.
func (o *origin) Unwrap() hmm.Origin { return o.kaldiOrigin }

// MetaOf returns the metadata of a set that [Read] made.
func MetaOf(set *hmm.Set) (Meta, bool) {
	if o, ok := set.Origin.(*origin); ok {
		return o.meta, true
	}
	return Meta{}, false
}

// Read reads a zip or a folder.
func Read(in *formats.Input) (*hmm.Set, error) {
	files, err := modelzip.Read(in, modelName)
	if err != nil {
		return nil, err
	}
	name := "meta.json"
	if files[name] == nil && files["meta.yaml"] != nil {
		name = "meta.yaml"
	}
	file, err := files.Open(in, name)
	if err != nil {
		return nil, err
	}
	meta, err := readMeta(file)
	if err != nil {
		return nil, err
	}
	if files["tree"] == nil {
		return nil, in.Errorf("the model has no tree")
	}
	var set *hmm.Set
	err = inScratch(in.Name, func(dir string) error {
		set, err = readKaldi(dir, files, meta, in.Options)
		return err
	})
	if err != nil {
		return nil, err
	}
	inner, _ := set.Origin.(kaldiOrigin)
	set.Origin = &origin{inner, meta.Meta, files}
	return set, in.Wrap(meta.Features.fit(set.Dim()))
}

func (f Features) fit(dim int) error {
	switch spliced := f.Cepstra * (f.Left + 1 + f.Right); {
	case f.LDA == nil && dim != 3*f.Cepstra:
		return fmt.Errorf("the model has %d dimensions and no lda.mat, but %d MFCCs with deltas give %d", dim, f.Cepstra, 3*f.Cepstra)
	case f.LDA != nil && (f.LDA.Frames() != dim || f.LDA.Dim != spliced && f.LDA.Dim != spliced+1):
		return fmt.Errorf("lda.mat takes %d values to %d, but the spliced MFCCs have %d and the model %d", f.LDA.Dim, f.LDA.Frames(), spliced, dim)
	}
	return nil
}

// inScratch lends a folder, since Kaldi's codec seeks its side files on disk. Errors name shown in its place.
func inScratch(shown string, work func(dir string) error) error {
	dir, err := os.MkdirTemp("", "accentkit-")
	if err != nil {
		return err
	}
	remove := func() { _ = os.RemoveAll(dir) }
	defer leftovers.Add(remove)()
	defer remove()
	if err = work(dir); err == nil {
		return nil
	}
	if located, ok := errors.AsType[*formats.Error](err); ok {
		at := located.Position
		at.File = strings.ReplaceAll(at.File, dir, shown)
		return at.Errorf("%s", strings.ReplaceAll(located.Err.Error(), dir, shown))
	}
	return err
}

func readKaldi(dir string, files modelzip.Files, meta *metaFile, given formats.Options) (set *hmm.Set, err error) {
	in := func(name string) string { return filepath.Join(dir, name) }
	for _, name := range append([]string{"lda.mat"}, kaldiFiles...) {
		if data, ok := files[name]; ok {
			if err := os.WriteFile(in(name), data, 0o600); err != nil {
				return nil, err
			}
		}
	}
	if f := &meta.Features; files["lda.mat"] != nil {
		if f.LDA, err = formats.Load[*feature.Matrix](in("lda.mat"), formats.Options{}); err != nil {
			return nil, err
		}
		// Under Kaldi's names, these go with a set that is written as a Kaldi model.
		splice := fmt.Appendf(nil, "--left-context=%d --right-context=%d\n", f.Left, f.Right)
		if err := errors.Join(os.Rename(in("lda.mat"), in("final.mat")), os.WriteFile(in("splice_opts"), splice, 0o600)); err != nil {
			return nil, err
		}
	}
	tables := [][]byte{files[phonesName]}
	if tables[0] == nil {
		tables = meta.phoneTables()
	}
	opts := formats.Options{Format: model.Format}.With("tree", in("tree")).With("phones", in(phonesName))
	if kind := given.Settings["feature-kind"]; kind != "" {
		opts = opts.With("feature-kind", kind)
	}
	for _, table := range tables {
		if err := os.WriteFile(in(phonesName), table, 0o600); err != nil {
			return nil, err
		}
		set, err = formats.Load[*hmm.Set](in(modelName), opts)
		if located, ok := errors.AsType[*formats.Error](err); !ok || files[phonesName] != nil || !strings.Contains(located.Error(), in(phonesName)) {
			return set, err
		}
	}
	return nil, formats.Position{File: dir}.Errorf("there is no phones.txt, and the metadata's %d phones do not fit final.mdl", len(meta.Phones))
}

var usesG2P = pattern.Lazy(`"use_g2p"\s*:\s*true`)

func write(out *formats.Output, set *hmm.Set) error {
	o, ok := set.Origin.(*origin)
	if !ok {
		return errors.New("only a model that came from MFA can be written as its zip, since no other has its metadata")
	}
	files := maps.Clone(o.files)
	if meta := files["meta.json"]; usesG2P().Match(meta) {
		files["meta.json"] = usesG2P().ReplaceAll(meta, []byte(`"use_g2p": false`))
		out.Dropped("use_g2p, so that MFA takes pronunciations from a dictionary, as accentkit did")
	}
	err := inScratch(out.Name, func(dir string) error {
		var changed error
		opts := formats.Options{Warn: func(p formats.Problem) {
			if p.Code == "dropped" {
				out.Dropped(strings.TrimPrefix(p.Message, "dropped "))
			} else if p.Code == "stale-graph" && strings.HasPrefix(p.Message, "the phones") {
				changed = errors.New("the phones have changed, and MFA's metadata would not fit them; write a final.mdl")
			}
		}}
		if err := errors.Join(formats.Save(filepath.Join(dir, modelName), model.Format, set, opts), changed); err != nil {
			return err
		}
		for _, name := range kaldiFiles {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if files[name] = data; errors.Is(err, os.ErrNotExist) {
				delete(files, name)
			} else if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return files.Write(out)
}
