package hvite

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/leftovers"
	"github.com/accentkit/accentkit/tools/internal/decoding"
)

// hviteAdaptation does HVite's -K: it notes the models that were recognised, and
// has HERest estimate transforms with those for labels. A nil one does nothing.
type hviteAdaptation struct {
	*hviteRun
	folder string
	forget func()
	labels *labels.Writer
	done   map[string]bool
}

func (r *hviteRun) beginAdaptation() (_ *hviteAdaptation, err error) {
	a := &hviteAdaptation{hviteRun: r, done: map[string]bool{}}
	if a.folder, err = os.MkdirTemp("", "accentkit-hvite-"); err != nil {
		return nil, err
	}
	if a.labels, err = labels.NewWriter(filepath.Join(a.folder, "models.mlf"), "", "lab", nil, r.call.Options()); err != nil {
		return nil, errors.Join(err, os.RemoveAll(a.folder))
	}
	a.forget = leftovers.Add(func() { _ = os.RemoveAll(a.folder) })
	return a, nil
}

func (a *hviteAdaptation) close() {
	a.labels.Abort()
	_ = os.RemoveAll(a.folder)
	a.forget()
}

func (a *hviteAdaptation) add(o decoding.Outcome) error {
	if a == nil {
		return nil
	}
	var models []string
	for _, w := range o.Value.Words {
		for _, p := range w.Phones {
			if p.End > p.Start {
				models = append(models, p.Model.Name)
			}
		}
	}
	a.done[o.Utterance.Path] = true
	return a.labels.Write(o.Utterance.Path, transcript.New(o.Utterance.Name, models...))
}

func (a *hviteAdaptation) estimate() error {
	if a == nil {
		return nil
	}
	conf := filepath.Join(a.folder, "config")
	settings := &config.Config{Settings: slices.Clone(a.call.Config.Settings)}
	settings.Set(config.Setting{Module: "HEREST", Name: "LABFILEMASK", Quoted: true}) // these labels have their files' names
	write := func(out *formats.Output) error { return config.Write(out, settings) }
	if err := errors.Join(a.labels.Commit(), formats.WriteFile(conf, a.call.Options(), write)); err != nil {
		return err
	}
	var args []string
	for _, flag := range []struct {
		name   string
		values [][]string
	}{{"-K", a.OutputTransforms}, {"-J", a.TransformDirs}, {"-E", a.ParentDir}} {
		for _, words := range flag.values {
			args = append(append(args, flag.name), words...)
		}
	}
	for _, file := range a.MacroFiles {
		args = append(args, "-H", file)
	}
	for _, flag := range [][]string{{"-d", a.ModelDir}, {"-x", a.ModelExt}, {"-F", a.DataFormat}} {
		if flag[1] != "" {
			args = append(args, flag...)
		}
	}
	if a.UseTransforms {
		args = append(args, "-a")
	}
	if a.Binary || a.call.Config.For("HVITE").Bool("SAVEBINARY", false) {
		args = append(args, "-B")
	}
	args = append(args, "-h", a.SpeakerMask, "-C", conf, "-I", filepath.Join(a.folder, "models.mlf"), "-u", "a", "--", a.call.Args[1])
	for _, arg := range a.call.Args[2:] {
		if logical, _, _ := strings.Cut(arg, "="); a.done[arg] || a.done[logical] {
			args = append(args, arg)
		}
	}
	return a.herest.Raw(a.call.Env, args)
}
