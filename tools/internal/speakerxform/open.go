package speakerxform

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// Extension is that of the transforms which "model adapt" writes.
const Extension = "xform"

// Open returns the source of transforms, or nil if none were named. A file that
// holds a single HTK transform, or one matrix without a key, serves everyone.
func Open(opts formats.Options, path string, set *hmm.Set) (*Source, error) {
	if path == "" {
		return nil, nil
	}
	in, err := formats.Open(path, opts)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.IsDir() {
		return fromFolder(opts, set, in.Name), nil
	}
	format, err := in.Format(hmm.AdaptationKind, feature.DataKind)
	if err != nil {
		return nil, err
	}
	var table map[string]*hmm.Transform
	if format.Kind == hmm.AdaptationKind {
		table, err = readHTK(opts, set, in, format)
	} else {
		table, err = readKaldi(in, format)
	}
	if err == nil && len(table) == 0 {
		err = errors.New("the file holds no speaker transform")
	}
	if err != nil {
		return nil, in.Wrap(err)
	}
	return &Source{
		set:  set,
		load: func(name string) (*hmm.Transform, error) { return table[name], nil },
		name: func(u *speech.Utterance) (string, error) {
			for _, key := range []string{u.Speaker, u.Name, ""} {
				if table[key] != nil {
					return key, nil
				}
			}
			return "", missing(path, u)
		},
	}, nil
}

func missing(path string, u *speech.Utterance) error {
	if u.Speaker == "" {
		return fmt.Errorf("%s has no transform for %q, whose speaker is unknown; give speech.Files.Speakers", path, u.Name)
	}
	return fmt.Errorf("%s has no transform for %q, the speaker of %q", path, u.Speaker, u.Name)
}

func fromFolder(opts formats.Options, set *hmm.Set, dir string) *Source {
	return &Source{set: set, load: NewFinder(opts, set, dir).Transform, name: func(u *speech.Utterance) (string, error) {
		name, err := FileName(Speaker(u), Extension)
		if err != nil {
			return "", err
		}
		if _, err := os.Stat(filepath.Join(dir, name)); errors.Is(err, os.ErrNotExist) {
			return "", fmt.Errorf("%w (looked for %s)", missing(dir, u), name)
		}
		return name, nil
	}}
}

func readHTK(opts formats.Options, set *hmm.Set, in *formats.Input, format *formats.Format) (map[string]*hmm.Transform, error) {
	files, err := formats.Collect(formats.As[*hmm.Adaptation](format.Read(in)))
	if err != nil || len(files) == 0 {
		return nil, err
	}
	loaded := *set
	loaded.Unused = append(files[0].Macros, set.Unused...)
	finder, table := NewFinder(opts, &loaded, filepath.Dir(in.Name)), map[string]*hmm.Transform{}
	var last *hmm.Transform
	for _, m := range files[0].Macros {
		if m.Type != hmm.TransformMacro {
			continue
		}
		name := m.Name().Name
		if last, err = finder.Transform(name); err != nil {
			return nil, err
		}
		table[name], table[strings.TrimSuffix(name, filepath.Ext(name))] = last, last
	}
	for _, t := range table {
		if t != last {
			return table, nil
		}
	}
	if last == nil {
		return nil, nil
	}
	return map[string]*hmm.Transform{"": last}, nil
}

func readKaldi(in *formats.Input, format *formats.Format) (map[string]*hmm.Transform, error) {
	table := map[string]*hmm.Transform{}
	for m, err := range formats.As[*feature.Matrix](format.Read(in)) {
		if err != nil {
			return nil, err
		}
		if table[m.Name] != nil {
			return nil, fmt.Errorf("found two transforms for %q", m.Name)
		}
		if table[m.Name], err = mllr.FromKaldi(m); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// NewFinder returns a finder that falls back on one class for each stream when
// no file defines the base classes "global".
func NewFinder(opts formats.Options, set *hmm.Set, dirs ...string) *modelio.Transforms {
	finder := modelio.NewTransforms(opts, set, dirs...)
	if _, err := finder.BaseClasses("global"); !errors.Is(err, os.ErrNotExist) {
		return finder
	}
	withGlobal := *set
	withGlobal.Unused = append(slices.Clip(set.Unused), hmm.MacroOf(mllr.Global(set)))
	return modelio.NewTransforms(opts, &withGlobal, dirs...)
}
