// Package prosodylab reads and writes the models of Prosodylab-Aligner, "prosodylab-model".
//
// A model is a zip or a folder with HTK's monophones, in macros and hmmdefs, and a
// config.yaml that gives the sampling rate and HCopy's settings.
package prosodylab

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/htk/mmf"
	"github.com/accentkit/accentkit/internal/modelzip"
)

// Format is the name of the codec.
const Format = "prosodylab-model"

const macrosName, modelsName, configName = "macros", "hmmdefs", "config.yaml"

func init() {
	formats.Register(formats.Format{
		Name: Format, Kind: hmm.DataKind, Description: "Prosodylab-Aligner acoustic model", Extensions: []string{".zip"},
		Sniff: func(in *formats.Input) formats.Confidence {
			if modelzip.IsZip(in) && Holds(in.Name) {
				return formats.Certain
			}
			return formats.No
		},
		Read: formats.ReadOne(func(in *formats.Input) (*hmm.Set, error) {
			m, err := read(in)
			if err != nil {
				return nil, err
			}
			return m.Set, nil
		}),
		Write: formats.WriteOne(func(out *formats.Output, set *hmm.Set) error {
			path := Source(set)
			if path == "" {
				return errors.New("only a model that came from Prosodylab-Aligner can be written as its zip, since no other has its config.yaml")
			}
			m, err := Load(path, formats.Options{})
			if err != nil {
				return err
			}
			return m.Write(out, set)
		}),
	})
}

// Holds reports whether a path is a zip or a folder with such a model.
func Holds(path string) bool { return modelzip.Has(path, modelsName) && modelzip.Has(path, configName) }

// Source returns the zip or folder of the model from which a set was read, or "".
func Source(set *hmm.Set) string {
	if len(set.Sources) > 0 && Holds(filepath.Dir(set.Sources[0].Path)) {
		return filepath.Dir(set.Sources[0].Path)
	}
	return ""
}

// Model is a set with the configuration that makes its features.
type Model struct {
	Set    *hmm.Set
	Config *config.Config
	files  modelzip.Files
}

// Load reads a zip or a folder.
func Load(path string, opts formats.Options) (*Model, error) {
	in, err := formats.OpenFile(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return read(in)
}

func read(in *formats.Input) (m *Model, err error) {
	m = &Model{}
	if m.files, err = modelzip.Read(in, modelsName); err != nil {
		return nil, err
	}
	if m.Config, err = readConfig(in, m.files); err != nil {
		return nil, err
	}
	m.Set, err = readModels(in, m.files)
	return m, err
}

// readConfig returns HCopy's settings, with the rate to which sound is converted.
func readConfig(model *formats.Input, members modelzip.Files) (*config.Config, error) {
	in, err := members.Open(model, configName)
	if err != nil {
		return nil, err
	}
	var file struct {
		HCopy map[string]yaml.Node `yaml:"HCopy"`
		Rate  int                  `yaml:"samplerate"`
	}
	if err := yaml.NewDecoder(in.Text()).Decode(&file); err != nil {
		return nil, in.Wrap(err)
	} else if len(file.HCopy) == 0 || file.Rate < 1000 || file.Rate > 384000 {
		return nil, in.Errorf("expected the settings of HCopy, and a samplerate from 1000 to 384000")
	}
	conf := &config.Config{}
	for _, name := range slices.Sorted(maps.Keys(file.HCopy)) {
		node := file.HCopy[name]
		at := formats.Position{File: in.Name, Line: node.Line, Column: node.Column}
		if !slices.Contains(analysisSettings, name) {
			return nil, at.Errorf("the setting %.40q is not supported here; unpack the model, and give it an HTK configuration", name)
		}
		conf.Set(config.Setting{Name: name, Value: node.Value, Position: at})
	}
	conf.Set(config.Setting{Name: "RESAMPLE", Value: fmt.Sprint(file.Rate)})
	return conf, nil
}

// analysisSettings leaves out those that name files or commands, which a downloaded model must not.
// ENORMALIZE is the aligner's own misspelling, which HTK passes over too.
var analysisSettings = formats.Fields("SOURCEFORMAT SOURCEKIND TARGETKIND TARGETRATE WINDOWSIZE USEHAMMING PREEMCOEF ZMEANSOURCE ADDDITHER " +
	"NUMCHANS LOFREQ HIFREQ USEPOWER NUMCEPS CEPLIFTER LPCORDER COMPRESSFACT RAWENERGY ENORMALISE ENORMALIZE ESCALE SILFLOOR " +
	"DELTAWINDOW ACCWINDOW THIRDWINDOW SIMPLEDIFFS SAVECOMPRESSED SAVEWITHCRC")

func readModels(model *formats.Input, members modelzip.Files) (*hmm.Set, error) {
	var r mmf.Reader
	for _, name := range []string{macrosName, modelsName} {
		in, err := members.Open(model, name)
		if err == nil {
			err = r.Add(in)
		}
		if err != nil {
			return nil, err
		}
	}
	set := r.Set()
	if len(set.Models) == 0 || set.FeatureKind == feature.Anon {
		return nil, model.Errorf("%s and %s lack models, or the kind of their features", macrosName, modelsName)
	}
	return set, nil
}

// Write writes a zip in which a set takes the place of the model's own. The aligner gives HVite
// two files, so macros keeps the global options, and nothing is defined twice.
func (m *Model) Write(out *formats.Output, set *hmm.Set) error {
	if !slices.Equal(modelNames(set), modelNames(m.Set)) {
		return errors.New("the phones have changed, and the aligner's config.yaml would not fit them; write an MMF")
	}
	var text bytes.Buffer
	if err := formats.Save("-", mmf.Format, set, formats.Options{Stdout: &text}.With("text", "true")); err != nil {
		return err
	}
	files := maps.Clone(m.files)
	files[modelsName] = text.Bytes()
	files[macrosName] = fmt.Appendf(nil, "~o\n<VECSIZE> %d<%s>\n", set.Dim(), set.FeatureKind)
	return files.Write(out)
}

func modelNames(set *hmm.Set) (names []string) {
	for _, m := range set.Models {
		names = append(names, m.Name)
	}
	slices.Sort(names)
	return names
}
