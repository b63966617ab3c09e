// Package grammar holds regular grammars of words, and converts them to word networks.
package grammar

import (
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lattice"
)

// DataKind is the kind of data of a [Grammar].
const DataKind formats.Kind = "grammar"

// Grammar is an expression with the variables that it uses. Of two rules for
// one variable, the later counts.
type Grammar struct {
	Rules []Rule
	Main  Expression
}

// Rule defines a variable.
type Rule struct {
	Name string
	Expression
}

// Operator says what an expression does with its parts.
type Operator uint8

// The operators. Word and Variable have a name; those from Optional on have one part.
const (
	Word Operator = iota
	Variable
	Sequence
	Choice
	Optional
	ZeroOrMore
	OneOrMore
	// ContextLoop repeats words of the form left-word+right so that their contexts agree.
	ContextLoop
)

// Expression is a set of word sequences.
type Expression struct {
	Operator Operator
	Name     string
	// External is what follows a word's %, which networks ignore.
	External string
	Parts    []Expression
	Position formats.Position
}

// DataKind implements [formats.Item].
func (*Grammar) DataKind() formats.Kind { return DataKind }

// Summarise implements [formats.Summariser].
func (g *Grammar) Summarise(s *formats.Summary) { s.Add("rules", float64(len(g.Rules))) }

// Compare implements [formats.Comparer]. It compares the rules, not their languages.
func (g *Grammar) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Grammar)
	switch {
	case !ok:
		c.Differ("a grammar against %s data", other.DataKind())
	case !slices.EqualFunc(g.Rules, o.Rules, func(a, b Rule) bool { return a.Name == b.Name && same(a.Expression, b.Expression) }):
		c.Differ("the rules differ")
	case !same(g.Main, o.Main):
		c.Differ("the main expressions differ")
	}
}

func same(a, b Expression) bool {
	return a.Operator == b.Operator && a.Name == b.Name && a.External == b.External && slices.EqualFunc(a.Parts, b.Parts, same)
}

// Check implements [formats.Checker].
func (g *Grammar) Check(report func(formats.Problem)) {
	if _, err := g.Network(); err != nil {
		report(formats.Problem{Severity: formats.Fault, Code: "grammar", Message: err.Error()})
	}
}

func init() {
	formats.RegisterConversion(formats.Conversion{From: DataKind, To: lattice.DataKind,
		Convert: func(items iter.Seq2[formats.Item, error], _ formats.Options) iter.Seq2[formats.Item, error] {
			return func(yield func(formats.Item, error) bool) {
				for g, err := range formats.As[*Grammar](items) {
					var network *lattice.Lattice
					if err == nil {
						network, err = g.Network()
					}
					if !yield(network, err) || err != nil {
						return
					}
				}
			}
		}})
}
