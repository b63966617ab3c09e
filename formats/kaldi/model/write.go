package model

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
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// leastProbability stands for 0, whose logarithm a model cannot hold.
const leastProbability = 1e-20

func logProbability(p float64) float32 { return float32(math.Log(min(max(p, leastProbability), 1))) }

// Write writes a set as a Kaldi model, with the side files that it needs.
func Write(out *formats.Output, set *hmm.Set) error {
	if err := writable(set); err != nil {
		return err
	}
	reportLosses(out, set)
	o, _ := set.Origin.(*origin)
	if outer, ok := set.Origin.(interface{ Unwrap() hmm.Origin }); ok { // the model came inside another format
		o, _ = outer.Unwrap().(*origin)
	}
	if o == nil || !o.describes(set) {
		return writeNew(out, set, o)
	}
	a, err := o.update(set)
	if err != nil {
		return err
	}
	text := table.WantsText(out, o.text)
	if err := o.writeFirstPass(out, set, a, pdfsOf(set, o), text); err != nil {
		return err
	}
	if isFinal(out) && hasFolder(out) {
		files := slices.Clone(o.options)
		if o.tree != nil {
			files = append(files, encode("tree", o.tree.text, o.tree.write))
		}
		if o.phones != nil {
			files = append(files, phonesFile(o.phones))
		}
		if o.counts != nil {
			files = append(files, o.countsFile(pdfsOf(set, o), len(a.gmms)))
		}
		if isFile(filepath.Join(filepath.Dir(out.Name), "topo")) {
			files = append(files, encode("topo", true, a.transitions.topology.write))
		}
		if _, err := writeBeside(out, files); err != nil {
			return err
		}
		removeLeftovers(out, o, files)
	}
	return table.WriteObject(out, text, a.write)
}

// pdfsOf numbers the states of a set that its origin describes.
func pdfsOf(set *hmm.Set, o *origin) map[*hmm.State]int32 {
	pdfs := map[*hmm.State]int32{}
	for _, m := range set.Models {
		for i, pdf := range o.byName[m.Name].pdfs {
			pdfs[m.States[i]] = pdf
		}
	}
	return pdfs
}

func writeNew(out *formats.Output, set *hmm.Set, o *origin) error {
	if o != nil && !o.located {
		return errors.New("the models' states or arcs have changed, so a new tree is needed, and that needs the old one; name it with --tree")
	}
	b, err := build(out, set, o)
	if err != nil {
		return err
	}
	text := table.WantsText(out, o != nil && o.text)
	if err := o.writeFirstPass(out, set, &b.acoustic, b.pdfs, text); err != nil {
		return err
	}
	if !hasFolder(out) {
		out.Dropped("the tree and phones.txt, without which the model cannot be decoded; write to a file to get them")
		return table.WriteObject(out, text, b.write)
	}
	files := []sideFile{encode("tree", text, b.tree.write), encode("topo", true, b.transitions.topology.write), phonesFile(b.phones)}
	described := len(files)
	if o != nil && isFinal(out) {
		if files = append(files, o.options...); o.counts != nil {
			files = append(files, o.countsFile(b.pdfs, len(b.gmms)))
		}
	}
	if isFinal(out) {
		removeLeftovers(out, o, files)
	}
	paths, err := writeBeside(out, files)
	if err != nil {
		return err
	}
	at, wrote := formats.Position{File: out.Name}, strings.Join(paths[:described], ", ")
	switch {
	case o == nil:
		out.Options.Warnf(at, "side-files", "also wrote %s", wrote)
	case b.newPhones:
		out.Options.Warnf(at, "stale-graph", "the phones have changed, so the lang directory, HCLG.fst and alignments are stale; make them again from %s", wrote)
	default:
		out.Options.Warnf(at, "stale-graph", "the topology has changed, so HCLG.fst and alignments are stale; run mkgraph.sh again with %s", wrote)
	}
	return table.WriteObject(out, text, b.write)
}

func writable(set *hmm.Set) error {
	switch {
	case len(set.Models) == 0:
		return errors.New("the set has no models")
	case len(set.StreamWidths) != 1:
		return fmt.Errorf("found %d streams; a Kaldi model has one", len(set.StreamWidths))
	case set.InputTransform != nil || set.ParentTransform != nil:
		return errors.New("the set has an input or semi-tied transform, which a Kaldi model cannot hold")
	}
	return set.Validate()
}

func reportLosses(out *formats.Output, set *hmm.Set) {
	if set.FeatureKind != feature.User {
		out.Dropped("the feature kind: Kaldi must be given " + set.FeatureKind.String() + " features, complete")
	}
	if len(set.VarianceFloors) > 0 {
		out.Dropped("the variance floors")
	}
	if set.Duration != hmm.NoDuration {
		out.Dropped("the duration models")
	}
	_, uses := hmm.Walk(set.Roots())
	for m, n := range uses {
		switch m.Object.(type) {
		case *hmm.Gaussian, *hmm.Vector:
			if n > 1 && set.Origin == nil {
				out.Dropped("the tying of Gaussians, means and variances: each state has its own copy")
			}
		}
	}
}

// describes reports whether the set still has the models, states and arcs of
// its origin, so that pdf and transition ids keep their meaning.
func (o *origin) describes(set *hmm.Set) bool {
	if len(set.Models) != len(o.models) {
		return false
	}
	states := map[int32]*hmm.State{}
	for _, m := range set.Models {
		p := o.byName[m.Name]
		if p == nil || len(m.States) != len(p.pdfs) || !o.sameArcs(p, m.Transitions) {
			return false
		}
		for i, pdf := range p.pdfs {
			if m.States[i].Name != stateName(pdf) || states[pdf] != nil && states[pdf] != m.States[i] {
				return false
			}
			states[pdf] = m.States[i]
		}
	}
	return set.List == nil || !slices.ContainsFunc(set.List.Entries, func(e hmm.ListEntry) bool {
		name, _ := o.Physical(e.Logical)
		return name != e.Physical
	})
}

// sameArcs reports whether t differs from a model's transitions only in
// probabilities that have a transition id.
func (o *origin) sameArcs(p *physical, t *hmm.Transitions) bool {
	old := o.matrix(p)
	if slices.Equal(old.Values, t.Values) {
		return true
	}
	s := o.transitions.topology.shape(p.phone)
	emitting := s.emitting()
	for n, state := range emitting {
		rest := slices.Clone(t.Row(n + 1))
		for _, a := range s[state].arcs {
			to := column(emitting, s, a.to)
			if to < 0 {
				return false
			}
			rest[to] = 0
		}
		if slices.Max(rest) > 0 {
			return false
		}
	}
	return slices.EqualFunc(old.Row(0), t.Row(0), func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 })
}

// column returns the column of a topology's state in a transition matrix, or -1.
func column(emitting []int, s shape, state int32) int {
	if int(state) == len(s)-1 {
		return len(emitting) + 1
	}
	if n := slices.Index(emitting, int(state)); n >= 0 {
		return n + 1
	}
	return -1
}

// update returns the origin's model with the set's parameters. Where changed
// models share a transition id, it gets their mean probability.
func (o *origin) update(set *hmm.Set) (*acoustic, error) {
	transitions := *o.transitions
	transitions.logProbs = slices.Clone(transitions.logProbs)
	a := &acoustic{transitions: &transitions, dim: set.Dim(), gmms: slices.Clone(o.gmms)}
	done := make([]bool, len(a.gmms))
	sums, counts := make([]float64, len(transitions.logProbs)), make([]float64, len(transitions.logProbs))
	for _, m := range set.Models {
		p := o.byName[m.Name]
		s, old := transitions.topology.shape(p.phone), o.matrix(p)
		emitting := s.emitting()
		for n, pdf := range p.pdfs {
			if !done[pdf] && !a.gmms[pdf].holds(m.States[n], a.dim) {
				var err error
				if a.gmms[pdf], err = newGMM(m.States[n]); err != nil {
					return nil, fmt.Errorf("model %q, state %d: %w", m.Name, n+2, err)
				}
			}
			if done[pdf] = true; slices.Equal(old.Row(n+1), m.Transitions.Row(n+1)) {
				continue
			}
			id, _ := o.firstID(p, n, emitting[n])
			for k, arc := range s[emitting[n]].arcs {
				sums[int(id)+k] += float64(m.Transitions.At(n+1, column(emitting, s, arc.to)))
				counts[int(id)+k]++
			}
		}
	}
	if a.dim != o.dim && slices.Contains(done, false) {
		return nil, fmt.Errorf("the dimension has changed, but no model uses pdf %d, which keeps the old one", slices.Index(done, false))
	}
	for id, n := range counts {
		if n > 0 {
			transitions.logProbs[id] = logProbability(sums[id] / n)
		}
	}
	return a, nil
}
