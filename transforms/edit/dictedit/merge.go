// Package dictedit edits and merges dictionaries as HTK's HDMan does.
package dictedit

import (
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/edits"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Source is a dictionary, in any order, with the script that applies to it alone.
type Source struct {
	Name    string // as the command DS gives it
	Lexicon *lexicon.Lexicon
	Script  *edits.Dictionary // may be nil
}

// Options control a merge.
type Options struct {
	// Script, if not nil, applies to the merged words.
	Script *edits.Dictionary
	// Words, if not nil, are the only words wanted.
	Words []string
	// All takes a word's pronunciations from every source, not just the first that has it.
	All bool
	// Boundary is the phone that no context crosses, and the context beyond a word's ends.
	Boundary string
}

// Entry is a pronunciation with the name of its source.
type Entry struct {
	lexicon.Pronunciation
	Source string
}

// Usage counts what a source has and what was taken from it.
type Usage struct {
	Words, WordsUsed, Pronunciations, PronunciationsUsed int
}

// Result is a merged dictionary.
type Result struct {
	Entries []Entry
	// Missing are the wanted words that no source has.
	Missing []string
	// Usage has an element for each source.
	Usage []Usage
}

// word is the unit that commands edit. As in HTK it has one output symbol: that
// of its first pronunciation.
type word struct {
	// original is the name before any script changed it.
	name, original, output string
	hasOutput              bool
	variants               []variant
}

type variant struct {
	phones      []string
	probability float64
	source      string
}

// Merge edits each source, merges them in the order of their words, and edits the result.
func Merge(sources []Source, options Options) (*Result, error) {
	r := &Result{Usage: make([]Usage, len(sources))}
	queues := make([][]word, len(sources))
	for i, s := range sources {
		e := newEditor(s.Script, options.Boundary)
		words := wordsOf(s)
		queues[i] = words[:0]
		for _, w := range words {
			r.Usage[i].Words++
			r.Usage[i].Pronunciations += len(w.variants)
			if err := e.edit(&w); err != nil {
				return nil, err
			}
			if !w.hasOutput {
				w.output = w.name
			}
			if len(w.variants) > 0 {
				queues[i] = append(queues[i], w)
			}
		}
	}
	if len(sources) > 0 && options.Words == nil {
		r.Entries = make([]Entry, 0, r.Usage[0].Pronunciations)
	}
	global := newEditor(options.Script, options.Boundary)
	next := inTurn(queues)
	if options.Words != nil {
		next = listed(queues, options.Words, &r.Missing)
	}
	for offers := next(); offers != nil; offers = next() {
		w := r.combine(offers, options.All)
		if err := global.edit(&w); err != nil {
			return nil, err
		}
		for _, v := range w.variants {
			r.Entries = append(r.Entries, Entry{Source: v.source, Pronunciation: lexicon.Pronunciation{
				Word: w.name, Phones: v.phones, Output: w.output, HasOutput: w.output != w.name, Probability: v.probability}})
		}
	}
	return r, nil
}

func wordsOf(s Source) []word {
	entries := make([]*lexicon.Pronunciation, len(s.Lexicon.Entries))
	for i := range entries {
		entries[i] = &s.Lexicon.Entries[i]
	}
	slices.SortStableFunc(entries, func(a, b *lexicon.Pronunciation) int { return strings.Compare(a.Word, b.Word) })
	words := make([]word, 0, len(entries))
	for _, p := range entries {
		if len(words) == 0 || words[len(words)-1].original != p.Word {
			words = append(words, word{name: p.Word, original: p.Word, output: p.Output, hasOutput: p.HasOutput})
		}
		w := &words[len(words)-1]
		w.variants = append(w.variants, variant{append(make([]string, 0, len(p.Phones)+1), p.Phones...), p.Probability, s.Name})
	}
	return words
}

// inTurn returns a function that takes the least word at the heads of the
// queues from each queue that has it.
func inTurn(queues [][]word) func() []*word {
	return func() []*word {
		var least *word
		for _, q := range queues {
			if len(q) > 0 && (least == nil || q[0].name < least.name) {
				least = &q[0]
			}
		}
		if least == nil {
			return nil
		}
		offers := make([]*word, len(queues))
		for i, q := range queues {
			if len(q) > 0 && q[0].name == least.name {
				offers[i], queues[i] = &q[0], q[1:]
			}
		}
		return offers
	}
}

// listed is like inTurn for the wanted words, and notes those that are missing.
func listed(queues [][]word, wanted []string, missing *[]string) func() []*word {
	wanted = slices.Compact(slices.Sorted(slices.Values(wanted)))
	offers := make(map[string][]*word, len(wanted))
	for _, name := range wanted {
		offers[name] = nil
	}
	for i, q := range queues {
		for j, w := range q {
			name := w.name
			if _, isWanted := offers[name]; !isWanted {
				name = w.original
			}
			found, isWanted := offers[name]
			if !isWanted {
				continue
			}
			if found == nil {
				found = make([]*word, len(queues))
				offers[name] = found
			}
			if found[i] == nil {
				found[i] = &q[j]
			} else { // a script gave two words one name
				found[i].variants = append(found[i].variants, w.variants...)
			}
		}
	}
	return func() []*word {
		for len(wanted) > 0 {
			name := wanted[0]
			if wanted = wanted[1:]; offers[name] != nil {
				return offers[name]
			}
			*missing = append(*missing, name)
		}
		return nil
	}
}

func (r *Result) combine(offers []*word, all bool) word {
	var w word
	for i, offer := range offers {
		if offer == nil || w.variants != nil && !all {
			continue
		}
		if w.variants == nil {
			w.name, w.output = offer.name, offer.output
		}
		w.variants = append(w.variants, offer.variants...)
		r.Usage[i].WordsUsed++
		r.Usage[i].PronunciationsUsed += len(offer.variants)
	}
	w.deduplicate()
	return w
}

func (w *word) deduplicate() {
	if len(w.variants) < 2 {
		return
	}
	seen := make(map[string]bool, len(w.variants))
	w.variants = slices.DeleteFunc(w.variants, func(v variant) bool {
		key := (&lexicon.Pronunciation{Phones: v.phones}).Identity()
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}
