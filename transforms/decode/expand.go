package decode

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// mostNodes keeps a graph, and a decoder's tokens for it, within a few gigabytes.
const mostNodes = 20_000_000

// variant is one pronunciation of a word.
type variant struct {
	pron     *lexicon.Pronunciation
	number   int // from 1
	logProb  float64
	phones   []string
	optional bool
	// head and tail are the first and last phones that are not context-free, or -1.
	head, tail int
	// inner are the units of the phones whose contexts lie within the word.
	inner []int32
}

// builder expands a word network into a graph of models.
type builder struct {
	*Graph
	namer    *namer
	unitOf   map[*hmm.Model]int32
	named    map[string]int32
	grown    map[string]*hmm.Model
	variants map[*lexicon.Pronunciation][]*variant // by a word's first pronunciation
	err      error
}

func expand(net *wordNet, n *namer) (*Graph, error) {
	b := &builder{
		Graph: &Graph{net: net}, namer: n,
		unitOf: map[*hmm.Model]int32{}, named: map[string]int32{}, grown: map[string]*hmm.Model{},
		variants: map[*lexicon.Pronunciation][]*variant{},
	}
	b.endings = []ending{{word: startNode}} // what record 0 refers to
	depth := math.MaxInt
	if n.reach == acrossWords {
		b.acrossWords()
		depth = 1 // there is a tree for each context
	} else {
		b.insideWords()
	}
	if b.err != nil {
		return nil, b.err
	}
	b.gather()
	b.skipJunctions()
	b.findBackoffs()
	b.sharePrefixes(depth)
	return b.Graph, nil
}

func (b *builder) node(what int32) int32 {
	if len(b.vertices) == mostNodes && b.err == nil {
		b.err = fmt.Errorf("the network expands to more than %d nodes: prune the language model", mostNodes)
	}
	return b.add(what)
}

func (b *builder) newEnd(e ending) int32 {
	b.endings = append(b.endings, e)
	return b.node(-1 - int32(len(b.endings)))
}

// unit returns the unit of one phone of a word that stands between two contexts.
func (b *builder) unit(v *variant, i int, left, right string) int32 {
	name, model, err := b.namer.find(v.phones, i, left, right)
	if err != nil {
		if b.err == nil {
			b.err = fmt.Errorf("in the word %q, %w", v.pron.Word, err)
		}
		return 0
	}
	u, ok := b.named[name]
	if ok {
		return u
	}
	if b.namer.models.byName[model.Name] != model {
		// The trees make a model for each name, but many have the same states.
		key := fmt.Sprintf("%s %p", hmm.Centre(name), model.Transitions)
		for _, state := range model.States {
			key += fmt.Sprintf(" %p", state)
		}
		model = cmp.Or(b.grown[key], model)
		b.grown[key] = model
	}
	if u, ok = b.unitOf[model]; !ok {
		u = int32(len(b.units))
		b.unitOf[model], b.units = u, append(b.units, modelUnit{model: model})
	}
	b.named[name], b.units[u].names = u, append(b.units[u].names, name)
	return u
}

func (b *builder) variantsOf(word *wordNode) []*variant {
	if word.prons == nil {
		return nil
	}
	if known, ok := b.variants[word.prons[0]]; ok {
		return known
	}
	var variants []*variant
	for i, p := range word.prons {
		v := &variant{pron: p, number: cmp.Or(b.net.numbers[p], word.skipped+i+1), phones: p.Phones, optional: word.optional, head: -1, tail: -1, inner: make([]int32, len(p.Phones))}
		if !word.optional {
			v.phones = b.namer.positioned(p.Phones)
		}
		if p.Probability > 0 {
			v.logProb = math.Log(p.Probability)
		}
		if b.namer.reach == acrossWords {
			for j, phone := range v.phones {
				if !b.namer.isFree(phone) {
					if v.tail = j; v.head < 0 {
						v.head = j
					}
				}
			}
		}
		for j := range v.phones {
			if j != v.head && j != v.tail {
				v.inner[j] = b.unit(v, j, "", "")
			}
		}
		variants = append(variants, v)
	}
	b.variants[word.prons[0]] = variants
	return variants
}

// insideWords builds the graph when no model depends on another word.
func (b *builder) insideWords() {
	entries, exits := make([][]int32, len(b.net.nodes)), make([]int32, len(b.net.nodes))
	for i := range b.net.nodes {
		if entries[i], exits[i] = b.word(int32(i)); b.err != nil {
			return
		}
	}
	for i := range b.net.nodes {
		for _, l := range b.net.nodes[i].links {
			for _, to := range entries[l.to] {
				b.link(exits[i], to, l.logProb)
			}
		}
	}
	b.source, b.sink = exits[startNode], exits[endNode]
}

// word builds the pronunciations of a word as a tree.
func (b *builder) word(at int32) (entries []int32, exit int32) {
	variants := b.variantsOf(&b.net.nodes[at])
	if len(variants) != 1 {
		if exit = b.node(junction); len(variants) == 0 {
			return []int32{exit}, exit
		}
	}
	var children map[[2]int32]int32
	if len(variants) > 1 {
		children = map[[2]int32]int32{}
	}
	attach := func(parent, child int32) int32 {
		if parent < 0 {
			entries = append(entries, child)
		} else {
			b.link(parent, child, 0)
		}
		return child
	}
	for _, v := range variants {
		parent := int32(-1)
		for _, u := range v.inner {
			child, ok := children[[2]int32{parent, u}]
			if !ok {
				if child = attach(parent, b.node(u)); children != nil {
					children[[2]int32{parent, u}] = child
				}
			}
			parent = child
		}
		end := attach(parent, b.newEnd(ending{variant: v, word: at, units: v.inner}))
		if len(variants) == 1 {
			return entries, end
		}
		b.link(end, exit, 0)
	}
	return slices.Clip(entries), exit
}
