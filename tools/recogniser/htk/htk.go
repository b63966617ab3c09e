// Package htk is the driver for HTK's recognisers: MMFs, a list of models, a
// dictionary and a configuration. It also takes a model of any other registered
// format, and saves it as HTK's.
package htk

import (
	"context"
	"os"
	"path/filepath"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/tools/recogniser/driver"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/decode"
)

// Driver takes any model that is not a folder, so it is asked last.
var Driver = driver.Driver{Detect: detect, Load: load}

func detect(files driver.Files, _ formats.Options) bool {
	info, err := os.Stat(files.Model[0])
	return err != nil || !info.IsDir()
}

func load(_ context.Context, files driver.Files, opts formats.Options) (*driver.System, error) {
	conf, err := config.Load(opts, files.Config...)
	if err != nil {
		return nil, err
	}
	set, err := modelio.Load(modelio.WithKaldi(opts, files.Tree, files.Phones), files.Model, files.HMMList)
	if err != nil {
		return nil, err
	}
	if err := modelio.NewTransforms(opts, set, filepath.Dir(files.Model[0])).Resolve(set); err != nil {
		return nil, err
	}
	if files.Trees != "" {
		if set.Trees, err = formats.Load[*hmm.Trees](files.Trees, opts); err != nil {
			return nil, err
		}
	}
	if files.HMMList == "" && files.Trees == "" && !fromKaldi(set) && triphones.In(set) {
		opts.Warnf(formats.Position{}, "", "%s has triphones, but no recogniser.Files.HMMList or recogniser.Files.Trees was given: "+
			"if they are tied, monophones will stand in for many", files.Model[len(files.Model)-1])
	}
	return newSystem(set, conf, files.Silence, opts)
}

// fromKaldi is true of a Kaldi model that came through a pipe, and so without its recipe.
func fromKaldi(set *hmm.Set) bool { return set.Origin != nil && set.Origin.Format() == "kaldi-model" }

// New returns the system of a set and a configuration that are already in memory.
func New(set *hmm.Set, conf *config.Config, opts formats.Options) (*driver.System, error) {
	return newSystem(set, conf, "", opts)
}

func newSystem(set *hmm.Set, conf *config.Config, silence string, opts formats.Options) (*driver.System, error) {
	expansion, err := readExpansion(conf)
	s := saver{conf, decode.Options{Expansion: expansion}, silence, opts}
	return &driver.System{
		Set: set, Features: speech.Options{Config: conf},
		Words: decode.Options{Expansion: expansion, Pauses: conf.For("HNET").String("ADDSILPHONES", ""), OnlyWithoutSilence: !fromKaldi(set)},
		Traits: driver.Traits{
			FixedStates: set.Trees != nil || fromKaldi(set), CrossWord: expansion != nil && expansion.CrossWord,
			TakesTriphones: expansion == nil && set.Trees == nil && !triphones.In(set) && !fromKaldi(set),
		},
		Outputs: []string{modelName, listName, treesName, lexiconName, configName, networkName, scriptName},
		Save:    s.save, Saved: saved, Prepare: s.prepare, Command: command,
	}, err
}
