package reconstruct

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/internal/triphones"
	"github.com/accentkit/accentkit/transforms/bilingual"
)

// Speech is a stream of utterances that can be gone through several times.
type Speech = iter.Seq2[Utterance, error]

// root identifies an auxiliary tree: one state of one accent unit.
type root struct {
	Pair
	state int
}

// leaf is a leaf of an auxiliary tree.
type leaf struct {
	root
	name       string
	sample     sample
	components []hmm.Component
}

// frame is one frame of labelled speech.
type frame struct {
	root
	context, model string
	values         []float32
}

// eachFrame visits all the frames of the speech.
func eachFrame(speech Speech, dim int, visit func(frame)) error {
	for u, err := range speech {
		if err != nil {
			return err
		}
		if u.Features.Dim != dim {
			return fmt.Errorf("%s has features of size %d, the models %d", u.Name, u.Features.Dim, dim)
		}
		spoken := slices.DeleteFunc(slices.Clone(u.Segments), func(s Segment) bool { return len(s.Stays) == 0 })
		for i, s := range spoken {
			context := hmm.JoinContext(spoken[max(i-1, 0)].Phone, s.Phone, spoken[min(i+1, len(spoken)-1)].Phone)
			for _, stay := range s.Stays {
				if stay.Start < 0 || stay.End > u.Features.Frames() {
					return fmt.Errorf("%s has %d frames, but its labels reach frame %d", u.Name, u.Features.Frames(), stay.End)
				}
				for t := stay.Start; t < stay.End; t++ {
					visit(frame{root{Pair{s.Phone, s.Surface}, stay.State}, context, s.Model, u.Features.Frame(t)})
				}
			}
		}
	}
	return nil
}

// questions returns those of the standard trees. A context-dependent set that
// comes without them is asked about each neighbouring phone.
func questions(set *hmm.Set) []*hmm.Question {
	if set.Trees != nil && len(set.Trees.Questions) > 0 {
		return set.Trees.Questions
	}
	var asked []*hmm.Question
	if triphones.In(set) {
		for _, phone := range bilingual.Phones(set) {
			asked = append(asked,
				&hmm.Question{Name: "L_" + phone, Patterns: []string{phone + "-*"}}, &hmm.Question{Name: "R_" + phone, Patterns: []string{"*+" + phone}})
		}
	}
	return asked
}

// auxiliaryLeaves grows a tree for each state of each unit, and trains a mixture in each leaf.
func auxiliaryLeaves(set *hmm.Set, speech Speech, units map[Pair]bool, opts Options) ([]*leaf, error) {
	moments := map[root]map[string]*cluster.Moments{}
	err := eachFrame(speech, set.Dim(), func(f frame) {
		if !units[f.Pair] {
			return
		}
		if moments[f.root] == nil {
			moments[f.root] = map[string]*cluster.Moments{}
		}
		if moments[f.root][f.context] == nil {
			moments[f.root][f.context] = &cluster.Moments{}
		}
		addFrame(moments[f.root][f.context], f.values, 1)
	})
	if err != nil {
		return nil, err
	}
	growth := cluster.TreeOptions{Questions: questions(set), Threshold: opts.SplitGain, MinOccupancy: opts.MinFrames, Floor: varianceFloor(set)}
	var leaves []*leaf
	leafOf := map[root]map[string]*leaf{}
	for _, r := range slices.SortedFunc(maps.Keys(moments), func(a, b root) int {
		return cmp.Or(cmp.Compare(a.Canonical, b.Canonical), cmp.Compare(a.Surface, b.Surface), cmp.Compare(a.state, b.state))
	}) {
		var contexts []cluster.Context
		for _, name := range slices.Sorted(maps.Keys(moments[r])) {
			contexts = append(contexts, cluster.Context{Name: name, Moments: []cluster.Moments{*moments[r][name]}})
		}
		growth.Prefix, leafOf[r] = fmt.Sprintf("%s_%d_", r.Unit(), r.state+2), map[string]*leaf{}
		_, clusters := cluster.Grow(contexts, growth)
		for _, c := range clusters {
			if c.Moments[0].Occupancy < opts.MinFrames {
				continue
			}
			leaves = append(leaves, &leaf{root: r, name: c.Name})
			for _, member := range c.Members {
				leafOf[r][contexts[member].Name] = leaves[len(leaves)-1]
			}
		}
	}
	err = eachFrame(speech, set.Dim(), func(f frame) {
		if l := leafOf[f.root][f.context]; l != nil {
			l.sample.add(f.values)
		}
	})
	if err != nil {
		return nil, err
	}
	for _, l := range leaves {
		if l.sample.seen == 0 {
			return nil, fmt.Errorf("the speech was not the same when it was read again")
		}
		l.components, l.sample.frames = l.sample.grow(opts.LeafComponents, growth.Floor), nil
	}
	return leaves, nil
}
