package model

import (
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
)

// classKey is the key by which a tree asks for the pdf class. The keys from 0
// are the places in the window of phones.
const classKey = -1

// maxTreeDepth is above [formats.MaxNesting] since a tree may split off one
// phone at a time.
const maxTreeDepth = 10 * formats.MaxNesting

// tree maps a window of phones and a pdf class to a pdf. The phone 0 stands for
// the edge of the utterance.
type tree struct {
	width, centre int32
	root          *node
	text          bool
}

// node is a leaf (CE), a question (SE) or a table (TE); nil has no answer.
type node struct {
	kind     string
	pdf      int32   // of a leaf
	key      int32   // what is asked about
	yes      []int32 // of a question, sorted
	children []*node // a question's yes and no, or a table's entry for each value
}

const (
	leafNode     = "CE"
	questionNode = "SE"
	tableNode    = "TE"
)

func leaf(pdf int32) *node { return &node{kind: leafNode, pdf: pdf} }

func question(key int32, values []int32, yes, no *node) *node {
	return &node{kind: questionNode, key: key, yes: values, children: []*node{yes, no}}
}

// child returns the branch for a value of the node's key.
func (n *node) child(value int32) *node {
	if n.kind == tableNode {
		if value < 0 || int(value) >= len(n.children) {
			return nil
		}
		return n.children[value]
	}
	if _, yes := slices.BinarySearch(n.yes, value); yes {
		return n.children[0]
	}
	return n.children[1]
}

// walk visits each node before its children.
func (n *node) walk(visit func(*node)) {
	if n != nil {
		visit(n)
		for _, c := range n.children {
			c.walk(visit)
		}
	}
}

func (t *tree) pdfs() int {
	count := 0
	t.root.walk(func(n *node) {
		if n.kind == leafNode {
			count = max(count, int(n.pdf)+1)
		}
	})
	return count
}

func readTree(d *table.Decoder) *tree {
	d.Expect("ContextDependency")
	t := &tree{width: int32(d.Count("context width", 64)), text: !d.Binary}
	t.centre = int32(d.Count("central position", int(t.width)-1))
	d.Expect("ToPdf")
	t.root = t.readNode(d, 0)
	d.Expect("EndContextDependency")
	return t
}

func (t *tree) readNode(d *table.Decoder, depth int) *node {
	if depth > maxTreeDepth {
		d.Failf("the tree is more than %d questions deep", maxTreeDepth)
	}
	n := &node{kind: d.Token()}
	switch n.kind {
	case "NULL":
		return nil
	case leafNode:
		n.pdf = int32(d.Count("pdf", formats.MaxCount))
		return n
	case questionNode, tableNode:
	default:
		d.Failf("found %.40q, expected CE, SE, TE or NULL", n.kind)
		return nil
	}
	if n.key = d.Int(); n.key < classKey || n.key >= t.width {
		d.Failf("found the key %d, expected -1 to %d", n.key, t.width-1)
	}
	count, brackets := 2, "{}"
	if n.kind == questionNode {
		n.yes = d.Packed()
		slices.Sort(n.yes)
	} else {
		count, brackets = d.Count("size of a table", maxPhone+1), "()"
	}
	d.Expect(brackets[:1])
	for ; count > 0 && d.Err() == nil; count-- {
		n.children = append(n.children, t.readNode(d, depth+1))
	}
	d.Expect(brackets[1:])
	return n
}

func (t *tree) write(e *table.Encoder) {
	e.Token("ContextDependency")
	e.Int(t.width)
	e.Int(t.centre)
	e.Token("ToPdf")
	t.root.write(e)
	e.Token("EndContextDependency")
}

func (n *node) write(e *table.Encoder) {
	if n == nil {
		e.Token("NULL")
		return
	}
	e.Token(n.kind)
	brackets := "{}"
	switch n.kind {
	case leafNode:
		e.Int(n.pdf)
		return
	case questionNode:
		e.Int(n.key)
		e.Packed(n.yes)
	default:
		e.Int(n.key)
		e.Unsigned(int32(len(n.children)))
		brackets = "()"
	}
	e.Token(brackets[:1])
	for _, c := range n.children {
		c.write(e)
	}
	e.Token(brackets[1:])
	e.Newline()
}

// DataKind implements [formats.Item].
func (*tree) DataKind() formats.Kind { return "context-tree" }

// Summarise implements [formats.Summariser].
func (t *tree) Summarise(s *formats.Summary) {
	s.Add("context_width", float64(t.width))
	s.Add("central_position", float64(t.centre))
	s.Add("pdfs", float64(t.pdfs()))
}

// Check implements [formats.Checker].
func (t *tree) Check(report func(formats.Problem)) {
	used := map[int32]bool{}
	t.root.walk(func(n *node) {
		if n.kind == leafNode {
			used[n.pdf] = true
		}
	})
	if len(used) != t.pdfs() || len(used) == 0 {
		report(formats.Problem{
			Severity: formats.Warning, Code: "unused-pdf",
			Message: "the leaves do not cover every pdf from 0 to the highest", Remedy: "build the tree again",
		})
	}
}

// Compare implements [formats.Comparer].
func (t *tree) Compare(other formats.Item, c *formats.Comparison) {
	switch o, ok := other.(*tree); {
	case !ok || t.width != o.width || t.centre != o.centre:
		c.Differ("the trees have different windows of context")
	case !t.root.equal(o.root):
		c.Differ("the trees ask different questions or have different leaves (%d pdfs against %d)", t.pdfs(), o.pdfs())
	}
}

func (n *node) equal(o *node) bool {
	if n == nil || o == nil {
		return n == o
	}
	return n.kind == o.kind && n.pdf == o.pdf && n.key == o.key && slices.Equal(n.yes, o.yes) &&
		slices.EqualFunc(n.children, o.children, (*node).equal)
}
