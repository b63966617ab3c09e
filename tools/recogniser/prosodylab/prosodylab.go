// Package prosodylab is the driver for Prosodylab-Aligner: a model as a zip or a folder, and a dictionary without pauses.
package prosodylab

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/prosodylab"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/internal/shell"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

const zipName, lexiconName = "model.zip", "lexicon.dict"

// Driver takes a zip or a folder that has hmmdefs and config.yaml.
var Driver = driver.Driver{
	Detect: func(files driver.Files, _ formats.Options) bool { return prosodylab.Holds(files.Model[0]) },
	Load:   load,
}

func load(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
	if len(files.Model) > 1 || len(files.Config) > 0 || files.HMMList+files.Trees+files.Tree+files.Phones != "" {
		return nil, option.Errorf("%s is a whole model of Prosodylab's, and takes no further model, list, tree, phone table or configuration", files.Model[0])
	}
	m, err := prosodylab.Load(files.Model[0], opts)
	if err != nil {
		return nil, err
	}
	return &driver.System{
		Set: m.Set, Features: speech.Options{Config: m.Config}, Words: decode.Options{Pauses: "sp"},
		Traits:  driver.Traits{FixedStates: true, Aligner: true},
		Outputs: []string{zipName, lexiconName, driver.OriginalLexicon(lexiconName)},
		Save: func(dir string, set *hmm.Set, lex *lexicon.Lexicon) error {
			sorted := &lexicon.Lexicon{Entries: slices.Clone(lex.Entries)}
			sorted.Sort()
			return errors.Join(
				formats.WriteFile(filepath.Join(dir, zipName), opts, func(out *formats.Output) error { return m.Write(out, set) }),
				formats.Save(filepath.Join(dir, lexiconName), "kaldi-lexicon", sorted, opts),
			)
		},
		Saved: func(dir string, _ *hmm.Set) driver.Files {
			return driver.Files{Model: []string{filepath.Join(dir, zipName)}, Lexicon: filepath.Join(dir, lexiconName)}
		},
		Command: func(d driver.Decoding) driver.Command {
			line := shell.Line{"python3", "-m", "aligner", "-r", filepath.Join(d.Dir, zipName), "-d", filepath.Join(d.Dir, lexiconName), "-a", cmp.Or(d.Speech.Speech, "CORPUS")}
			return driver.Command{Purpose: "With Prosodylab-Aligner:", Line: line.String()}
		},
	}, nil
}
