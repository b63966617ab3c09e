package model

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// The longest lists of logical models. A set's list is short, because all that
// uses the set indexes it; HTK's must be complete.
const (
	shortList = 100_000
	longList  = 3_000_000
)

// maxMatrixValues bounds the transition matrices of all physical models together.
const maxMatrixValues = 1 << 25

// region is a set of contexts: any phone of region[0] to the left with any of
// region[1] to the right. Each side is sorted.
type region [2][]int32

// branch is a child of a node, with the contexts that lead to it.
type branch struct {
	node *node
	region
}

// descend follows the questions that the phone and class settle. It returns a
// leaf, nil, or a node that splits r, with the side that it asks about and its branches.
func (t *tree) descend(n *node, phone, class int32, r region) (_ *node, side int, branches []branch) {
	for n != nil && n.kind != leafNode {
		switch n.key {
		case classKey:
			n = n.child(class)
			continue
		case t.centre:
			n = n.child(phone)
			continue
		}
		if side, branches = 0, nil; n.key > t.centre {
			side = 1
		}
		for _, context := range r[side] {
			child := n.child(context)
			at := slices.IndexFunc(branches, func(b branch) bool { return b.node == child })
			if at < 0 {
				at, branches = len(branches), append(branches, branch{child, r})
				branches[at].region[side] = nil
			}
			branches[at].region[side] = append(branches[at].region[side], context)
		}
		if len(branches) > 1 {
			return n, side, branches
		}
		n = branches[0].node
	}
	return n, 0, nil
}

// partition visits the regions within which a phone's pdfs are the same.
// pdfs holds those of the classes so far, and n is the tree for the next.
func (t *tree) partition(n *node, phone int32, classes, pdfs []int32, r region, visit func([]int32, region) error) error {
	if len(pdfs) == len(classes) {
		return visit(pdfs, r)
	}
	n, _, branches := t.descend(n, phone, classes[len(pdfs)], r)
	if n != nil && n.kind == leafNode {
		return t.partition(t.root, phone, classes, append(slices.Clip(pdfs), n.pdf), r, visit)
	}
	for _, b := range branches {
		if err := t.partition(b.node, phone, classes, pdfs, b.region, visit); err != nil {
			return err
		}
	}
	return nil
}

func pdfKey(phone int32, pdfs []int32) string {
	key := binary.AppendUvarint(make([]byte, 0, 32), uint64(phone))
	for _, pdf := range pdfs {
		key = binary.AppendUvarint(key, uint64(pdf))
	}
	return string(key)
}

func (s shape) classes() []int32 {
	var classes []int32
	for _, i := range s.emitting() {
		classes = append(classes, s[i].class)
	}
	return classes
}

func (o *origin) everywhere() region {
	contexts := append([]int32{0}, o.transitions.topology.phones()...)
	return region{contexts, contexts}
}

// physical returns the model of a phone with the given pdfs, adding it if it is new.
func (o *origin) physical(phone int32, pdfs []int32) (*physical, error) {
	key := pdfKey(phone, pdfs)
	if p := o.byPdfs[key]; p != nil {
		return p, nil
	}
	p, s := &physical{phone: phone, pdfs: pdfs}, o.transitions.topology.shape(phone)
	for n, state := range s.emitting() {
		if _, ok := o.firstID(p, n, state); !ok {
			return nil, fmt.Errorf("it gives pdf %d to state %d of the phone %s, but the model never does", pdfs[n], state, o.names[phone])
		}
	}
	if o.matrixValues += (len(s) + 1) * (len(s) + 1); o.matrixValues > maxMatrixValues {
		return nil, fmt.Errorf("the models would have more than %d transition probabilities", maxMatrixValues)
	}
	o.models, o.byPdfs[key] = append(o.models, p), p
	return p, nil
}

func (o *origin) clearModels() {
	o.models, o.matrixValues, o.byPdfs, o.byName = nil, 0, map[string]*physical{}, map[string]*physical{}
}

func (o *origin) name(p *physical, name string) { p.name, o.byName[name] = name, p }

func (o *origin) modelsFromTree(t *tree) error {
	o.clearModels()
	all, contextual := o.everywhere(), false
	for _, phone := range all[0][1:] {
		first := len(o.models)
		err := t.partition(t.root, phone, o.transitions.topology.shape(phone).classes(), nil, all, func(pdfs []int32, r region) error {
			p, err := o.physical(phone, pdfs)
			if err == nil {
				p.regions = append(p.regions, r)
			}
			return err
		})
		switch made := o.models[first:]; {
		case err != nil:
			return err
		case len(made) == 0:
			return fmt.Errorf("it has no pdfs for the phone %s", o.names[phone])
		case len(made) == 1:
			made[0].regions = nil
			o.name(made[0], o.names[phone])
		default:
			contextual = true
			for _, p := range made {
				// The last of a side is a real phone if any is.
				left, right := p.regions[0][0], p.regions[0][1]
				o.name(p, hmm.JoinContext(o.names[left[len(left)-1]], o.names[phone], o.names[right[len(right)-1]]))
			}
		}
	}
	for _, phone := range all[0][1:] {
		if name := o.names[phone]; contextual && hmm.Centre("a-"+name+"+a") != name || contextual && hmm.Centre(name+"-a+"+name) != "a" {
			return fmt.Errorf("the phone %q cannot be part of a triphone's name, a-b+c; rename it in a copy of phones.txt", name)
		}
	}
	o.located = true
	return nil
}

// modelsWithoutTree gives each phone enough models to hold all its pdfs.
func (o *origin) modelsWithoutTree() error {
	o.clearModels()
	choices := map[[2]int32][]int32{}
	for _, u := range o.transitions.tuples {
		choices[[2]int32{u.phone, u.state}] = append(choices[[2]int32{u.phone, u.state}], u.pdf)
	}
	o.located = true
	for _, phone := range o.transitions.topology.phones() {
		var states [][]int32
		most := 0
		for _, state := range o.transitions.topology.shape(phone).emitting() {
			pdfs := choices[[2]int32{phone, int32(state)}]
			if len(pdfs) == 0 {
				return fmt.Errorf("state %d of the phone %s has no pdf", state, o.names[phone])
			}
			states, most = append(states, pdfs), max(most, len(pdfs))
		}
		for k := range most {
			pdfs := make([]int32, len(states))
			for i, choice := range states {
				pdfs[i] = choice[min(k, len(choice)-1)]
			}
			p, err := o.physical(phone, pdfs)
			if err != nil {
				return err
			}
			name := o.names[phone]
			if most > 1 {
				name, o.located = hmm.JoinContext("?"+strconv.Itoa(k+1), name, ""), false
			}
			o.name(p, name)
		}
	}
	return nil
}

// Physical returns the name of the physical model for any logical one, listed or not.
func (o *origin) Physical(logical string) (name string, ok bool) {
	if o.byName[logical] != nil {
		return logical, true
	}
	left, centre, right := hmm.SplitContext(logical)
	l, leftOK := o.ids[left]
	r, rightOK := o.ids[right]
	phone := o.ids[centre]
	if !leftOK || !rightOK || phone == 0 || !o.located {
		return "", false
	}
	if p := o.byName[centre]; p != nil && p.regions == nil {
		return centre, true
	}
	window, pdfs := [3]int32{l, phone, r}, make([]int32, 0, 8)
	for _, st := range o.transitions.topology.shape(phone) {
		if st.class == silent {
			continue
		}
		n := o.tree.root
		for n != nil && n.kind != leafNode {
			if n.key == classKey {
				n = n.child(st.class)
			} else {
				n = n.child(window[n.key-o.tree.centre+1])
			}
		}
		if n == nil {
			return "", false
		}
		pdfs = append(pdfs, n.pdf)
	}
	return o.byPdfs[pdfKey(phone, pdfs)].name, true
}

func startsWord(position string) bool { return position != "_I" && position != "_E" }
func endsWord(position string) bool   { return position != "_I" && position != "_B" }

// possible returns the contexts of a region that word positions allow.
func (o *origin) possible(phone int32, r region) region {
	_, own := lexicon.CutPosition(o.names[phone])
	var kept region
	for side, contexts := range r {
		for _, context := range contexts {
			_, other := lexicon.CutPosition(o.names[context])
			if side == 0 && endsWord(other) == startsWord(own) || side == 1 && startsWord(other) == endsWord(own) {
				kept[side] = append(kept[side], context)
			}
		}
	}
	return kept
}

// Expand returns the list that HTK needs in place of a set's own, if that is still
// as it was read. complete is false if there are too many contexts to list.
func (o *origin) Expand(list *hmm.List) (expanded *hmm.List, complete bool) {
	if short, complete := o.list(shortList); complete || !slices.Equal(short.Entries, list.Entries) {
		return list, true
	}
	return o.list(longList)
}

// list has every context if they fit the limit, or else those that word
// positions allow, or else the physical models alone.
func (o *origin) list(limit int) (list *hmm.List, complete bool) {
	size := func(narrow func(int32, region) region) (n int) {
		for _, p := range o.models {
			for _, r := range p.regions {
				r = narrow(p.phone, r)
				n += len(r[0]) * len(r[1])
			}
		}
		return n
	}
	narrow := func(_ int32, r region) region { return r }
	if size(narrow) > shortList {
		narrow = o.possible
	}
	if complete = size(narrow) <= limit; !complete {
		narrow = func(int32, region) region { return region{} }
	}
	entries := make([]hmm.ListEntry, 0, len(o.models)+size(narrow))
	for _, p := range o.models {
		entries = append(entries, hmm.ListEntry{Logical: p.name, Physical: p.name})
		for _, r := range p.regions {
			r = narrow(p.phone, r)
			for _, left := range r[0] {
				start := hmm.JoinContext(o.names[left], o.names[p.phone], "")
				for _, right := range r[1] {
					if name := hmm.JoinContext("", start, o.names[right]); name != p.name {
						entries = append(entries, hmm.ListEntry{Logical: name, Physical: p.name})
					}
				}
			}
		}
	}
	return &hmm.List{Entries: entries}, complete
}
