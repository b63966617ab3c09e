package decode

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Options say how words become models.
type Options struct {
	// Expansion is nil to use as much context as the models have.
	Expansion *Expansion
	// Boundary is a word that is put before and after each transcript.
	Boundary string
	// Silence is a phone that may be said at the start and after each word,
	// except beside a word whose pronunciation has a pause there already.
	// Sentence marks such as <s> then need no pronunciation.
	Silence string
	// OnlyWithoutSilence keeps Silence out of the networks and language models
	// whose own words already have pauses, as those made for HTK do.
	OnlyWithoutSilence bool
	// Unknown, if the lexicon has it, stands for the words of a transcript that the lexicon lacks.
	Unknown string
	Weights GraphWeights
	// Pauses are phones, such as "sp sil", of which one ends each word in place of
	// any of them that its pronunciation ends in (HTK's ADDSILPHONES).
	Pauses string
}

// Compiler makes graphs from words. It is safe for concurrent use.
type Compiler struct {
	namer   *namer
	words   map[string][]*lexicon.Pronunciation
	numbers map[*lexicon.Pronunciation]int // nil without Pauses
	options Options
	silence []*lexicon.Pronunciation
	pauses  *pauses // nil if silence is free
}

// NewCompiler returns a compiler for the words of a lexicon.
func NewCompiler(models *Models, lex *lexicon.Lexicon, options Options) (*Compiler, error) {
	lex, numbers := withPauses(lex, strings.Fields(options.Pauses))
	c := &Compiler{namer: newNamer(models, lex, options.Expansion), words: lex.Index(), numbers: numbers, options: options}
	if b := options.Boundary; b != "" && c.words[b] == nil {
		return nil, fmt.Errorf("the boundary word %w", &UnknownWordError{b})
	}
	if err := options.Weights.validate(); err != nil {
		return nil, err
	} else if options.Weights.given() {
		c.pauses = newPauses(lex, options.Weights.Silence)
	}
	if s := options.Silence; s != "" {
		if !c.namer.known[s] {
			return nil, fmt.Errorf("the silence phone %q has no model", s)
		}
		c.silence = []*lexicon.Pronunciation{{Word: s, Phones: []string{s}, HasOutput: true}}
	}
	return c, nil
}

// NewPhoneCompiler returns a compiler whose words are the phones of the models.
// Each phone is the context of its neighbours, and for word-internal models a
// pause (sp or sil) ends a word. Sentence marks such as <s> are silence. Where
// phones have position marks, one without a mark is said as inside a word.
func NewPhoneCompiler(models *Models) *Compiler {
	var lex lexicon.Lexicon
	for _, phone := range models.inventory().phones {
		lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: phone, Phones: []string{phone}})
		if base, mark := lexicon.CutPosition(phone); mark == "_I" && !models.inventory().known[base] {
			lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: base, Phones: []string{phone}})
		}
	}
	if silence := models.Silence(); silence != "" {
		for _, mark := range sentenceMarks() {
			lex.Entries = append(lex.Entries, lexicon.Pronunciation{Word: mark, Phones: []string{silence}, HasOutput: true})
		}
	}
	n := newNamer(models, &lex, nil)
	if n.reach == insideWords {
		n.reach = acrossWords
	}
	n.literal = true
	return &Compiler{namer: n, words: lex.Index()}
}

func sentenceMarks() []string {
	return []string{"<s>", "</s>", "!ENTER", "!EXIT", "SENT-START", "SENT-END", "!SENT_START", "!SENT_END"}
}

func isSilence(phone string) bool {
	return slices.Contains([]string{"sil", "sp", "pau", "h#", "silence", "sil_s"}, strings.ToLower(phone))
}

// Silence returns the phone that by its name is a silence of some length, or "".
func (m *Models) Silence() string {
	best := ""
	for _, phone := range m.inventory().phones {
		if !isSilence(phone) {
			continue
		}
		if model := m.Find(phone); model != nil && !model.IsTee() && (best == "" || strings.EqualFold(phone, "sil")) {
			best = phone
		}
	}
	return best
}

// UnknownWordError reports a word that has no pronunciation.
type UnknownWordError struct{ Word string }

func (e *UnknownWordError) Error() string { return fmt.Sprintf("%q is not in the lexicon", e.Word) }

// StandIn returns [Options.Unknown] if that takes a word's place in a transcript, and otherwise "".
func (c *Compiler) StandIn(word string) string {
	if word == "" || c.words[word] != nil || c.words[c.options.Unknown] == nil || slices.Contains(sentenceMarks(), word) {
		return ""
	}
	return c.options.Unknown
}

// Transcript returns the graph that aligns the given words, in any of their pronunciations.
func (c *Compiler) Transcript(words []string) (*Graph, error) {
	if b := c.options.Boundary; b != "" {
		words = slices.Concat([]string{b}, words, []string{b})
	}
	net := newWordNet()
	at := startNode
	for i, word := range words {
		word = cmp.Or(c.StandIn(word), word)
		next := net.add(net.label(word), i-count(c.options.Boundary != ""))
		net.join(at, next, 0)
		at = next
	}
	net.join(at, endNode, 0)
	net.transcript = true
	return c.compile(net)
}

// Network returns the graph of a word network, which may have cycles. Only the
// language scores of its arcs count.
func (c *Compiler) Network(network *lattice.Lattice) (*Graph, error) {
	if len(network.SubLattices) > 0 {
		var err error
		if network, err = network.Flatten(); err != nil {
			return nil, err
		}
	}
	within := func(node int) bool { return node >= 0 && node < len(network.Nodes) }
	if !within(network.Start) || !within(network.End) {
		return nil, errors.New("the network has no start or no end")
	}
	net := newWordNet()
	first := int32(len(net.nodes))
	for i, node := range network.Nodes {
		net.add(net.label(node.Word), i)
	}
	net.join(startNode, first+int32(network.Start), 0)
	net.join(first+int32(network.End), endNode, 0)
	for i := range network.Arcs {
		a := &network.Arcs[i]
		if !within(a.From) || !within(a.To) || math.IsNaN(a.Language) || a.Language > largestStep {
			return nil, fmt.Errorf("arc %d of the network joins nodes %d and %d with score %g, which cannot be", i, a.From, a.To, a.Language)
		}
		from, to := first+int32(a.From), first+int32(a.To)
		if a.Word == "" || network.Nodes[a.To].Word == a.Word {
			net.join(from, to, a.Language)
			continue
		}
		word := net.add(net.label(a.Word), a.To)
		net.join(from, word, a.Language)
		net.join(word, to, 0)
	}
	return c.compile(net)
}

// Loop returns the graph of one or more of the given words in any order, each
// with a language score of 0. With no words it takes the whole lexicon, less
// sentence marks and what can be said in no time.
func (c *Compiler) Loop(words ...string) (*Graph, error) {
	if len(words) == 0 {
		for word, prons := range c.words {
			if c.namer.literal && !c.namer.known[word] {
				continue // it is another name for a phone that has a mark
			}
			lasts := slices.ContainsFunc(prons[0].Phones, func(p string) bool { return !c.isTee(p) })
			if lasts && !slices.Contains(sentenceMarks(), word) {
				words = append(words, word)
			}
		}
		slices.Sort(words)
	}
	net := newWordNet()
	before, after := net.addNull(nil), net.addNull(nil)
	net.join(startNode, before, 0)
	net.join(after, before, 0)
	net.join(after, endNode, 0)
	for i, word := range words {
		node := net.add(net.label(word), i)
		net.join(before, node, 0)
		net.join(node, after, 0)
	}
	return c.compile(net)
}

// Sequence returns the models for a row of words, each given by its phones, with
// the contexts that a graph would give them.
func (c *Compiler) Sequence(words [][]string) ([]*hmm.Model, error) {
	var runs [][]string
	for _, phones := range words {
		if phones = c.namer.positioned(phones); c.namer.reach == acrossWords && len(runs) > 0 {
			runs[0] = append(runs[0], phones...)
		} else {
			runs = append(runs, slices.Clone(phones))
		}
	}
	var models []*hmm.Model
	for _, phones := range runs {
		for i := range phones {
			_, m, err := c.namer.find(phones, i, "", "")
			if err != nil {
				return nil, err
			}
			models = append(models, m)
		}
	}
	return models, nil
}

func (c *Compiler) isTee(phone string) bool {
	m := c.namer.models.byName[phone]
	return m != nil && m.IsTee()
}

func (c *Compiler) compile(net *wordNet) (*Graph, error) {
	for _, l := range net.labels[1:] {
		if l.prons = c.words[l.word]; l.prons == nil && (c.silence == nil || !slices.Contains(sentenceMarks(), l.word)) {
			return nil, &UnknownWordError{l.word}
		}
	}
	if c.silence != nil && (net.transcript || !c.options.OnlyWithoutSilence || !slices.ContainsFunc(net.labels, c.hasPause)) {
		c.pauses.separate(net)
		c.allowSilence(net)
		c.pauses.correct(net)
	}
	net.weights = c.options.Weights
	net.finish()
	net.numbers = c.numbers
	return newGraph(net, c.namer)
}

func (c *Compiler) isPause(phone string) bool { return phone == c.options.Silence || c.isTee(phone) }

func (c *Compiler) hasPause(l *label) bool {
	return slices.ContainsFunc(l.prons, func(p *lexicon.Pronunciation) bool { return slices.ContainsFunc(p.Phones, c.isPause) })
}

func (c *Compiler) isSilent(prons []*lexicon.Pronunciation) bool {
	return len(prons) == 1 && slices.Equal(prons[0].Phones, c.silence[0].Phones)
}

// allowSilence puts an optional silence after the start and after each word.
func (c *Compiler) allowSilence(net *wordNet) {
	optional := net.newLabel(label{word: c.options.Silence, prons: c.silence, optional: true})
	for i := range int32(len(net.nodes)) {
		prons, links := net.nodes[i].prons, net.nodes[i].links
		if i != startNode && prons == nil || len(links) == 1 && c.isSilent(net.nodes[links[0].to].prons) {
			continue
		}
		// A short pause at the end of the last word is no stand-in for the final silence.
		last := len(links) == 1 && links[0].to == endNode && !c.isSilent(prons)
		if !last && slices.ContainsFunc(prons, func(p *lexicon.Pronunciation) bool {
			return len(p.Phones) > 0 && c.isPause(p.Phones[len(p.Phones)-1])
		}) {
			continue
		}
		var after int32
		if len(links) == 1 && links[0].logProb == 0 {
			after = links[0].to // a node less for each history of a language model
		} else {
			after = net.addNull(links)
		}
		silence := net.add(optional, -1)
		net.nodes[i].links = make([]link, 0, 2)
		paused, unpaused := c.pauses.after(net, i)
		net.join(i, after, unpaused)
		net.join(i, silence, paused)
		net.join(silence, after, 0)
	}
}
