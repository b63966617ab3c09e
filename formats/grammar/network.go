package grammar

import (
	"cmp"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
)

// MaxSize is the most nodes and arcs that a grammar may expand to.
const MaxSize = 1_000_000

// Network expands a grammar into a network with words on its nodes and no scores.
//
// It is Glushkov's construction: a node for each use of a word. A wordless node
// stands wherever it saves arcs, always between words, so no cycle is wordless.
func (g *Grammar) Network() (*lattice.Lattice, error) {
	b := builder{l: lattice.New(""), rules: map[string]*Expression{}, joined: map[[2]int32]bool{}}
	for i, r := range g.Rules {
		b.rules[r.Name] = &g.Rules[i].Expression
	}
	b.l.Start = b.node("")
	f := b.build(&g.Main, 0)
	b.l.End = b.node("")
	if f.empty {
		f.first = append(f.first, b.l.End)
	}
	b.link([]int{b.l.Start}, f.first)
	b.link(f.last, []int{b.l.End})
	if !b.fits(&g.Main, 0) {
		return nil, b.err
	}
	if b.l = b.l.Trim(); len(b.l.Arcs) == 0 {
		return nil, g.Main.Position.Errorf("the grammar allows no sentence; the contexts of a loop never lead to its end")
	}
	slices.SortStableFunc(b.l.Arcs, func(x, y lattice.Arc) int { return cmp.Or(x.To-y.To, x.From-y.From) })
	return b.l, nil
}

type builder struct {
	l      *lattice.Lattice
	rules  map[string]*Expression
	joined map[[2]int32]bool
	work   int
	err    error
}

// fragment is a part of the network: the words with which it may start and end,
// and whether it may be skipped.
type fragment struct {
	first, last []int
	empty       bool
}

func (b *builder) node(word string) int {
	if word == "!NULL" {
		word = ""
	}
	b.work++
	b.l.Nodes = append(b.l.Nodes, lattice.Node{Time: -1, Word: word})
	return len(b.l.Nodes) - 1
}

func (b *builder) link(from, to []int) {
	if len(from)*len(to) > len(from)+len(to) {
		hub := []int{b.node("")}
		b.link(from, hub)
		from = hub
	}
	for _, f := range from {
		for _, t := range to {
			if b.work++; b.work <= MaxSize && !b.joined[[2]int32{int32(f), int32(t)}] {
				b.joined[[2]int32{int32(f), int32(t)}] = true
				b.l.Arcs = append(b.l.Arcs, lattice.Arc{From: f, To: t})
			}
		}
	}
}

// fits reports whether expansion may go on.
func (b *builder) fits(e *Expression, depth int) bool {
	switch {
	case b.err != nil:
	case depth > 4*formats.MaxNesting:
		b.err = e.Position.Errorf("the variables nest too deeply; does one use itself?")
	case b.work > MaxSize:
		b.err = e.Position.Errorf("the grammar expands to more than %d nodes and arcs", MaxSize)
	}
	return b.err == nil
}

func (b *builder) definition(e *Expression) *Expression {
	if b.rules[e.Name] == nil {
		b.err = cmp.Or(b.err, e.Position.Errorf("the variable $%s is not defined", e.Name))
		return e
	}
	return b.rules[e.Name]
}

func (b *builder) build(e *Expression, depth int) (f fragment) {
	if !b.fits(e, depth) {
		return f
	}
	switch e.Operator {
	case Word:
		n := b.node(e.Name)
		return fragment{first: []int{n}, last: []int{n}}
	case Variable:
		return b.build(b.definition(e), depth+1)
	case ContextLoop:
		return b.contextLoop(e, depth)
	case Choice:
		for i := range e.Parts {
			part := b.build(&e.Parts[i], depth+1)
			f = fragment{append(f.first, part.first...), append(f.last, part.last...), f.empty || part.empty}
		}
		return f
	}
	f.empty = true
	for i := range e.Parts {
		part := b.build(&e.Parts[i], depth+1)
		if b.link(f.last, part.first); f.empty {
			f.first = append(f.first, part.first...)
		}
		if !part.empty {
			f.last, f.empty = nil, false
		}
		f.last = append(f.last, part.last...)
	}
	if e.Operator == ZeroOrMore || e.Operator == OneOrMore {
		b.link(f.last, f.first)
	}
	f.empty = f.empty || e.Operator == ZeroOrMore || e.Operator == Optional
	return f
}

// names returns the words of a plain list of alternatives.
func (b *builder) names(e *Expression, depth int) (names []string) {
	if b.work++; !b.fits(e, depth) {
		return nil
	}
	switch e.Operator {
	case Word:
		return []string{e.Name}
	case Variable:
		return b.names(b.definition(e), depth+1)
	case Choice:
		for i := range e.Parts {
			names = append(names, b.names(&e.Parts[i], depth+1)...)
		}
	default:
		b.err = e.Position.Errorf("found a sequence or brackets, expected a plain list of alternatives inside << >>")
	}
	return names
}

// The words that stand for the way into and out of a context loop.
const (
	loopBegin = "TLOOP_BEGIN"
	loopEnd   = "TLOOP_END"
)

// element is a word of a context loop. A nil context allows any word.
type element struct {
	word        string
	left, right map[string]bool
	node        int
}

func (x element) precedes(y element) bool {
	return (x.right == nil || x.right[y.word]) && (y.left == nil || y.left[x.word])
}

func (b *builder) contextLoop(e *Expression, depth int) (f fragment) {
	// In a loop, a name without $ may be a variable.
	expand := func(name string) []string {
		if b.rules[name] != nil {
			return b.names(b.rules[name], depth+1)
		}
		return []string{name}
	}
	context := func(name string, given bool) map[string]bool {
		if !given {
			return nil
		}
		set := map[string]bool{}
		for _, word := range expand(name) {
			set[word] = true
		}
		return set
	}
	var elements []element
	var begin, end *element
	for _, name := range b.names(&e.Parts[0], depth+1) {
		left, rest, hasLeft := strings.Cut(name, "-")
		if !hasLeft {
			rest = name
		}
		centre, right, hasRight := strings.Cut(rest, "+")
		x := element{left: context(left, hasLeft), right: context(right, hasRight)}
		for _, x.word = range expand(centre) {
			switch own := x; x.word {
			case loopBegin:
				begin = &own
			case loopEnd:
				end = &own
			case centre: // as in HTK, only a variable's words lose their contexts
				own.node = b.node(name)
				elements = append(elements, own)
			default:
				own.node = b.node(x.word)
				elements = append(elements, own)
			}
		}
	}
	for _, x := range elements {
		if begin == nil || begin.precedes(x) {
			f.first = append(f.first, x.node)
		}
		if end == nil || x.precedes(*end) {
			f.last = append(f.last, x.node)
		}
		var followers []int
		for _, y := range elements {
			if x.precedes(y) {
				followers = append(followers, y.node)
			}
		}
		b.work += len(elements) / 1000 // the search must end even if it finds nothing
		if b.link([]int{x.node}, followers); !b.fits(e, depth) {
			break
		}
	}
	return f
}
