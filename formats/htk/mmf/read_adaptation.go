package mmf

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
)

// maxClasses bounds the classes, transforms and nodes of one definition.
const maxClasses = 1 << 24

// ReadAdaptation reads a file of transforms, base classes or regression trees.
// What it names but does not define is marked External.
func ReadAdaptation(in *formats.Input) (*hmm.Adaptation, error) {
	var r Reader
	if err := r.Add(in); err != nil {
		return nil, err
	}
	for _, m := range r.order {
		if !strings.ContainsRune(adaptationMacros+"xv", rune(m.Type)) {
			return nil, in.Errorf("found %v, expected only transforms and their classes; read the file as htk-mmf", m.Name())
		}
	}
	return &hmm.Adaptation{Macros: r.order, Binary: r.set.Sources[0].Binary}, nil
}

func (p *parser) transform() *hmm.Transform {
	t := &hmm.Transform{}
	if p.depth++; p.depth > formats.MaxNesting {
		p.fail("parent transforms are nested more than %d deep", formats.MaxNesting)
	}
	defer func() { p.depth-- }()
	p.expect(kAdaptKind)
	t.FromTree = p.choice("TREE", "BASE") == "TREE"
	p.expect(kBaseClass)
	t.BaseClasses = part[hmm.BaseClasses](p, hmm.BaseClassesMacro)
	if p.accept(kParentXform) {
		t.Parent = part[hmm.Transform](p, hmm.TransformMacro)
	}
	p.expect(kXformSet)
	p.expect(kXformKind)
	t.Kind = hmm.TransformKind(p.choice(string(hmm.MLLRMean), string(hmm.MLLRCov), string(hmm.MLLRVar), string(hmm.CMLLR), string(hmm.SemiTied)))
	p.expect(kNumXforms)
	n := p.long("the number of transforms", 0, maxClasses)
	t.Linear = numbered(p, kLinXform, n, func() *hmm.Linear { return part[hmm.Linear](p, hmm.LinearMacro) })
	p.expect(kXformWgtSet)
	classes := -1
	if !t.BaseClasses.External {
		classes = len(t.BaseClasses.Classes)
	}
	t.Assignment = numbered(p, kClassXform, classes, func() int { return p.long("the class's transform", 0, n) })
	return t
}

// numbered reads n entries, or as many as there are if n is negative. Each is
// keyword k and its number from 1; they may come in any order.
func numbered[T any](p *parser, k keyword, n int, read func() T) []T {
	byNumber, high := map[int]T{}, n
	if n < 0 {
		high = maxClasses
	}
	for p.accept(k) {
		i := p.long("the number after "+k.String(), 1, high)
		if _, ok := byNumber[i]; ok {
			p.fail("%v %d is defined twice", k, i)
		}
		byNumber[i] = read()
	}
	var entries []T
	for i := 1; i <= max(n, len(byNumber)); i++ {
		entry, ok := byNumber[i]
		if !ok {
			p.unexpected(fmt.Sprint(k, " ", i))
			break
		}
		entries = append(entries, entry)
	}
	return entries
}

func (p *parser) linear() *hmm.Linear {
	p.expect(kVecSize)
	l := &hmm.Linear{Size: p.long("the vector size", 1, maxShort)}
	at := p.last
	if p.accept(kOffset) {
		l.Bias = part[hmm.Vector](p, hmm.BiasMacro)
	}
	if p.accept(kLogDet) {
		l.LogDet = p.float(kLogDet.String())
	}
	p.expect(kBlockInfo)
	sizes := make([]int, p.long("the number of blocks", 1, l.Size))
	for i := range sizes {
		sizes[i] = p.long("the size of a block", 1, maxShort)
	}
	l.Blocks = numbered(p, kBlock, len(sizes), func() *hmm.Matrix { return part[hmm.Matrix](p, hmm.MatrixMacro) })
	rows := 0
	for i, b := range l.Blocks {
		if rows += b.Rows; b.Rows != sizes[i] {
			p.failAt(at, "block %d has %d rows, expected %d as in <BLOCKINFO>", i+1, b.Rows, sizes[i])
		}
	}
	if rows != l.Size {
		p.failAt(at, "the blocks have %d rows in all, expected %d as in <VECSIZE>", rows, l.Size)
	} else if l.Bias != nil && len(l.Bias.Values) != l.Size {
		p.failAt(at, "the bias has size %d, expected %d as in <VECSIZE>", len(l.Bias.Values), l.Size)
	}
	l.VarianceFloor = p.optionalVector(hmm.VarianceMacro)
	return l
}

func (p *parser) baseClasses() *hmm.BaseClasses {
	p.expect(kMMFIDMask)
	b := &hmm.BaseClasses{Mask: p.name("the mask")}
	p.expect(kParameters)
	b.Parameters = p.choice("MIXBASE", "MEANBASE", "COVBASE")
	if p.accept(kStreamInfo) {
		b.StreamWidths = p.streamWidths()
	}
	p.expect(kNumClasses)
	b.Classes = numbered(p, kClass, p.long("the number of classes", 1, maxClasses), p.itemList)
	return b
}

// itemList reads from one brace to its partner, and tidies the white space.
func (p *parser) itemList() string {
	p.skipSpace()
	if !bytes.HasPrefix(p.data[p.at:], []byte("{")) {
		p.unexpected("an item list in braces")
		return ""
	}
	p.last = p.at
	var quote byte
	for i := p.at + 1; i < len(p.data) && p.err == nil; i++ {
		p.need(i - p.at + lookahead)
		switch c := p.data[i]; {
		case c == '\\':
			i++
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '"':
			quote = c
		case c == '}':
			p.at = i + 1
			return strings.Join(strings.FieldsFunc(string(p.data[p.last:p.at]), func(r rune) bool { return r <= ' ' && isSpace(byte(r)) }), " ")
		}
	}
	p.fail("the item list has no closing brace")
	return ""
}

func (p *parser) regressionTree() *hmm.RegressionTree {
	p.expect(kBaseClass)
	t := &hmm.RegressionTree{BaseClasses: part[hmm.BaseClasses](p, hmm.BaseClassesMacro)}
	at, classes := p.last, maxClasses
	if !t.BaseClasses.External {
		classes = len(t.BaseClasses.Classes)
	}
	for k := p.peek(); (k == kNode || k == kTNode) && p.accept(k); k = p.peek() {
		node := hmm.RegressionNode{Number: p.long("the node's number", 1, maxClasses)}
		for n := p.long("the number of branches", 1, maxClasses); n > 0 && p.err == nil; n-- {
			if k == kNode {
				node.Children = append(node.Children, p.long("a child's number", 2, maxClasses))
			} else {
				node.Classes = append(node.Classes, p.long("a base class's number", 1, classes))
			}
		}
		t.Nodes = append(t.Nodes, node)
	}
	if err := checkTree(t.Nodes); err != nil {
		p.failAt(at, "%w", err)
	}
	return t
}

// checkTree makes sure that the nodes form one tree under node 1.
func checkTree(nodes []hmm.RegressionNode) error {
	left := map[int][]int{}
	for _, n := range nodes {
		if _, ok := left[n.Number]; ok {
			return fmt.Errorf("node %d of the regression tree is defined twice", n.Number)
		}
		left[n.Number] = n.Children
	}
	for queue := []int{1}; len(queue) > 0; queue = queue[1:] {
		children, ok := left[queue[0]]
		if !ok {
			return fmt.Errorf("node %d of the regression tree is missing or has two parents", queue[0])
		}
		delete(left, queue[0])
		queue = append(queue, children...)
	}
	if len(left) > 0 {
		return fmt.Errorf("%d nodes of the regression tree cannot be reached from node 1", len(left))
	}
	return nil
}

func (p *parser) inputTransform() *hmm.InputTransform {
	p.expect(kMMFIDMask)
	t := &hmm.InputTransform{Mask: p.name("the mask")}
	if !p.accept(kFeatureKind) {
		p.unexpected("a parameter kind such as <MFCC_0_D_A>")
	}
	t.FeatureKind, t.BeforeQualifiers = p.kind, p.accept(kPreQual)
	p.expect(kLinXform)
	t.Linear = part[hmm.Linear](p, hmm.LinearMacro)
	return t
}
