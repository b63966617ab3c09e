package speakerxform

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/mllr"
)

// Extension is that of the transforms which "model adapt" writes.
const Extension = "xform"

// Flags name the transforms of accentkit's own commands.
type Flags struct {
	Transforms string `placeholder:"PATH" help:"Speaker transforms: a folder of SPEAKER.xform files, an HTK transform file, or Kaldi's fMLLR matrices."`
}

// Open returns the source of transforms, or nil if none were named. A file that
// holds a single HTK transform, or one matrix without a key, serves everyone.
func (f *Flags) Open(env *cli.Env, set *hmm.Set) (*Source, error) {
	if f.Transforms == "" {
		return nil, nil
	}
	in, err := formats.Open(f.Transforms, env.Options())
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if in.IsDir() {
		return fromFolder(env, set, in.Name), nil
	}
	format, err := in.Format(hmm.AdaptationKind, feature.DataKind)
	if err != nil {
		return nil, err
	}
	var table map[string]*hmm.Transform
	if format.Kind == hmm.AdaptationKind {
		table, err = readHTK(env, set, in, format)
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
			return "", missing(f.Transforms, u)
		},
	}, nil
}

func missing(path string, u *speech.Utterance) error {
	if u.Speaker == "" {
		return fmt.Errorf("%s has no transform for %q, whose speaker is unknown; give --speakers", path, u.Name)
	}
	return fmt.Errorf("%s has no transform for %q, the speaker of %q", path, u.Speaker, u.Name)
}

func fromFolder(env *cli.Env, set *hmm.Set, dir string) *Source {
	return &Source{set: set, load: NewFinder(env, set, dir).Transform, name: func(u *speech.Utterance) (string, error) {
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

func readHTK(env *cli.Env, set *hmm.Set, in *formats.Input, format *formats.Format) (map[string]*hmm.Transform, error) {
	files, err := formats.Collect(formats.As[*hmm.Adaptation](format.Read(in)))
	if err != nil || len(files) == 0 {
		return nil, err
	}
	loaded := *set
	loaded.Unused = append(files[0].Macros, set.Unused...)
	finder, table := NewFinder(env, &loaded, filepath.Dir(in.Name)), map[string]*hmm.Transform{}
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
