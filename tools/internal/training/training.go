// Package training holds what HERest and "model adapt" both do around a pass over speech.
package training

import (
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/accumulator"
	"github.com/accentkit/accentkit/formats/accumulator/accjson"
	"github.com/accentkit/accentkit/internal/option"
	"github.com/accentkit/accentkit/tools/speech"
	"github.com/accentkit/accentkit/transforms/train"
)

// Group is the utterances of one speaker, which need not have been together.
type Group struct {
	Name       string
	Utterances []*speech.Utterance
}

// GroupBySpeaker keeps the first most utterances of each speaker; 0 keeps all.
func GroupBySpeaker(all iter.Seq2[*speech.Utterance, error], nameOf func(*speech.Utterance) (string, error), most int) ([]*Group, error) {
	var groups []*Group
	named := map[string]*Group{}
	for u, err := range all {
		if err != nil {
			return nil, err
		}
		name, err := nameOf(u)
		if err != nil {
			return nil, err
		}
		if named[name] == nil {
			named[name] = &Group{Name: name}
			groups = append(groups, named[name])
		}
		if g := named[name]; most == 0 || len(g.Utterances) < most {
			g.Utterances = append(g.Utterances, u)
		}
	}
	return groups, nil
}

// AddSums adds the accumulators in files.
func AddSums(opts formats.Options, to *train.Statistics, paths []string) error {
	opts.Format = accjson.Name
	for i, path := range paths {
		if slices.Contains(paths[:i], path) {
			return option.Errorf("%s is named twice, and would count twice", path)
		}
		sums, err := formats.Load[*accumulator.Sums](path, opts)
		if err != nil {
			return err
		}
		if err := to.Add(sums); err != nil {
			return formats.Position{File: path}.Errorf("%w", err)
		}
	}
	return nil
}

// WarnSkipped returns an observer that reports the utterances that add nothing.
func WarnSkipped(opts formats.Options) func(train.Outcome) {
	return func(o train.Outcome) {
		if o.Skipped != nil {
			opts.Warnf(formats.Position{}, "skipped", "%s is skipped: %v", o.Name, o.Skipped)
		}
	}
}

// WarnEstimates reports the parameters that had too little speech.
func WarnEstimates(opts formats.Options, report train.Report) {
	if report.Degenerate > 0 {
		opts.Warnf(formats.Position{}, "", "%d Gaussians had too few frames for a variance and keep their old one; set a variance floor", report.Degenerate)
	}
	if report.Dropped > 0 {
		opts.Warnf(formats.Position{}, "", "%d mixture components had no frames and are dropped; a weight floor would keep them", report.Dropped)
	}
}
