package hmm

import (
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// TreesKind is the kind of data of [Trees].
const TreesKind formats.Kind = "trees"

// Trees are phonetic decision trees with their questions.
type Trees struct {
	Questions []*Question
	Trees     []*Tree
}

// DataKind implements [formats.Item].
func (*Trees) DataKind() formats.Kind { return TreesKind }

// Question asks whether a model name matches any pattern, such as "aa-*".
type Question struct {
	Name     string
	Patterns []string
}

// Tree picks the tied state for one state of one phone in any context.
type Tree struct {
	Phone string
	State int // HTK's number, from 2; 0 for a tree of whole models
	Root  *Node
}

// Node is a question with two branches, or a leaf.
type Node struct {
	Question *Question // nil in a leaf
	No, Yes  *Node
	Leaf     string // the name of the tied state or model
	// Order is the question's place, from 0, among the splits of its tree. It
	// only numbers the lines of a file, and may be left 0 throughout.
	Order int
}

// Match reports whether a name fits a pattern, in which * stands for any run of
// bytes and ? for one.
func Match(pattern, name string) bool {
	p, n, star, retry := 0, 0, -1, 0
	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			p++
			star, retry = p, n
		case p < len(pattern) && (pattern[p] == '?' || pattern[p] == name[n]):
			p, n = p+1, n+1
		case star < 0:
			return false
		default:
			retry++
			p, n = star, retry
		}
	}
	return strings.Trim(pattern[p:], "*") == ""
}

// Matches reports whether the answer for a model's name is yes.
func (q *Question) Matches(name string) bool {
	return slices.ContainsFunc(q.Patterns, func(p string) bool { return Match(p, name) })
}

// Descend returns the leaf at which a model's name arrives.
func (t *Tree) Descend(name string) *Node {
	n := t.Root
	for n.Question != nil {
		if n.Question.Matches(name) {
			n = n.Yes
		} else {
			n = n.No
		}
	}
	return n
}

// Nodes returns the tree's questions and leaves, level by level.
func (t *Tree) Nodes() []*Node {
	nodes := []*Node{t.Root}
	for i := 0; i < len(nodes); i++ {
		if n := nodes[i]; n.Question != nil {
			nodes = append(nodes, n.No, n.Yes)
		}
	}
	return nodes
}

// String names the tree as its file does, such as "aa[2]".
func (t *Tree) String() string {
	if t.State == 0 {
		return t.Phone
	}
	return t.Phone + "[" + strconv.Itoa(t.State) + "]"
}

// Find returns the first tree for a state of a phone, or nil. Trees may be nil.
func (t *Trees) Find(phone string, state int) *Tree {
	if t == nil {
		return nil
	}
	for _, tree := range t.Trees {
		if tree.State == state && tree.Phone == phone {
			return tree
		}
	}
	return nil
}
