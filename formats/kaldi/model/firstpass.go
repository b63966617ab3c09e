package model

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// firstPassPath returns the name of a model's alimdl, or "" if the model is one itself.
func firstPassPath(model string) string {
	if path := prefixed(model, "alimdl"); path != model && path+".gz" != model {
		return path
	}
	return ""
}

func (o *origin) readFirstPass(model *formats.Input, set *hmm.Set) error {
	path := firstPassPath(model.Name)
	if !o.inFolder || !isFile(path) {
		return nil
	}
	in, err := formats.OpenFile(path, model.Options.Companion())
	if err != nil {
		return err
	}
	defer in.Close()
	if o.firstPass, err = whole(readAcoustic)(in); err != nil {
		return err
	}
	all := &hmm.Model{}
	for pdf, g := range o.firstPass.gmms {
		all.States = append(all.States, &hmm.State{Name: stateName(int32(pdf)), Streams: []hmm.Mixture{g.mixture(o.firstPass.dim)}})
	}
	if len(all.States) != len(o.gmms) {
		err = fmt.Errorf("found %d pdfs, expected %d", len(all.States), len(o.gmms))
	} else {
		set.SAT, err = hmm.NewSAT(set, &hmm.Set{StreamWidths: []int{o.firstPass.dim}, Models: []*hmm.Model{all}})
	}
	if err != nil {
		return in.Errorf("%w as in %s; Kaldi needs the two to match, so remove this file if it is another model's", err, model.Name)
	}
	return nil
}

// writeFirstPass writes the alimdl that goes with a, the set's model file, or removes an earlier one.
// The origin may be nil.
func (o *origin) writeFirstPass(out *formats.Output, set *hmm.Set, a *acoustic, pdfs map[*hmm.State]int32, text bool) error {
	path := firstPassPath(out.Name)
	switch unknown := o != nil && !o.inFolder; {
	case path == "" || !hasFolder(out):
		if set.SAT != nil {
			out.Dropped("the alimdl for the first pass; write to a .mdl file to get it")
		}
		return nil
	case set.SAT == nil && isFile(path) && unknown:
		out.Options.Warnf(formats.Position{File: path}, "leftover", "remove this file unless it belongs to the new model")
		return nil
	case set.SAT == nil:
		if isFile(path) {
			removeBeside(out, path)
		}
		return nil
	}
	first, states := *a, set.States()
	first.gmms = slices.Clone(a.gmms)
	for i, state := range set.FirstPass().States() {
		pdf, used := pdfs[states[i]]
		if !used {
			continue
		}
		var err error
		if o != nil && o.firstPass != nil && int(pdf) < len(o.gmms) && o.firstPass.gmms[pdf].holds(state, a.dim) {
			first.gmms[pdf] = o.firstPass.gmms[pdf]
		} else if first.gmms[pdf], err = newGMM(state); err != nil {
			return fmt.Errorf("the first-pass model of pdf %d: %w", pdf, err)
		}
	}
	side, err := out.Companion(path)
	if err != nil {
		return err
	}
	return table.WriteObject(side, text, first.write)
}
