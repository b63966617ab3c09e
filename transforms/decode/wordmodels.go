package decode

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// wordModels says which models the words of a graph have, in each context that they can meet.
type wordModels struct {
	across   bool      // contexts cross words
	variants []variant // the first stands for the start of the utterance
	segments []segment
	contexts []string // the first is a boundary
	units    []modelUnit
	// runs holds the distinct rows of units that segments become.
	runs  [][]int32
	runOf map[placing]int32
}

// context numbers a phone as the neighbour of another.
type context uint16

// modelUnit is one physical model, with the logical names that led to it.
type modelUnit struct {
	model *hmm.Model
	names []string
}

// variant is one pronunciation of a word.
type variant struct {
	pron     *lexicon.Pronunciation
	number   int // from 1
	logProb  float64
	optional bool
	segments []int32
	// first and last are the contexts that the word gives its neighbours, unless
	// it passes theirs on, as a word of only sp does.
	first, last context
	passes      bool
}

// segment is a phone, with any beside it that contexts reach past.
type segment struct {
	phones  []string
	context context
}

// placing is a segment between two contexts.
type placing struct {
	segment     int32
	left, right context
}

// noRun is the run of a placing that the graph does not have.
const noRun = -1

func (s *wordModels) run(p placing) int32 {
	if run, ok := s.runOf[p]; ok {
		return run
	}
	return noRun
}

// placing returns that of a word's segment, when the word stands between two contexts.
func (s *wordModels) placing(v *variant, i int, left, right context) placing {
	if i > 0 {
		left = s.segments[v.segments[i-1]].context
	}
	if i+1 < len(v.segments) {
		right = s.segments[v.segments[i+1]].context
	}
	return placing{v.segments[i], left, right}
}

// unitsOf appends the units of a word's segments, from one of them on.
func (s *wordModels) unitsOf(units []int32, v *variant, from int, left, right context) []int32 {
	for i := from; i < len(v.segments); i++ {
		units = append(units, s.runs[s.run(s.placing(v, i, left, right))]...)
	}
	return units
}

// ending is a way in which a word ends.
type ending struct {
	word, variant int32 // a node of Graph.net, and an index of the variants
	// Where contexts cross words, these are those of the last segment. The ending
	// also serves every other right context that gives the same models.
	left, right context
}

// sides returns the contexts that a word gives the one before it and the one after.
func (s *wordModels) sides(e ending) (first, last context) {
	if v := &s.variants[e.variant]; !v.passes {
		return v.first, v.last
	}
	return e.right, e.left
}

// serves reports whether a word that begins with the given context may follow an ending.
func (s *wordModels) serves(e ending, next context) bool {
	if next == e.right || e.variant == 0 {
		return true
	}
	v := &s.variants[e.variant]
	last := v.segments[len(v.segments)-1]
	return !v.passes && s.run(placing{last, e.left, next}) == s.run(placing{last, e.left, e.right})
}

// head returns the run of a word's first segment after a context, or noRun if the ending does not follow that.
func (s *wordModels) head(e ending, left context) int32 {
	v := &s.variants[e.variant]
	p := s.placing(v, 0, left, e.right)
	run := s.run(p)
	if len(v.segments) > 1 || left == e.left || run == noRun {
		return run
	} else if v.passes {
		return noRun
	}
	for next := range s.contexts {
		if p.right = context(next); s.run(p) != run && s.serves(e, p.right) {
			return noRun
		}
	}
	return run
}

// modeller makes a wordModels.
type modeller struct {
	wordModels
	namer *namer
	err   error

	contextNumbers map[string]context
	segmentNumbers map[string]int32
	runNumbers     map[string]int32
	unitOf         map[*hmm.Model]int32
	// These are the numbers that the compiler's cache has for them.
	cachedSegments, cachedContexts []int32
}

func modelWords(net *wordNet, n *namer) (wordModels, error) {
	s := &modeller{
		wordModels: wordModels{across: n.reach == acrossWords, variants: make([]variant, 1), contexts: []string{""}, runOf: map[placing]int32{}},
		namer:      n, contextNumbers: map[string]context{"": 0}, segmentNumbers: map[string]int32{}, runNumbers: map[string]int32{},
		unitOf: map[*hmm.Model]int32{}, cachedContexts: []int32{n.cache.number("")},
	}
	for _, l := range net.labels {
		l.first = int32(len(s.variants))
		for i, p := range l.prons {
			s.addVariant(p, cmp.Or(net.numbers[p], l.skipped+i+1), l.optional)
		}
		l.end = int32(len(s.variants))
	}
	// An edge is a first or last segment, with its neighbour in the word and the contexts outside.
	type edge struct {
		placing
		lefts, rights *context
	}
	done := map[edge]bool{}
	for word := range s.neighbours(net) {
		for i := word.first; i < word.end && s.err == nil; i++ {
			v := &s.variants[i]
			for j := range v.segments {
				p := s.placing(v, j, 0, 0)
				lefts, rights, key := []context{p.left}, []context{p.right}, edge{placing: p}
				if j == 0 && s.across {
					lefts, key.lefts = word.lefts, &word.lefts[0]
				}
				if j == len(v.segments)-1 && s.across {
					rights, key.rights = word.rights, &word.rights[0]
				}
				if len(lefts)*len(rights) > 1 {
					if done[key] {
						continue
					}
					done[key] = true
				}
				for _, p.left = range lefts {
					for _, p.right = range rights {
						s.place(p, v.pron.Word)
					}
				}
			}
		}
	}
	return s.wordModels, s.err
}

func (s *modeller) addVariant(p *lexicon.Pronunciation, number int, optional bool) {
	v, phones := variant{pron: p, number: number, optional: optional}, p.Phones
	if !optional {
		phones = s.namer.positioned(phones)
	}
	if p.Probability > 0 {
		v.logProb = math.Log(p.Probability)
	}
	v.segments = make([]int32, 0, len(phones))
	start, centre := 0, ""
	for i, phone := range phones {
		if s.namer.isFree(phone) {
			continue
		}
		if centre != "" {
			v.segments, start = append(v.segments, s.segment(phones[start:i], centre)), i
		}
		centre = phone
	}
	v.segments = append(v.segments, s.segment(phones[start:], centre))
	if s.across {
		v.first, v.last, v.passes = s.segments[v.segments[0]].context, s.segments[v.segments[len(v.segments)-1]].context, centre == ""
	}
	s.variants = append(s.variants, v)
}

func (s *modeller) segment(phones []string, centre string) int32 {
	key := strings.Join(phones, "\x00")
	n, ok := s.segmentNumbers[key]
	if ok {
		return n
	}
	if centre = s.namer.asContext(centre); s.namer.reach == noContext {
		centre = ""
	}
	c, ok := s.contextNumbers[centre]
	if !ok {
		if len(s.contexts) == math.MaxUint16 {
			s.err = errors.New("the words have too many different phones")
		}
		c = context(len(s.contexts))
		s.contextNumbers[centre], s.contexts = c, append(s.contexts, centre)
		s.cachedContexts = append(s.cachedContexts, s.namer.cache.number(centre))
	}
	n = int32(len(s.segments))
	s.segmentNumbers[key], s.segments = n, append(s.segments, segment{phones, c})
	s.cachedSegments = append(s.cachedSegments, s.namer.cache.number(key))
	return n
}

// place finds the run of a placing.
func (s *modeller) place(p placing, word string) {
	if _, ok := s.runOf[p]; ok || s.err != nil {
		return
	}
	cached := [3]int32{s.cachedSegments[p.segment], s.cachedContexts[p.left], s.cachedContexts[p.right]}
	found, err := s.namer.cache.models(s.namer, cached, s.segments[p.segment].phones, s.contexts[p.left], s.contexts[p.right])
	if err != nil {
		s.err = fmt.Errorf("in the word %q, %w", word, err)
		return
	}
	units, key := make([]int32, 0, 4), make([]byte, 0, 16)
	for _, f := range found {
		u, ok := s.unitOf[f.model]
		if !ok {
			u = int32(len(s.units))
			s.unitOf[f.model], s.units = u, append(s.units, modelUnit{model: f.model})
		}
		if names := s.units[u].names; len(names) == 0 || names[len(names)-1] != f.name {
			s.units[u].names = append(names, f.name)
		}
		units, key = append(units, u), binary.LittleEndian.AppendUint32(key, uint32(u))
	}
	run, ok := s.runNumbers[string(key)]
	if !ok {
		run = int32(len(s.runs))
		s.runNumbers[string(key)], s.runs = run, append(s.runs, slices.Clone(units))
	}
	s.runOf[p] = run
}
