package mmf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
)

// layout settles which objects become macros, under what names, in which file
// and in what order. It never changes the set.
type layout struct {
	names  map[hmm.Macro]string
	taken  map[hmm.MacroName]bool
	macros []hmm.Macro // each after its parts
	place  map[hmm.Macro]place
}

// place is a definition's file and its rank among all the definitions read.
type place struct{ file, rank int }

const unplaced = -1

func newLayout(roots []hmm.Macro, floors []*hmm.Vector, anonymous ...hmm.Object) (*layout, error) {
	objects, uses := hmm.Walk(roots)
	l := &layout{names: map[hmm.Macro]string{}, taken: map[hmm.MacroName]bool{}}
	for i, v := range floors {
		l.claim(hmm.Macro{Type: hmm.VarianceMacro, Object: v}, floorPrefix+strconv.Itoa(i+1))
	}
	var pending []hmm.Macro
	for _, m := range objects {
		name := m.Name()
		if name.Name == "" && (uses[m] == 1 || slices.Contains(anonymous, m.Object)) && l.names[m] == "" {
			continue
		}
		switch {
		case m.External():
			l.names[m] = name.Name
			continue
		case l.names[m] != "":
		case name.Name != "" && !l.taken[name]:
			l.claim(m, name.Name)
		case m.Type != hmm.ModelMacro:
			pending = append(pending, m)
		case name.Name == "":
			return nil, errors.New("a model has no name")
		default:
			return nil, fmt.Errorf("two models are named %q", name.Name)
		}
		l.macros = append(l.macros, m)
	}
	next := map[hmm.MacroName]int{}
	for _, m := range pending {
		stem := hmm.MacroName{Type: m.Type, Name: cmp.Or(m.Name().Name, "shared")}
		for l.names[m] == "" {
			next[stem]++
			l.claim(m, stem.Name+"_"+strconv.Itoa(next[stem]))
		}
	}
	return l, nil
}

func (l *layout) claim(m hmm.Macro, name string) {
	if key := (hmm.MacroName{Type: m.Type, Name: name}); !l.taken[key] {
		l.taken[key], l.names[m] = true, name
	}
}

// arrange sorts the macros. A set with nothing new keeps the order of its
// files; otherwise they go in HTK's order, and the models as in the set.
func (l *layout) arrange(sources []hmm.Source) {
	known := map[hmm.MacroName]place{}
	for file, s := range sources {
		for _, name := range s.Macros {
			known[name] = place{file, len(known)}
		}
	}
	l.place = make(map[hmm.Macro]place, len(l.macros))
	changed, lastModel := false, unplaced
	for i, m := range l.macros {
		p, ok := known[hmm.MacroName{Type: m.Type, Name: l.names[m]}]
		if !ok {
			p, changed = place{unplaced, len(known) + i}, true
		} else if m.Type == hmm.ModelMacro {
			changed, lastModel = changed || p.rank < lastModel, p.rank
		}
		l.place[m] = p
	}
	slices.SortStableFunc(l.macros, func(a, b hmm.Macro) int {
		switch {
		case !changed:
			return l.place[a].rank - l.place[b].rank
		case level(a.Type) != level(b.Type) || a.Type == hmm.ModelMacro:
			return level(a.Type) - level(b.Type)
		}
		return cmp.Or(hmm.CompareAsHTK(l.names[a], l.names[b]), l.place[a].rank-l.place[b].rank)
	})
}

func level(t hmm.MacroType) int { return strings.IndexByte("msh", byte(t)) }

// sameDefinition reports whether two macros would be written alike.
func sameDefinition(a, b hmm.Macro) bool {
	spell := func(m hmm.Macro) string {
		l, err := newLayout([]hmm.Macro{m}, nil)
		if err != nil {
			return err.Error()
		}
		e := encoder{layout: l, binary: true}
		e.body(m)
		return string(e.buf)
	}
	return spell(a) == spell(b)
}
