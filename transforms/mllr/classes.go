package mllr

import (
	"fmt"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
)

// member is a Gaussian with its stream.
type member struct {
	*hmm.Gaussian
	stream int
}

// members lists each Gaussian of a set once, in order of first use.
func members(set *hmm.Set) []member {
	var all []member
	seen := map[*hmm.Gaussian]bool{nil: true}
	for _, state := range set.States() {
		for stream, mixture := range state.Streams {
			for _, c := range mixture.Components {
				if !seen[c.Gaussian] {
					seen[c.Gaussian], all = true, append(all, member{c.Gaussian, stream})
				}
			}
		}
	}
	return all
}

// classify returns the Gaussians of each base class. With no base classes, all
// are in one.
func classify(set *hmm.Set, base *hmm.BaseClasses) ([][]*hmm.Gaussian, error) {
	if base == nil {
		return [][]*hmm.Gaussian{set.Gaussians()}, nil
	}
	// Matching every logical name of a cross-word set would take seconds.
	if base.Mask == "*" && slices.Equal(base.Classes, Global(set).Classes) {
		classes := make([][]*hmm.Gaussian, len(base.Classes))
		for _, m := range members(set) {
			classes[m.stream] = append(classes[m.stream], m.Gaussian)
		}
		return classes, nil
	}
	physical := *set
	if physical.List = nil; namesOnly(base, physical.Index()) {
		set = &physical
	}
	return itemlist.Members(set, base)
}

// namesOnly reports whether each pattern of the classes is a star or one of the models.
func namesOnly(base *hmm.BaseClasses, models map[string]*hmm.Model) bool {
	for _, class := range base.Classes {
		list, err := itemlist.Parse(class)
		if err != nil || slices.ContainsFunc(list.Patterns(), func(p string) bool { return p != "*" && models[p] == nil }) {
			return false
		}
	}
	return true
}

// Global returns base classes named "global": one for each stream, holding all
// of its Gaussians.
func Global(set *hmm.Set) *hmm.BaseClasses {
	states, components := 1, 1
	for _, m := range set.Models {
		states = max(states, len(m.States))
	}
	for _, state := range set.States() {
		for _, mixture := range state.Streams {
			components = max(components, len(mixture.Components))
		}
	}
	base := &hmm.BaseClasses{Name: "global", Mask: "*", Parameters: "MIXBASE"}
	for stream := range set.StreamWidths {
		path := ""
		if len(set.StreamWidths) > 1 {
			path = fmt.Sprintf(".stream[%d]", stream+1)
		}
		base.Classes = append(base.Classes, fmt.Sprintf("{*.state[2-%d]%s.mix[1-%d]}", states+1, path, components))
	}
	return base
}
