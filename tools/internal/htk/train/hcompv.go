package train

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/train"
)

type hcompv struct {
	ClusterDir  string   `short:"c" placeholder:"DIR" help:"Write each speaker's mean or variance here, and take no model."`
	FloorScale  float64  `short:"f" placeholder:"F" help:"Write vFloors: the variances times F."`
	SpeakerMask string   `short:"k" placeholder:"MASK" help:"With -c, the mask that finds the speaker in a file name."`
	Label       string   `short:"l" placeholder:"LABEL" help:"Use only the segments with this label."`
	Means       bool     `short:"m" help:"Set the means too."`
	Name        string   `short:"o" placeholder:"NAME" help:"Name the new model and its file."`
	FolderMask  string   `short:"p" placeholder:"MASK" help:"With -c, the mask that finds a subfolder in the speaker's name."`
	Contents    string   `short:"q" default:"m" placeholder:"FLAGS" help:"With -c, write the n)umber of frames, m)ean, v)ariance."`
	MinVariance *float64 `short:"v" placeholder:"F" help:"The least variance."`
	HTKFiles    `embed:""`
}

func (h *hcompv) Run(call *htkcli.Call) error {
	if h.ClusterDir != "" {
		return h.bySpeaker(call)
	}
	scope := call.Config.For("HCOMPV")
	means, floor := scope.Bool("UPDATEMEANS", false) || h.Means, scope.Float("MINVARFLOOR", 0)
	if h.MinVariance != nil {
		floor = *h.MinVariance
	}
	switch {
	case len(call.Args) < 2:
		return cli.Usagef("expected a model and some speech files")
	case h.SpeakerMask != "" || h.FolderMask != "":
		return cli.Usagef("-k and -p go with -c")
	case !(h.FloorScale >= 0 && floor >= 0) || math.IsInf(h.FloorScale+floor, 0):
		return cli.Usagef("-f and -v take finite numbers that are not negative")
	}
	out, err := h.output(call, "HCOMPV")
	if err := errors.Join(scope.Err(), err); err != nil {
		return err
	}
	set, err := loadOne(call, h.Macros)
	if err != nil {
		return err
	}
	moments, err := h.measure(call, set)
	if err != nil {
		return err
	}
	variances, err := train.FlatStart(set, moments, means, floor)
	if err != nil {
		return err
	}
	if call.Trace&1 != 0 {
		call.Printf("%.0f speech frames accumulated\n", moments.Occupancy)
	}
	if err := saveOne(call, out, set, h.Name); err != nil || h.FloorScale == 0 {
		return err
	}
	return formats.WriteFile(filepath.Join(h.OutputDir, "vFloors"), call.Options(), func(out *formats.Output) error {
		for i, v := range variances {
			writeVector(out, fmt.Sprintf("~v varFloor%d\n<Variance>", i+1), v, h.FloorScale)
		}
		return nil
	})
}

func (h *hcompv) measure(call *htkcli.Call, set *hmm.Set) (train.Moments, error) {
	files, err := h.segments(call, call.Args[1:], set, h.Label)
	if err != nil {
		return train.Moments{}, err
	}
	sample := train.Sample{Full: slices.ContainsFunc(set.Gaussians(), func(g *hmm.Gaussian) bool { return g.Matrix != nil })}
	for segments, err := range files {
		if err != nil {
			return train.Moments{}, err
		}
		for _, m := range segments {
			if err := sample.Add(m); err != nil {
				return train.Moments{}, fmt.Errorf("%s: %w", m.Name, err)
			}
		}
	}
	return sample.Moments(), nil
}

func writeVector(out *formats.Output, head string, values []float64, scale float64) {
	fmt.Fprintf(out, "%s %d\n", head, len(values))
	for _, v := range values {
		fmt.Fprintf(out, " %e", float32(v*scale))
	}
	out.WriteByte('\n')
}

// bySpeaker writes the files that the settings CMEANDIR and VARSCALEDIR name.
func (h *hcompv) bySpeaker(call *htkcli.Call) error {
	switch {
	case h.SpeakerMask == "":
		return cli.Usagef("-c needs -k, a mask such as '*/%%%%%%_*.mfc'")
	case h.Contents == "" || strings.Trim(h.Contents, "nmv") != "":
		return cli.Usagef("-q: found %q, expected some of the letters n, m and v", h.Contents)
	case h.Label != "" || h.FloorScale != 0 || h.Means || h.Name != "" || h.MinVariance != nil:
		return cli.Usagef("-f, -l, -m, -o and -v apply to a model, and do not go with -c")
	}
	source, err := h.speech(call, call.Config, call.Args, nil)
	if err != nil {
		return err
	}
	type loaded struct {
		*feature.Matrix
		path string
	}
	load := func(u *speech.Utterance) (loaded, error) {
		m, err := u.Load()
		return loaded{m, u.Path}, err
	}
	samples, kinds := map[string]*train.Sample{}, map[string]feature.Kind{}
	for m, err := range parallel.Map(source.All(), call.Jobs, parallel.Stateless(load)) {
		if err != nil {
			return err
		}
		name, err := h.fileOf(m.path)
		if err != nil {
			return err
		}
		if samples[name] == nil {
			samples[name], kinds[name] = &train.Sample{}, m.Kind
		}
		if err := samples[name].Add(m.Matrix); err != nil {
			return fmt.Errorf("%s: %w", m.path, err)
		}
	}
	return formats.WriteFile(h.ClusterDir, call.Options(), func(dir *formats.Output) error {
		for name, sample := range samples {
			if err := h.writeSpeaker(dir, name, kinds[name], sample.Moments()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (h *hcompv) fileOf(path string) (string, error) {
	speaker, ok := config.MatchMask(h.SpeakerMask, path)
	if !ok || speaker == "" {
		return "", fmt.Errorf("%s: the mask %q of -k finds no speaker in this name", path, h.SpeakerMask)
	}
	folder, ok := config.MatchMask(h.FolderMask, speaker)
	if !ok && h.FolderMask != "" {
		return "", fmt.Errorf("%s: the mask %q of -p does not match the speaker %q", path, h.FolderMask, speaker)
	}
	return filepath.Join(folder, speaker), nil
}

func (h *hcompv) writeSpeaker(dir *formats.Output, name string, kind feature.Kind, m train.Moments) error {
	if m.Occupancy == 0 {
		return fmt.Errorf("the speaker %q has no frames", name)
	}
	out, err := dir.Within(name)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "<CEPSNORM> <%v>\n", kind)
	if strings.Contains(h.Contents, "n") {
		fmt.Fprintf(out, "<NFRAMES> %.0f\n", m.Occupancy)
	}
	if strings.Contains(h.Contents, "m") {
		writeVector(out, "<MEAN>", m.Mean, 1)
	}
	if strings.Contains(h.Contents, "v") {
		writeVector(out, "<VARIANCE>", m.Variance, 1)
	}
	return out.Finish()
}
