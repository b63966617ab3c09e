package pronounce

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// Probabilities says which pronunciation probabilities an expanded lexicon gets.
type Probabilities string

// The kinds of probabilities.
const (
	// RelativeToBest gives each word's likeliest pronunciation 1, so that a word
	// pays nothing for having many. Kaldi's recipes do the same.
	RelativeToBest Probabilities = "best"
	// SumToOne makes those of each word sum to 1.
	SumToOne Probabilities = "sum"
	// NoProbabilities leaves existing entries as they are; a variant gets the
	// probability, if any, of the entry that it comes from.
	NoProbabilities Probabilities = "none"
)

// Limits on expansion.
const (
	// MaxPhones is the length of the longest pronunciation that is learnt from or given variants.
	MaxPhones = 200
	// MaxPerWord is the most variants that a word can be given.
	MaxPerWord = 1000
	// MaxVariants is the most variants that one expansion can consider.
	MaxVariants = 2_000_000
	// leastProbability stays above 1e-6, below which HTK never uses a pronunciation.
	leastProbability = 2e-6
)

// ExpandOptions control which variants enter a lexicon.
type ExpandOptions struct {
	// Threshold is the least probability of a variant: the paper's δ.
	Threshold float64
	// Relative is the least ratio of a variant's probability to that of the
	// likeliest form. Unlike Threshold it treats long and short words alike.
	Relative float64
	// PerWord is the most new variants of one word. More than the default are
	// slightly better, and slow decoding in proportion.
	PerWord int
	// Budget is the most new variants for each word on average, shared as evenly
	// as it can be. 0 means no limit.
	Budget float64
	// Total is the most new variants in all, which keeps a large lexicon decodable.
	// 0 means no limit.
	Total int
	// KeepCollisions keeps a variant that is also a pronunciation of another word.
	KeepCollisions bool
	Probabilities  Probabilities
	// Scale is the power to which probabilities are raised, for a decoder that has
	// no scale of its own for them.
	Scale float64
	// Usable, if set, says whether the recogniser has models for a pronunciation.
	// An entry that passes gets only variants that pass.
	Usable func(phones []string) bool
}

// DefaultExpandOptions returns the options that did best on held-out accented speech.
// They keep many variants, because the test bed's models heard only one accented word
// in eight as the lexicon has it, and spread the rest thinly.
func DefaultExpandOptions() ExpandOptions {
	return ExpandOptions{Relative: 0.01, PerWord: 16, Total: 300_000, Probabilities: RelativeToBest, Scale: 1}
}

// Validate reports options that cannot be used.
func (o ExpandOptions) Validate() error {
	switch {
	case !nonNegative(o.Threshold, o.Relative) || o.Threshold > 1 || o.Relative > 1:
		return errors.New("a threshold must lie between 0 and 1")
	case o.PerWord < 0 || o.PerWord > MaxPerWord:
		return fmt.Errorf("the cap on variants of a word must lie between 0 and %d", MaxPerWord)
	case !nonNegative(o.Budget, o.Scale) || o.Total < 0:
		return errors.New("the budget and the scale must be finite and not negative")
	case o.Probabilities != RelativeToBest && o.Probabilities != SumToOne && o.Probabilities != NoProbabilities:
		return fmt.Errorf("found the probabilities %q, expected best, sum or none", o.Probabilities)
	}
	return nil
}

// Expansion is an expanded lexicon, with an account of what was done.
type Expansion struct {
	Lexicon *lexicon.Lexicon
	// Words leaves out those that are only silence.
	Words, Added int
	// Collided counts the variants dropped for being another word's pronunciation,
	// and Collisions holds the likeliest hundred of them.
	Collided   int
	Collisions []Collision
	// Unknown lists the lexicon's phones that an accent does not have.
	Unknown []string
	// Unusable counts the variants dropped for want of a model, or of a phone in the
	// lexicon's inventory. New lists the phones that only variants have.
	Unusable int
	New      []string
}

// Collision is a variant of Word that is also a pronunciation of Other.
type Collision struct {
	Word        string  `json:"word"`
	Phones      string  `json:"phones"`
	Other       string  `json:"other"`
	Probability float64 `json:"probability"`
}

// variant is a candidate for the lexicon, kept small since there are millions.
type variant struct {
	fields string // as it will be written, joined by NUL
	said   string // bare
	score  float32
	source int32 // the entry that it comes from; -1 once it is dropped
}

// expander holds the state of one expansion.
type expander struct {
	ExpandOptions
	Expansion
	lex            *lexicon.Lexicon
	spelling       *spelling
	predictors     []*predictor
	groups         [][]int32        // the entries of each word
	canonical      []string         // the bare phones of each entry
	owners         map[string]int32 // the first entry with these bare phones
	kept           []float64        // the score of each entry
	variants       [][]variant      // of each word
	fields         []string
	closed         bool    // the lexicon lists its phones, so no others may be used
	leastCollision float64 // the score that a collision needs to be listed
	traced         map[string][]Explanation
}

// Expand returns the lexicon with the variants that the accents predict, each
// after the last entry of its word. Several accents give the union of their
// variants. Every existing entry stays, in order; the input is not changed.
func Expand(lex *lexicon.Lexicon, opts ExpandOptions, accents ...*Accent) (*Expansion, error) {
	x := &expander{ExpandOptions: opts, lex: lex}
	if err := x.run(accents); err != nil {
		return nil, err
	}
	result := x.Expansion
	return &result, nil
}

func (x *expander) run(accents []*Accent) error {
	if err := x.Validate(); err != nil {
		return err
	}
	if err := x.prepare(accents); err != nil {
		return err
	}
	// A large lexicon is spared the variants that have no hope of the budget.
	if share := x.allowed() / float64(x.Words); x.Words*x.PerWord > 200_000 && share < float64(x.PerWord) {
		x.PerWord = int(share) + 1
	}
	considered := 0
	for _, group := range x.groups {
		found := x.propose(group)
		x.variants = append(x.variants, found)
		if considered += len(found); considered > MaxVariants {
			return fmt.Errorf("the lexicon would get more than %d variants; raise the threshold or lower the cap for a word", MaxVariants)
		}
	}
	x.owners = nil
	if !x.KeepCollisions {
		x.dropContested()
	}
	x.shareBudget()
	x.trimCollisions()
	x.assemble()
	return nil
}

func (x *expander) prepare(accents []*Accent) error {
	if len(accents) == 0 {
		return errors.New("expanding a lexicon needs an accent")
	}
	names := fieldNames(x.lex)
	if inv := x.lex.Inventory; inv != nil && len(inv.Speech) > 0 {
		names = slices.Compact(slices.Sorted(slices.Values(slices.Concat(names, slices.Concat(inv.Speech...)))))
		x.closed = true
	}
	for _, a := range accents {
		p, err := a.predictor()
		if err != nil {
			return err
		}
		p.spelling = newSpelling(p.inventory, names)
		unknown, known := p.spelling.unknown()
		if len(unknown) > known {
			return fmt.Errorf("the lexicon and the accent have different phone sets: the lexicon has %s, the accent %s",
				join(unknown[:min(len(unknown), 8)]), join(p.names[:min(len(p.names), 8)]))
		}
		x.predictors, x.Unknown = append(x.predictors, p), append(x.Unknown, unknown...)
	}
	x.Unknown = slices.Compact(slices.Sorted(slices.Values(x.Unknown)))
	x.spelling = x.predictors[0].spelling
	x.kept, x.canonical = make([]float64, len(x.lex.Entries)), make([]string, len(x.lex.Entries))
	x.owners = make(map[string]int32, len(x.lex.Entries))
	index := make(map[string]int, len(x.lex.Entries))
	for i, p := range x.lex.Entries {
		if _, ok := index[p.Word]; !ok {
			index[p.Word], x.groups = len(x.groups), append(x.groups, nil)
		}
		x.groups[index[p.Word]] = append(x.groups[index[p.Word]], int32(i))
		x.canonical[i] = join(x.spelling.entry(p.Phones).phones)
		if _, ok := x.owners[x.canonical[i]]; !ok {
			x.owners[x.canonical[i]] = int32(i)
		}
	}
	for _, group := range x.groups {
		if slices.ContainsFunc(group, func(i int32) bool { return x.canonical[i] != "" }) {
			x.Words++
		}
	}
	return nil
}

// unknown returns the lexicon's phones that the inventory lacks, and the number that it has.
func (s *spelling) unknown() (names []string, known int) {
	for bare := range s.written {
		if _, ok := s.sounds[bare]; ok {
			known++
		} else {
			names = append(names, bare)
		}
	}
	slices.Sort(names)
	return names, known
}

// propose returns the best variants of one word.
func (x *expander) propose(group []int32) []variant {
	var found []variant
	for _, i := range group {
		if x.canonical[i] == "" || strings.Count(x.canonical[i], " ") >= MaxPhones {
			x.kept[i] = x.lex.Entries[i].Weight()
		} else {
			for _, p := range x.predictors {
				found = x.proposeFrom(p, i, group, found)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b variant) int { return cmp.Compare(b.score, a.score) })
	return slices.Clone(found[:min(len(found), x.PerWord)])
}

// proposeFrom adds what one accent makes of one entry. A form that comes about
// in several ways scores as the likeliest of them.
func (x *expander) proposeFrom(p *predictor, i int32, group []int32, found []variant) []variant {
	source := &x.lex.Entries[i]
	e := p.spelling.entry(source.Phones)
	x.kept[i] = max(x.kept[i], source.Weight()*p.prepare(e))
	added, best, checked := 0, 0.0, x.Usable != nil && x.Usable(source.Phones)
	// Some paths repeat a form or collide, so more are tried than are wanted.
	tries := 4*x.PerWord + 16
	for edits, probability := range p.search.paths(p.buffer) {
		if best, tries = max(best, probability), tries-1; added >= x.PerWord || tries < 0 ||
			probability < max(x.Threshold, best*x.Relative, math.SmallestNonzeroFloat64) {
			break
		}
		said := join(surface(edits))
		if said == "" {
			continue
		}
		if p.spelling != x.spelling {
			said = join(x.spelling.entry(split(said)).phones)
		}
		score := source.Weight() * probability
		if at := slices.IndexFunc(group, func(j int32) bool { return x.canonical[j] == said }); at >= 0 {
			for _, j := range group[at:] {
				if x.canonical[j] == said && x.canonical[i] != said {
					x.kept[j] = max(x.kept[j], score)
				}
			}
			continue
		}
		if at := slices.IndexFunc(found, func(v variant) bool { return v.said == said && x.alike(v.source, i) }); at >= 0 {
			found[at].score = max(found[at].score, float32(score))
			added++
			continue
		}
		other, taken := x.owners[said]
		if taken = taken && !x.KeepCollisions; taken && x.traced == nil && score <= x.leastCollision {
			x.Collided++
			continue
		}
		x.fields = p.spelling.rewrite(x.fields[:0], e, edits)
		if x.closed && slices.ContainsFunc(x.fields, x.isNew) || checked && !x.Usable(x.fields) {
			x.Unusable++
			continue
		}
		v := variant{strings.Join(x.fields, "\x00"), said, float32(score), i}
		x.trace(p, e, edits, probability, v)
		if taken {
			x.collide(&v, other)
			continue
		}
		found, added = append(found, v), added+1
	}
	return found
}

// alike reports whether two entries of a word print the same and end in the same
// silence, so that one variant serves for both.
func (x *expander) alike(i, j int32) bool {
	if i == j {
		return true
	}
	a, b := &x.lex.Entries[i], &x.lex.Entries[j]
	ending := func(p *lexicon.Pronunciation) string {
		if last := p.Phones[len(p.Phones)-1]; x.spelling.symbol(last).bare == "" {
			return last
		}
		return ""
	}
	return a.Symbol() == b.Symbol() && ending(a) == ending(b)
}

func (x *expander) isNew(phone string) bool {
	_, known := x.spelling.symbols[phone]
	return !known
}

func (v *variant) phones() []string { return strings.Split(v.fields, "\x00") }
