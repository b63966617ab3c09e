// Package itemlist parses HTK's item lists, and finds the parts of a model set
// that they stand for.
//
// A list is a comma-separated series of paths in braces. A path starts with a
// pattern for model names, or several in parentheses, and may go on down:
//
//	{ sil, *-aa+*.transP }
//	{ (aa,"a.b").state[2-4] }
//	{ *.state[2].dur }  { *.state[2].weights }
//	{ *.state[2,4].stream[1].mix }
//	{ *.state[2].mix[1-3].mean }  { *.state[2].mix[1].cov }
//
// Indices are patterns too: those that a model lacks match nothing.
package itemlist

import (
	"fmt"
	"strconv"
	"strings"
)

// Kind says at which part of a model a path ends.
type Kind uint8

// The kinds of item.
const (
	Model Kind = iota
	Transitions
	State
	Duration
	StreamWeights
	Mixture // the whole distribution of one stream
	Component
	Mean
	Covariance
)

func (k Kind) String() string {
	return [...]string{
		"models", "transition matrices", "states", "durations", "stream weights", "mixtures", "components", "means", "covariances",
	}[k]
}

// List is a parsed item list. All its paths end at one kind of item.
type List struct {
	Kind  Kind
	paths []path
}

type path struct {
	patterns                    []string
	states, streams, components index
}

// index is a set of numbers, as inclusive ranges.
type index [][2]int

// Patterns returns the patterns for model names, in order.
func (l *List) Patterns() []string {
	var all []string
	for _, p := range l.paths {
		all = append(all, p.patterns...)
	}
	return all
}

// SyntaxError is a fault in the text of a list.
type SyntaxError struct {
	Offset          int // in bytes, from 0
	Found, Expected string
}

func (e *SyntaxError) Error() string {
	if e.Found == "" {
		return "the item list ends where " + e.Expected + " was expected"
	}
	return fmt.Sprintf("found %q in the item list, expected %s", e.Found, e.Expected)
}

// Parse parses a text that is one list.
func Parse(s string) (*List, error) {
	l, rest, err := Cut(s)
	if rest = strings.TrimLeft(rest, blanks); err == nil && rest != "" {
		p := parser{text: s, at: len(s) - len(rest)}
		p.fail("nothing after the brace")
		return nil, p.err
	}
	return l, err
}

// Cut parses the list at the start of s, and returns the rest.
func Cut(s string) (list *List, rest string, err error) {
	p := parser{text: s}
	list = &List{}
	p.expect("{")
	for more := true; more; more = p.accept(",") {
		p.skip()
		start := p.at
		path, kind := p.path()
		if len(list.paths) > 0 && kind != list.Kind && p.err == nil {
			p.at = start
			p.fail("only " + list.Kind.String() + " as before")
		}
		list.paths, list.Kind = append(list.paths, path), kind
	}
	if p.expect("}"); p.err != nil {
		return nil, "", p.err
	}
	return list, s[p.at:], nil
}

const blanks = " \t\r\n"

type parser struct {
	text string
	at   int
	err  error
}

func (p *parser) fail(expected string) {
	if p.err == nil {
		found, _, _ := strings.Cut(p.text[p.at:min(len(p.text), p.at+24)], "\n")
		p.err = &SyntaxError{p.at, found, expected}
	}
	p.at = len(p.text)
}

func (p *parser) skip() { p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], blanks)) }

func (p *parser) accept(word string) bool {
	p.skip()
	end := p.at + len(word)
	if end > len(p.text) || !strings.EqualFold(p.text[p.at:end], word) {
		return false
	}
	p.at = end
	return true
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.fail(strconv.Quote(word))
	}
}

func (p *parser) path() (path, Kind) {
	var r path
	if p.accept("(") {
		for more := true; more; more = p.accept(",") {
			r.patterns = append(r.patterns, p.pattern())
		}
		p.expect(")")
	} else {
		r.patterns = []string{p.pattern()}
	}
	switch {
	case !p.accept("."):
		return r, Model
	case p.accept("transP"):
		return r, Transitions
	case !p.accept("state"):
		p.fail("state or transP; put a name that holds a dot in quotes")
	}
	r.states, r.streams = p.index(), index{{1, 1}}
	switch {
	case !p.accept("."):
		return r, State
	case p.accept("dur"):
		return r, Duration
	case p.accept("weights"):
		return r, StreamWeights
	case p.accept("stream"):
		if r.streams = p.index(); !p.accept(".") {
			return r, Mixture
		}
	}
	if !p.accept("mix") {
		p.fail("mix, stream, dur or weights")
	}
	if p.skip(); !strings.HasPrefix(p.text[p.at:], "[") {
		return r, Mixture
	}
	r.components = p.index()
	switch {
	case !p.accept("."):
		return r, Component
	case p.accept("mean"):
		return r, Mean
	case !p.accept("cov"):
		p.fail("mean or cov")
	}
	return r, Covariance
}

func (p *parser) pattern() string {
	p.skip()
	start, ends := p.at, ".,)}"+blanks
	quoted := p.accept(`"`) || p.accept("'")
	if quoted {
		ends = p.text[start:p.at] + "\n"
	}
	var name []byte
	for ; p.at < len(p.text) && strings.IndexByte(ends, p.text[p.at]) < 0; p.at++ {
		c := p.text[p.at]
		if c == '\\' && p.at+1 < len(p.text) {
			p.at++
			c = p.text[p.at]
			if n, err := strconv.ParseUint(p.text[p.at:min(p.at+3, len(p.text))], 8, 8); err == nil && p.at+3 <= len(p.text) {
				c, p.at = byte(n), p.at+2
			}
		}
		name = append(name, c)
	}
	if quoted && !strings.HasPrefix(p.text[p.at:], ends[:1]) || len(name) == 0 {
		p.at = start
		p.fail("a model's name, with its quotes closed")
	} else if quoted {
		p.at++
	}
	return string(name)
}

// Quote spells a model's name for use in a list.
func Quote(name string) string {
	if name != "" && !strings.ContainsAny(name, `.,(){}"'\`+blanks) {
		return name
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\012`).Replace(name) + `"`
}

func (p *parser) index() index {
	var ranges index
	p.expect("[")
	for more := true; more; more = p.accept(",") {
		low := p.number()
		high := low
		if p.accept("-") {
			high = p.number()
		}
		ranges = append(ranges, [2]int{low, high})
	}
	p.expect("]")
	return ranges
}

func (p *parser) number() int {
	p.skip()
	end := len(p.text) - len(strings.TrimLeft(p.text[p.at:], "0123456789"))
	n, err := strconv.ParseInt(p.text[p.at:end], 10, 32)
	if err != nil {
		p.fail("a whole number")
		return 0
	}
	p.at = end
	return int(n)
}
