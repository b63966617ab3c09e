// Package triphones turns trained monophones into word-internal triphones whose
// states are tied by decision trees. Each tied state starts as its monophone's
// whole mixture, so a context with little speech loses nothing.
package triphones

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/internal/cluster"
	"github.com/accentkit/accentkit/transforms/mixture"
	"github.com/accentkit/accentkit/transforms/phonetics"
	"github.com/accentkit/accentkit/transforms/train"
)

// mostPhones keeps the list of all triphones under a million names.
const mostPhones = 96

// Phones returns the sorted phones of a set that take contexts. The others, such
// as pauses, act as the edge of a word.
func Phones(set *hmm.Set, table *phonetics.Table) ([]string, error) {
	var phones []string
	for name, m := range set.Index() {
		if strings.ContainsAny(name, "-+*?") && !table.IsSilence(name) || name != m.Name {
			return nil, fmt.Errorf("it needs untied monophones, without - + * or ? in their names, but found %q", name)
		}
		if !table.IsSilence(name) && !m.IsTee() {
			phones = append(phones, name)
		}
	}
	switch {
	case len(set.StreamWidths) != 1:
		return nil, errors.New("it needs models of one stream")
	case len(phones) > mostPhones:
		return nil, fmt.Errorf("%d phones have too many triphones to list", len(phones))
	}
	slices.Sort(phones)
	return phones, nil
}

// Names gives the phones of one word their contexts.
func Names(word, phones []string) []string {
	at := func(i int) string {
		if i < 0 || i == len(word) || !slices.Contains(phones, word[i]) {
			return ""
		}
		return word[i]
	}
	names := slices.Clone(word)
	for i := range word {
		if at(i) != "" {
			names[i] = hmm.JoinContext(at(i-1), word[i], at(i+1))
		}
	}
	return names
}

// Probes returns the set with a further model for each triphone, of one Gaussian
// a state. A pass of training over it gives the statistics for [Tie].
func Probes(monophones *hmm.Set, triphones []string) (*hmm.Set, error) {
	set := monophones.CloneParameters()
	pooled := map[string]*hmm.Model{}
	for _, m := range set.Models {
		pooled[m.Name] = m
		for _, state := range m.States {
			one, err := mixture.Reduce(state.Streams[0].Components, 1)
			if err != nil {
				return nil, err
			}
			state.Streams[0].Components = one
		}
	}
	for _, name := range triphones {
		if pooled[name] == nil {
			set.Models = append(set.Models, &hmm.Model{Name: name})
			m, centre := set.Models[len(set.Models)-1], pooled[hmm.Centre(name)]
			m.Transitions = centre.Transitions
			for _, state := range centre.States {
				m.States = append(m.States, unshared(state, ""))
			}
			pooled[name] = m
		}
	}
	shareTransitions(set)
	return set, nil
}

func unshared(state *hmm.State, name string) *hmm.State {
	copied := hmm.NewCopier(func(hmm.Macro) bool { return false }).State(state)
	objects, _ := hmm.Walk([]hmm.Macro{hmm.MacroOf(copied)})
	for _, macro := range objects {
		macro.Rename("")
	}
	copied.Name = name
	return copied
}

// shareTransitions names the matrices, since a file can share only what has a name.
func shareTransitions(set *hmm.Set) {
	for _, m := range set.Models {
		if m.Transitions.Name == "" {
			m.Transitions.Name = "T_" + hmm.Centre(m.Name)
		}
	}
}

// Questions asks of each neighbour whether it has an IPA feature, is one phone, or is there at all.
func Questions(phones []string, table *phonetics.Table) []*hmm.Question {
	classes := map[string][]string{"any": phones}
	for i, name := range phones {
		classes[fmt.Sprintf("phone%d", i+1)] = []string{name}
		sound, _ := table.Lookup(name)
		for _, feature := range sound.Features() {
			feature = strings.ReplaceAll(feature, " ", "_")
			classes[feature] = append(classes[feature], name)
		}
	}
	var questions []*hmm.Question
	for _, class := range slices.Sorted(maps.Keys(classes)) {
		left, right := &hmm.Question{Name: "L_" + class}, &hmm.Question{Name: "R_" + class}
		for _, name := range classes[class] {
			left.Patterns, right.Patterns = append(left.Patterns, name+"-*"), append(right.Patterns, "*+"+name)
		}
		questions = append(questions, left, right)
	}
	return questions
}

// Tie grows a tree for each state of each phone, from the statistics of the
// probes. The set that it returns lists every triphone. It keeps the monophones,
// for words of one phone.
func Tie(monophones *hmm.Set, phones []string, probes *hmm.Set, stats *train.Statistics, opts cluster.TreeOptions) *hmm.Set {
	set := monophones.CloneParameters()
	shareTransitions(set)
	set.List, set.Trees = &hmm.List{}, &hmm.Trees{Questions: opts.Questions}
	index := set.Index()
	for _, m := range set.Models {
		set.List.Entries = append(set.List.Entries, hmm.ListEntry{Logical: m.Name, Physical: m.Name})
	}
	if len(set.VarianceFloors) > 0 {
		opts.Floor = set.VarianceFloors[0].Values
	}
	for _, phone := range phones {
		var trees []*hmm.Tree
		leaves := map[string]*hmm.State{}
		for i, state := range index[phone].States {
			opts.Prefix = fmt.Sprintf("ST_%s_%d_", phone, i+2)
			root := &hmm.Node{Leaf: opts.Prefix + "1"}
			if heard := contextsOf(phone, i, probes, stats); len(heard) > 0 {
				root, _ = cluster.Grow(heard, opts)
			}
			trees = append(trees, &hmm.Tree{Phone: phone, State: i + 2, Root: root})
			for _, n := range trees[i].Nodes() {
				if n.Question == nil {
					leaves[n.Leaf] = unshared(state, n.Leaf)
				}
			}
		}
		set.Trees.Trees = append(set.Trees.Trees, trees...)
		addModels(set, index[phone], phones, trees, leaves)
	}
	return set
}

func contextsOf(phone string, state int, probes *hmm.Set, stats *train.Statistics) (heard []cluster.Context) {
	for _, m := range probes.Models {
		if m.Name == phone || hmm.Centre(m.Name) != phone {
			continue
		}
		if seen := stats.Moments(m.States[state].Streams[0].Components[0].Gaussian); seen.Occupancy > 0 {
			heard = append(heard, cluster.Context{Name: m.Name, Moments: []cluster.Moments{cluster.NewMoments(seen.Occupancy, seen.Mean, seen.Variance)}})
		}
	}
	return heard
}

// addModels lists a phone in every context, with one model for each row of states.
func addModels(set *hmm.Set, monophone *hmm.Model, phones []string, trees []*hmm.Tree, leaves map[string]*hmm.State) {
	neighbours, physical := append([]string{""}, phones...), map[string]string{}
	for _, left := range neighbours {
		for _, right := range neighbours {
			if left+right == "" {
				continue
			}
			m, row := &hmm.Model{Name: hmm.JoinContext(left, monophone.Name, right), Transitions: monophone.Transitions}, ""
			for _, tree := range trees {
				leaf := tree.Descend(m.Name).Leaf
				m.States, row = append(m.States, leaves[leaf]), row+" "+leaf
			}
			if physical[row] == "" {
				physical[row], set.Models = m.Name, append(set.Models, m)
			}
			set.List.Entries = append(set.List.Entries, hmm.ListEntry{Logical: m.Name, Physical: physical[row]})
		}
	}
}

// Prune keeps, in each state of a triphone, the heaviest components that hold a share
// of the weight. After training, the rest are mostly those of other contexts.
func Prune(set *hmm.Set, share float64) {
	done := map[*hmm.State]bool{}
	for _, m := range set.Models {
		for _, state := range m.States {
			if done[state] || hmm.Centre(m.Name) == m.Name {
				continue
			}
			live := mixture.Live(state.Streams[0].Components)
			slices.SortStableFunc(live, func(a, b hmm.Component) int { return cmp.Compare(b.Weight, a.Weight) })
			sum, n := 0.0, 0
			for ; n < len(live) && sum < share; n++ {
				sum += float64(live[n].Weight)
			}
			state.Streams[0].Components, done[state] = mixture.Scaled(live[:n], 1/sum), true
		}
	}
}

// BlendMonophones gives each state a share of a small copy of its monophone's mixture
// in another set, whose variety the triphones have lost in training.
func BlendMonophones(set, monophones *hmm.Set, share float64) error {
	const components = 4
	index, small, done := monophones.Index(), map[*hmm.State][]hmm.Component{}, map[*hmm.State]bool{}
	for _, m := range set.Models {
		monophone := index[hmm.Centre(m.Name)]
		if monophone == nil || len(monophone.States) != len(m.States) {
			continue
		}
		for i, state := range m.States {
			theirs := monophone.States[i]
			if small[theirs] == nil {
				var err error
				if small[theirs], err = mixture.Reduce(theirs.Streams[0].Components, components); err != nil {
					return err
				}
			}
			if own := &state.Streams[0].Components; !done[state] {
				copied := unshared(&hmm.State{Streams: []hmm.Mixture{{Components: small[theirs]}}}, "").Streams[0].Components
				*own, done[state] = slices.Concat(mixture.Scaled(*own, 1-share), mixture.Scaled(copied, share)), true
			}
		}
	}
	return nil
}

// In reports whether any model of a set has a context.
func In(set *hmm.Set) bool {
	return slices.ContainsFunc(set.Models, func(m *hmm.Model) bool { return hmm.Centre(m.Name) != m.Name })
}
