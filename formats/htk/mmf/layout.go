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
	files  []int       // from which each macro came, once arranged
	// christened says that some object without a name was given one.
	christened bool
}

// place is a definition's file, its rank among all the definitions read, and
// its rank in the set.
type place struct{ file, rank, walked int32 }

const unplaced = -1

func newLayout(roots []hmm.Macro, floors []*hmm.Vector, anonymous ...hmm.Object) (*layout, error) {
	objects, shared := hmm.Walk(roots)
	for _, m := range roots {
		if m.Name().Name == "" && !slices.Contains(anonymous, m.Object) {
			shared[m]++ // it has nowhere else to be written
		}
	}
	l := &layout{names: make(map[hmm.Macro]string, 2*len(roots)), taken: make(map[hmm.MacroName]bool, 2*len(roots))}
	l.macros = objects[:0]
	for i, v := range floors {
		l.claim(hmm.Macro{Type: hmm.VarianceMacro, Object: v}, floorPrefix+strconv.Itoa(i+1))
	}
	var pending []hmm.Macro
	for _, m := range objects {
		name := m.Name()
		if !l.isMacro(m) && shared[m] == 0 {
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
		l.christened = l.christened || m.Name().Name == ""
	}
}

// isMacro reports whether an object is written under a name, or else in place.
func (l *layout) isMacro(m hmm.Macro) bool {
	return m.Name().Name != "" || l.christened && l.names[m] != ""
}

// arrange sorts the macros. A set with nothing new keeps the order of its
// files; otherwise they go in HTK's order, and the models as in the set.
func (l *layout) arrange(sources []hmm.Source) {
	known := make(map[hmm.MacroName]place, len(l.macros))
	for file, s := range sources {
		for _, name := range s.Macros {
			known[name] = place{file: int32(file), rank: int32(len(known))}
		}
	}
	places, walked := make([]place, len(l.macros)), slices.Clone(l.macros)
	changed, lastModel := false, int32(unplaced)
	for i, m := range walked {
		p, ok := known[hmm.MacroName{Type: m.Type, Name: l.names[m]}]
		if !ok {
			p.file, changed = unplaced, true
		} else if m.Type == hmm.ModelMacro {
			changed, lastModel = changed || p.rank < lastModel, p.rank
		}
		p.walked = int32(i)
		places[i] = p
	}
	slices.SortFunc(places, func(p, q place) int {
		if !changed {
			return int(p.rank - q.rank)
		}
		a, b, byName := walked[p.walked], walked[q.walked], 0
		if a.Type != hmm.ModelMacro {
			byName = hmm.CompareAsHTK(l.names[a], l.names[b])
		}
		return cmp.Or(level(a.Type)-level(b.Type), byName, int(p.walked-q.walked))
	})
	l.files = make([]int, len(places))
	for i, p := range places {
		l.macros[i], l.files[i] = walked[p.walked], int(p.file)
	}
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
