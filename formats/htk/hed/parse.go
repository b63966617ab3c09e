package hed

import (
	"errors"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm/itemlist"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/internal/pattern"
)

type parser struct {
	text     string // what is left
	position formats.Position
}

// parse returns the commands before the first error too.
func parse(text, file string) (*Script, error) {
	p := parser{text, formats.Position{File: file, Line: 1, Column: 1}}
	script := &Script{}
	for p.skip(" \t\n"); p.text != ""; p.skip(" \t\n") {
		if strings.HasPrefix(p.text, "#") || strings.HasPrefix(p.text, "//") {
			p.advance(len(p.line()))
			continue
		}
		c, err := p.command()
		if err != nil {
			return script, err
		}
		script.Commands = append(script.Commands, c)
	}
	return script, nil
}

func (p *parser) advance(n int) {
	passed := p.text[:n]
	p.text, p.position.Column = p.text[n:], p.position.Column+n
	if last := strings.LastIndexByte(passed, '\n'); last >= 0 {
		p.position.Line, p.position.Column = p.position.Line+strings.Count(passed, "\n"), n-last
	}
}

func (p *parser) skip(blanks string) { p.advance(len(p.text) - len(strings.TrimLeft(p.text, blanks))) }

func (p *parser) line() string {
	line, _, _ := strings.Cut(p.text, "\n")
	return line
}

// more reports whether the line holds another argument.
func (p *parser) more() bool {
	p.skip(" \t")
	return p.text != "" && p.text[0] != '\n' && p.text[0] != '#' && !strings.HasPrefix(p.text, "// ")
}

var beforeItems = pattern.Lazy(`^("(\\.|[^"\\])*"|'(\\.|[^'\\])*'|[^"'{ \t][^{ \t]*)\{`)

// word reads a string. An item list may follow it without a blank.
func (p *parser) word() string {
	line := p.line()
	if m := beforeItems().FindString(line); m != "" {
		line = m[:len(m)-1]
	}
	value, rest, _, _ := quoting.Cut(line)
	p.advance(len(line) - len(rest))
	return value
}

func (p *parser) command() (Command, error) {
	c := Command{Position: p.position}
	word := p.word()
	c.Name = strings.ToUpper(word)
	signature, ok := signatures[c.Name]
	if !ok {
		return c, c.Position.Errorf("found %.40q, expected a command such as MU or TI; HHEd -Q lists them", word)
	}
	var err error
	for i := 0; i < len(signature) && err == nil; i++ {
		switch signature[i] {
		case '?':
			if !p.more() {
				return c, nil
			}
		case '*':
			for err == nil && p.more() {
				err = p.argument(&c, signature[i-1])
			}
		case '#':
			i++
			for n := c.Int(len(c.Args) - 1); n > 0 && err == nil; n-- {
				err = p.argument(&c, signature[i])
			}
		default:
			err = p.argument(&c, signature[i])
		}
	}
	return c, err
}

func (p *parser) argument(c *Command, kind byte) error {
	if p.skip(" \t\n"); p.text == "" {
		return c.Position.Errorf("the script ends before %s has all its arguments", c.Name)
	}
	if kind == 'l' {
		return p.items(c)
	}
	at, isList := p.position, p.text[0] == '{'
	arg := p.word()
	_, isNumber := formats.ParseNumber(arg)
	switch _, err := strconv.ParseInt(arg, 10, 32); {
	case kind == 'i' && (err != nil || arg[0] == '-'):
		return at.Errorf("found %.40q, expected a whole number from 0 for %s", arg, c.Name)
	case kind == 'f' && !isNumber:
		return at.Errorf("found %.40q, expected a number for %s", arg, c.Name)
	case isList && c.Name != "CQS":
		return at.Errorf("found an item list, expected a name for %s", c.Name)
	}
	c.Args = append(c.Args, arg)
	return nil
}

func (p *parser) items(c *Command) error {
	list, rest, err := itemlist.Cut(p.text)
	if syntax, ok := errors.AsType[*itemlist.SyntaxError](err); ok {
		p.advance(syntax.Offset)
		return p.position.Errorf("%w", err)
	}
	n := len(p.text) - len(rest)
	c.Items, c.items = list, strings.Join(formats.Fields(strings.ReplaceAll(p.text[:n], "\n", " ")), " ")
	p.advance(n)
	return err
}
