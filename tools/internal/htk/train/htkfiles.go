package train

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/labels"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/cli/htkcli"
	"github.com/accentkit/accentkit/tools/internal/training"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/train"
)

// HTKFiles are the options with which all of HTK's training tools find files.
type HTKFiles struct {
	Binary       bool     `short:"B" help:"Write binary files."`
	SourceFormat string   `short:"F" placeholder:"FORMAT" help:"The format of the speech."`
	LabelFormat  string   `short:"G" placeholder:"FORMAT" help:"The format of the labels."`
	Macros       []string `short:"H" sep:"none" placeholder:"MMF" help:"Load models or macros."`
	MLF          []string `short:"I" sep:"none" placeholder:"MLF" help:"Load a master label file."`
	LabelDir     string   `short:"L" placeholder:"DIR" help:"Look for labels in this folder."`
	OutputDir    string   `short:"M" placeholder:"DIR" help:"Write the models to this folder."`
	LabelExt     string   `short:"X" placeholder:"EXT" help:"The extension of label files; lab by default."`
}

func (f *HTKFiles) labels(call *htkcli.Call) (*labels.Finder, error) {
	finder, err := labels.NewFinder(f.MLF, f.LabelDir, f.LabelExt, call.Options())
	if err == nil {
		err = finder.Configure(call.Config)
	}
	if err == nil && f.LabelFormat != "" {
		err = finder.SetFormat(f.LabelFormat)
	}
	return finder, err
}

// speech opens data files for a set, which may be nil.
func (f *HTKFiles) speech(call *htkcli.Call, conf *config.Config, files []string, set *hmm.Set) (*speech.Corpus, error) {
	opts := speech.Options{Files: call.Options(), Config: conf, Format: f.SourceFormat}
	if set != nil {
		opts.Kind, opts.Dim = set.FeatureKind, set.Dim()
	}
	return speech.FromArgs(files, opts)
}

// output says where the models go. It fails now, not after the pass, if the
// folder is missing.
func (f *HTKFiles) output(call *htkcli.Call, tool string) (modelio.Output, error) {
	scope := call.Config.For(tool, "HMODEL")
	out := modelio.Output{Dir: f.OutputDir, Distinct: scope.Bool("KEEPDISTINCT", false), Binary: scope.Bool("SAVEBINARY", false) || f.Binary}
	return out, errors.Join(scope.Err(), call.CheckByteOrder(out.Binary), cli.NeedFolder("-M", f.OutputDir))
}

// Floors are the options that bound estimated parameters.
type Floors struct {
	MinVariance *float64 `short:"v" placeholder:"F" help:"The least variance, where the models have no varFloor macro."`
	WeightFloor float64  `short:"w" placeholder:"F" help:"The least mixture weight, in units of 0.00001."`
}

func (f Floors) update(letters string, minVariance float64) (train.Update, error) {
	parameters, err := train.ParseParameters(letters)
	if err != nil {
		return train.Update{}, cli.Usagef("-u: %w", err)
	}
	if f.MinVariance != nil {
		minVariance = *f.MinVariance
	}
	if !(minVariance >= 0 && f.WeightFloor >= 0) || math.IsInf(minVariance+f.WeightFloor, 0) {
		return train.Update{}, cli.Usagef("-v and -w take finite numbers that are not negative")
	}
	return train.Update{Parameters: parameters, VarianceFloor: minVariance, WeightFloor: f.WeightFloor * train.MinWeight}, nil
}

// segments yields the stretches of speech that have a label, or each whole file
// if the label is empty.
func (f *HTKFiles) segments(call *htkcli.Call, files []string, set *hmm.Set, label string) (iter.Seq2[[]*feature.Matrix, error], error) {
	source, err := f.speech(call, call.Config, files, set)
	if err != nil {
		return nil, err
	}
	finder, err := f.labels(call)
	if err != nil {
		return nil, err
	}
	cut := func(u *speech.Utterance) ([]*feature.Matrix, error) {
		if label == "" {
			m, err := u.Load()
			return []*feature.Matrix{m}, err
		}
		found, err := finder.Find(u.Path)
		if err != nil {
			return nil, err
		}
		return cutSegments(u, found.Labels(), label)
	}
	return parallel.Map(source.All(), call.Jobs, parallel.Stateless(cut)), nil
}

// cutSegments follows HTK in including the frame at which a label ends.
func cutSegments(u *speech.Utterance, all []transcript.Label, name string) (segments []*feature.Matrix, err error) {
	var m *feature.Matrix
	for _, l := range all {
		if l.Name != name {
			continue
		}
		if l.Start == transcript.NoTime || l.End == transcript.NoTime {
			return nil, fmt.Errorf("%s: the label %q has no times, which -l needs; align the speech first", u.Path, name)
		}
		if m == nil {
			if m, err = u.Load(); err != nil {
				return nil, err
			}
		}
		if m.Period <= 0 {
			return nil, fmt.Errorf("%s: the features do not say how long a frame is, so labels cannot cut them", u.Path)
		}
		from, to := int64(l.Start)/m.Period, min(int64(l.End)/m.Period+1, int64(m.Frames()))
		if from >= 0 && from < to {
			values := slices.Clone(m.Values[int(from)*m.Dim : int(to)*m.Dim])
			segments = append(segments, &feature.Matrix{Name: u.Path, Kind: m.Kind, Period: m.Period, Dim: m.Dim, Values: values})
		}
	}
	return segments, nil
}

func warnUpdate(env *cli.Env, stats *train.Statistics, report train.Report) {
	for _, m := range report.Rare {
		env.Warn(formats.Problem{Code: "few-examples", Message: fmt.Sprintf("model %q is not updated: it has only %d examples", m.Name, stats.Examples(m))})
	}
	training.WarnEstimates(env.Options(), report)
}
