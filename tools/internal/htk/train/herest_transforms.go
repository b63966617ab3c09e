package train

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/htk/config"
	"github.com/accentkit/accentkit/internal/modelio"
	"github.com/accentkit/accentkit/internal/parallel"
	"github.com/accentkit/accentkit/tools/internal/cli"
	"github.com/accentkit/accentkit/tools/internal/speakerxform"
	"github.com/accentkit/accentkit/tools/internal/training"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/mllr"
	"github.com/accentkit/accentkit/transforms/train"
)

// transformOptions reads the settings of HTK's module HAdapt.
func (e *embedded) transformOptions(scope *config.Scope) (o mllr.Options, err error) {
	o = mllr.Options{
		Kind:   hmm.TransformKind(strings.ToUpper(scope.String("TRANSKIND", string(hmm.MLLRMean)))),
		NoBias: !scope.Bool("USEBIAS", true), Iterations: scope.Int("MAXXFORMITER", 10),
	}
	o.Variances = scope.Bool("MLLRDIAGCOV", false) && o.Kind == hmm.MLLRMean
	// As in HTK, a setting for one kind, such as CMLLRBLOCKSIZE, counts only where the general one says nothing.
	choose := func(name string, unsaid bool) string {
		_, general := scope.Lookup(name)
		if _, own := scope.Lookup(string(o.Kind) + name); own && (!general || unsaid) {
			return string(o.Kind) + name
		}
		return name
	}
	o.MinOccupancy = scope.Float(choose("SPLITTHRESH", scope.Float("SPLITTHRESH", 0) <= 0), 1000)
	if setting, ok := scope.Lookup(choose("BLOCKSIZE", false)); ok {
		if o.Blocks, ok = parseBlocks(setting.Value); !ok {
			return o, setting.Position.Errorf(`%s: found %q, expected a count and that many sizes, such as "IntVec 3 13 13 13"`, setting.Name, setting.Value)
		}
	}
	name, tree := choose("ADAPTKIND", strings.EqualFold(scope.String("ADAPTKIND", ""), "BASE")), scope.String(choose("REGTREE", false), "")
	switch kind := strings.ToUpper(scope.String(name, "BASE")); {
	case kind == "BASE":
		o.Classes, err = e.transforms.Finder.BaseClasses(scope.String(choose("BASECLASS", false), "global"))
	case kind != "TREE":
		err = fmt.Errorf("%s: found %q, expected BASE or TREE", name, kind)
	case tree == "":
		err = errors.New("ADAPTKIND = TREE needs REGTREE, the name of a tree from HHEd's RC")
	default:
		o.Tree, err = e.transforms.Finder.RegressionTree(tree)
	}
	return o, err
}

func parseBlocks(value string) (sizes []int, ok bool) {
	fields := strings.Fields(value)
	if len(fields) < 3 || !strings.EqualFold(fields[0], "IntVec") || fields[1] != strconv.Itoa(len(fields)-2) {
		return nil, false
	}
	for _, field := range fields[2:] {
		size, err := strconv.Atoi(field)
		if err != nil {
			return nil, false
		}
		sizes = append(sizes, size)
	}
	return sizes, true
}

func (e *embedded) estimateTransforms() error {
	var dir, ext string
	for _, words := range e.OutputXform {
		dir, ext = words[0], strings.Join(words[1:], "")
	}
	scope := e.call.Config.For("HADAPT")
	distinct := scope.Bool("KEEPXFORMDISTINCT", true)
	scope.Refuse("SAVESPKRMODELS", "F")
	options, err := e.transformOptions(scope)
	if err := errors.Join(err, scope.Err(), cli.NeedFolder("-K", dir)); err != nil {
		return err
	}
	source, err := e.speech(e.call, e.call.Config, e.call.Args[1:], e.set)
	if err != nil {
		return err
	}
	speakers, err := training.GroupBySpeaker(source.All(), e.transforms.Speaker, e.MaxFiles)
	if err != nil {
		return err
	}
	e.progress = e.call.Progress("adapting", source.Len())
	defer e.progress.Done()
	var all []hmm.Object
	var likelihood, frames float64
	for _, s := range speakers {
		name, err := speakerxform.FileName(s.Name, ext)
		if err != nil {
			return err
		}
		t, stats, err := e.estimateTransform(s, options)
		if err != nil {
			return fmt.Errorf("speaker %q: %w", s.Name, err)
		}
		likelihood, frames = likelihood+stats.Sums().LogLikelihood, frames+float64(stats.Sums().Frames)
		if t.Name = name; !distinct {
			all = append(all, t)
		} else if err := modelio.SaveTransforms(e.call.Options(), filepath.Join(dir, name), e.out.Binary, t); err != nil {
			return err
		}
	}
	if frames == 0 {
		return train.ErrNoSpeech
	}
	if e.call.Trace&1 != 0 {
		e.call.Printf("Reestimation complete - average log prob per frame = %e (%.0f frames)\n", likelihood/frames, frames)
	}
	if distinct {
		return nil
	}
	path := cmp.Or(e.TMF, "TMF")
	if dir != "" {
		path = filepath.Join(dir, filepath.Base(path))
	}
	return modelio.SaveTransforms(e.call.Options(), path, e.out.Binary, all...)
}

func (e *embedded) estimateTransform(s *training.Group, options mllr.Options) (*hmm.Transform, *train.Statistics, error) {
	set, load := e.set, e.load
	if parents := e.transforms.Parent; parents != nil {
		parent, err := parents.For(s.Utterances[0])
		if err != nil {
			return nil, nil, err
		}
		plain, err := mllr.Apply(e.set, nil)
		if err != nil {
			return nil, nil, err
		}
		set, options.Parent = parent.Set, parent.Transform
		load = func(u *speech.Utterance) (train.Utterance, error) {
			loaded, err := e.load(u)
			if loaded.Parent = parent; !e.UseInput {
				loaded.Input = plain
			}
			return loaded, err
		}
	}
	stats, err := options.NewStatistics(set)
	if err != nil {
		return nil, nil, err
	}
	if err := stats.Gather(parallel.Map(parallel.Each(s.Utterances), e.call.Jobs, parallel.Stateless(load)), e.options); err != nil {
		return nil, nil, err
	}
	t, err := mllr.Estimate(set, stats, options)
	if err == nil && len(t.Linear) == 0 {
		e.call.Warn(formats.Problem{
			Code: "little-speech", Remedy: "give more speech or lower SPLITTHRESH",
			Message: fmt.Sprintf("the transform of speaker %q changes nothing: %d frames are too few", s.Name, stats.Sums().Frames),
		})
	}
	return t, stats, err
}
