// Package ebnf reads and writes the grammars of HTK's HParse, "htk-grammar".
//
// A grammar is some rules and then an expression in round brackets:
//
//	$digit = ONE | TWO;  /* a comment */
//	( SENT-START [ DIAL ] < $digit > { sil } SENT-END )
//
// The bar separates alternatives, [ ] is optional, { } repeats any number of
// times and < > at least once. << >> repeats words of the form left-word+right
// so that their contexts agree. A backslash escapes any of {}[]<>|=$();\/*% in a
// name, or starts three octal digits.
package ebnf

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/grammar"
	"github.com/accentkit/accentkit/internal/pattern"
)

func init() {
	formats.Register(formats.Format{
		Name: "htk-grammar", Kind: grammar.DataKind, Description: "HParse grammar", Extensions: []string{".gram", ".ebnf"},
		Sniff: sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

const (
	// maxBytes bounds a grammar's text, which is held with its parse.
	maxBytes = 16 << 20
	blanks   = " \t\n\f\v"
	special  = `{}[]<>|=$();\/*%`
)

var startsWithRule = pattern.Lazy(`^\$[^\s=]+\s*=`)

func sniff(in *formats.Input) formats.Confidence {
	p := parser{text: in.TextHead()}
	p.skip()
	switch rest := p.text[p.at:]; {
	case bytes.HasPrefix(rest, []byte("$")) && startsWithRule().Match(rest):
		return formats.Likely + 30
	case !bytes.HasPrefix(rest, []byte("(")):
		return formats.No
	}
	if p.grammar(); p.err == nil {
		return formats.Likely + 30
	}
	return formats.Possible
}

// Read reads a grammar.
func Read(in *formats.Input) (*grammar.Grammar, error) {
	text, err := io.ReadAll(io.LimitReader(in.Text(), maxBytes+1))
	if err != nil {
		return nil, in.Wrap(err)
	}
	if len(text) > maxBytes {
		return nil, in.Errorf("the grammar is longer than %d MiB", maxBytes>>20)
	}
	p := parser{text: text, file: in.Name}
	g := p.grammar()
	return g, p.err
}

// parser descends recursively. Its first error sticks, and ends the text.
type parser struct {
	text                []byte
	file                string
	at, line, lineStart int
	parts               int
	defined             map[string]bool
	err                 error
}

func (p *parser) position() formats.Position {
	return formats.Position{File: p.file, Line: p.line + 1, Column: p.at - p.lineStart + 1}
}

func (p *parser) fail(at formats.Position, format string, args ...any) {
	if p.err == nil {
		p.err, p.text = at.Errorf(format, args...), p.text[:p.at]
	}
}

func (p *parser) unexpected(expected string) {
	found := "the end of the file"
	if rest := p.text[p.at:]; len(rest) > 0 {
		word, _, _ := bytes.Cut(rest[:min(len(rest), 20)], []byte("\n"))
		found = strconv.Quote(string(word))
	}
	p.fail(p.position(), "found %s, expected %s", found, expected)
}

func (p *parser) sees(s string) bool { return bytes.HasPrefix(p.text[p.at:], []byte(s)) }

func (p *parser) advance(n int) {
	for range n {
		if p.at++; p.text[p.at-1] == '\n' {
			p.line, p.lineStart = p.line+1, p.at
		}
	}
}

// skip passes blanks and comments.
func (p *parser) skip() {
	for p.at < len(p.text) {
		if strings.IndexByte(blanks, p.text[p.at]) >= 0 {
			p.advance(1)
		} else if !p.sees("/*") {
			return
		} else if n := bytes.Index(p.text[p.at+2:], []byte("*/")); n >= 0 {
			p.advance(n + 4)
		} else {
			p.fail(p.position(), "the comment is not closed with */")
		}
	}
}

func (p *parser) take(s string) bool {
	if p.skip(); !p.sees(s) {
		return false
	}
	p.advance(len(s))
	return true
}

func (p *parser) need(s string) {
	if !p.take(s) {
		p.unexpected(s)
	}
}

func (p *parser) name() string {
	var name []byte
	for p.at < len(p.text) {
		rest := p.text[p.at:]
		if rest[0] != '\\' || len(rest) == 1 {
			if rest[0] == 0 || strings.IndexByte(blanks+special, rest[0]) >= 0 {
				break
			}
			name = append(name, rest[0])
			p.advance(1)
		} else if v, err := strconv.ParseUint(string(rest[1:min(4, len(rest))]), 8, 8); err == nil && len(rest) > 3 {
			name = append(name, byte(v))
			p.advance(4)
		} else {
			name = append(name, rest[1])
			p.advance(2)
		}
	}
	if len(name) == 0 {
		p.unexpected("a word, a $variable or a bracket; in a word, put a backslash before any of " + special)
	}
	return string(name)
}

func (p *parser) grammar() *grammar.Grammar {
	g := &grammar.Grammar{}
	p.defined = map[string]bool{}
	for p.take("$") {
		r := grammar.Rule{Name: p.name()}
		p.need("=")
		r.Expression = p.choice(0)
		p.need(";")
		g.Rules, p.defined[r.Name] = append(g.Rules, r), true
	}
	if !p.take("(") {
		p.unexpected("a rule such as $x = a | b; or the main expression in round brackets")
	}
	g.Main = p.choice(0)
	p.need(")")
	if p.take(";"); p.at < len(p.text) {
		if p.skip(); p.at < len(p.text) {
			p.unexpected("nothing after the main expression")
		}
	}
	return g
}

func joined(operator grammar.Operator, parts []grammar.Expression) grammar.Expression {
	if len(parts) == 1 {
		return parts[0]
	}
	return grammar.Expression{Operator: operator, Parts: parts, Position: parts[0].Position}
}

func (p *parser) choice(depth int) grammar.Expression {
	var choices []grammar.Expression
	for more := true; more; more = p.take("|") {
		factors := []grammar.Expression{p.factor(depth)}
		for p.skip(); p.at < len(p.text) && strings.IndexByte(")]}>|;=", p.text[p.at]) < 0; p.skip() {
			factors = append(factors, p.factor(depth))
		}
		choices = append(choices, joined(grammar.Sequence, factors))
	}
	return joined(grammar.Choice, choices)
}

var brackets = []struct {
	open, close string
	operator    grammar.Operator
}{{"(", ")", grammar.Sequence}, {"[", "]", grammar.Optional}, {"{", "}", grammar.ZeroOrMore}, {"<<", ">>", grammar.ContextLoop}, {"<", ">", grammar.OneOrMore}}

func (p *parser) factor(depth int) grammar.Expression {
	p.skip()
	e := grammar.Expression{Position: p.position()}
	if p.parts++; p.parts > grammar.MaxSize/2 {
		p.fail(e.Position, "the grammar has more than %d words and brackets", grammar.MaxSize/2)
	} else if depth > formats.MaxNesting {
		p.fail(e.Position, "brackets nest more than %d deep", formats.MaxNesting)
	}
	for _, b := range brackets {
		if !p.take(b.open) {
			continue
		}
		inner := p.choice(depth + 1)
		if p.need(b.close); b.operator == grammar.Sequence {
			return inner
		}
		e.Operator, e.Parts = b.operator, []grammar.Expression{inner}
		return e
	}
	if p.take("$") {
		e.Operator, e.Name = grammar.Variable, p.name()
		if p.skip(); p.sees("=") {
			p.fail(e.Position, "found the rule for $%s, expected ; to end the one before it", e.Name)
		} else if !p.defined[e.Name] {
			p.fail(e.Position, "the variable $%s is not defined before its use", e.Name)
		}
		return e
	}
	if e.Name = p.name(); p.sees("%%") {
		p.advance(2)
		e.External = "%"
	} else if p.sees("%") {
		p.advance(1)
		e.External = p.name()
	}
	return e
}

// Write writes a grammar, one rule on each line.
func Write(out *formats.Output, g *grammar.Grammar) error {
	for _, r := range g.Rules {
		fmt.Fprintf(out, "$%s =", escape(r.Name))
		write(out, r.Expression)
		fmt.Fprint(out, ";\n")
	}
	fmt.Fprint(out, "(")
	write(out, g.Main)
	fmt.Fprint(out, " )\n")
	return nil
}

func escape(name string) []byte {
	var b []byte
	for _, c := range []byte(name) {
		if c < ' ' {
			b = fmt.Appendf(b, `\%03o`, c)
		} else if strings.IndexByte(special+" ", c) >= 0 {
			b = append(b, '\\', c)
		} else {
			b = append(b, c)
		}
	}
	return b
}

func write(out *formats.Output, e grammar.Expression) {
	enclosed := func(open string, part grammar.Expression, closing string) {
		fmt.Fprint(out, " "+open)
		write(out, part)
		fmt.Fprint(out, " "+closing)
	}
	switch e.Operator {
	case grammar.Word:
		if fmt.Fprintf(out, " %s", escape(e.Name)); e.External == "%" {
			fmt.Fprint(out, "%%")
		} else if e.External != "" {
			fmt.Fprintf(out, "%%%s", escape(e.External))
		}
	case grammar.Variable:
		fmt.Fprintf(out, " $%s", escape(e.Name))
	case grammar.Sequence, grammar.Choice:
		for i, part := range e.Parts {
			if i > 0 && e.Operator == grammar.Choice {
				fmt.Fprint(out, " |")
			}
			if part.Operator == grammar.Choice || part.Operator == e.Operator {
				enclosed("(", part, ")")
			} else {
				write(out, part)
			}
		}
	default:
		for _, b := range brackets {
			if b.operator == e.Operator {
				enclosed(b.open, e.Parts[0], b.close)
			}
		}
	}
}
