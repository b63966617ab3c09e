package model

import (
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats/hmm"
)

// questions turns Kaldi's one tree into a tree for each state of each phone.
type questions struct {
	*origin
	made  *hmm.Trees
	known map[string]*hmm.Question
	all   region
}

// trees returns nil unless the pdfs depend on context.
func (o *origin) trees() *hmm.Trees {
	if !o.located || !slices.ContainsFunc(o.models, func(p *physical) bool { return p.regions != nil }) {
		return nil
	}
	q := questions{origin: o, made: &hmm.Trees{}, known: map[string]*hmm.Question{}, all: o.everywhere()}
	for _, phone := range q.all[0][1:] {
		for i, class := range o.transitions.topology.shape(phone).classes() {
			root := q.convert(o.tree.root, phone, class, q.all)
			q.made.Trees = append(q.made.Trees, &hmm.Tree{Phone: o.names[phone], State: i + 2, Root: root})
		}
	}
	return q.made
}

func (q *questions) convert(n *node, phone, class int32, r region) *hmm.Node {
	n, side, branches := q.tree.descend(n, phone, class, r)
	if n != nil && n.kind == leafNode {
		return &hmm.Node{Leaf: stateName(n.pdf)}
	}
	// No pattern matches the edge of an utterance, so its branch must be the "no".
	if len(branches) > 0 {
		edge := n.child(0)
		if at := slices.IndexFunc(branches, func(b branch) bool { return b.node == edge }); at > 0 {
			branches[0], branches[at] = branches[at], branches[0]
		}
	}
	var rest *hmm.Node
	for _, b := range branches {
		switch sub := q.convert(b.node, phone, class, b.region); {
		case sub == nil:
		case rest == nil:
			rest = sub
		default:
			rest = &hmm.Node{Question: q.ask(n, b.node, side), Yes: sub, No: rest}
		}
	}
	return rest
}

// ask returns the question whether the context on one side leads from n to child.
func (q *questions) ask(n, child *node, side int) *hmm.Question {
	phones := slices.DeleteFunc(slices.Clone(q.all[side][1:]), func(p int32) bool { return n.child(p) != child })
	key := pdfKey(int32(side), phones)
	if q.known[key] == nil {
		made := &hmm.Question{Name: [2]string{"L_", "R_"}[side] + strconv.Itoa(len(q.known)+1)}
		for _, p := range phones {
			made.Patterns = append(made.Patterns, [2]string{q.names[p] + "-*", "*+" + q.names[p]}[side])
		}
		q.known[key], q.made.Questions = made, append(q.made.Questions, made)
	}
	return q.known[key]
}
