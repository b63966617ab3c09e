package hmm

import "github.com/accentkit/accentkit/formats"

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
}
