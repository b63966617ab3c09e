// Package audit finds what is wrong with a recogniser's files: each alone, and
// against each other. It also repairs what has only one right repair.
//
// It sees items, not formats. Besides the shared types it understands any item
// with one of these methods:
//
//	Symbols() []string                               a table of words or phones
//	PhoneNames() []string                            part of a phone set
//	Transcripts() (string, []*transcript.Utterance)  a folder with a file of transcripts
//	Parts() map[string]formats.Item                  a folder with other files, by path
package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/feature"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/nbest"
	"github.com/accentkit/accentkit/formats/ngram"
	"github.com/accentkit/accentkit/formats/transcript"
)

// MaxProblems is the most problems of one sort that are kept for one file.
const MaxProblems = 10_000

// File gathers what the checks need from the items of one file. Of a stream it
// keeps only the names and the vocabulary.
type File struct {
	Name string
	// TargetKind is the kind of features that a configuration file asks for, if not nil.
	TargetKind *feature.Kind

	problems []formats.Problem
	counts   map[string]int

	kind     formats.Kind
	keys     uses
	lastKey  string
	unsorted bool
	// words are the highest level of labels, and units the lowest if there are several.
	words, units uses
	shapes       []shape

	lexicon         *lexicon.Lexicon
	set             *hmm.Set
	list            *hmm.List
	trees           *hmm.Trees
	symbols, phones []string
	parts           []*File
	owner           *File // the folder of which it is a part, or nil
	compared        bool
}

// Compared reports whether [Problems] checked the file against another.
func (f *File) Compared() bool { return f.compared }

// compare notes that the file is checked against others.
func (f *File) compare(others ...*File) {
	for _, other := range others {
		if a, b := cmp.Or(f.owner, f), cmp.Or(other.owner, other); a != b {
			a.compared, b.compared = true, true
		}
	}
}

// uses records where each name first occurs, and how often.
type uses struct {
	index map[string]int
	all   []use
}

type use struct {
	name        string
	line, count int
}

func (u *uses) add(name string, line int) use {
	at, seen := u.index[name]
	if !seen {
		if u.index == nil {
			u.index = map[string]int{}
		}
		at, u.all = len(u.all), append(u.all, use{name: name, line: line})
		u.index[name] = at
	}
	u.all[at].count++
	return u.all[at]
}

func (u *uses) has(name string) bool {
	_, ok := u.index[name]
	return ok
}

// share returns the fraction of all uses whose names pass a test.
func (u *uses) share(test func(string) bool) float64 {
	passed, all := 0, 0
	for _, x := range u.all {
		if all += x.count; test(x.name) {
			passed += x.count
		}
	}
	return float64(passed) / float64(max(all, 1))
}

// Report records a problem. One without a file is taken to be in this one.
func (f *File) Report(p formats.Problem) {
	if f.counts == nil {
		f.counts = map[string]int{}
	}
	p.File = cmp.Or(p.File, f.Name)
	switch f.counts[p.Code]++; {
	case f.counts[p.Code] <= MaxProblems:
		f.problems = append(f.problems, p)
	case f.counts[p.Code] == MaxProblems+1:
		p.Message, p.Remedy = "further problems of this sort are not listed", ""
		f.problems = append(f.problems, p)
	}
}

func (f *File) problem(severity formats.Severity, line int, code, remedy, format string, args ...any) {
	f.Report(formats.Problem{Position: formats.Position{Line: line, Column: min(line, 1)}, Severity: severity,
		Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// Add checks an item by itself, and notes what it must agree with in other files.
func (f *File) Add(item formats.Item) {
	if checker, ok := item.(formats.Checker); ok {
		checker.Check(f.Report)
	}
	f.kind = item.DataKind()
	if keyed, ok := item.(formats.Keyed); ok {
		f.addKey(item, keyed.Key())
	}
	switch v := item.(type) {
	case *lexicon.Lexicon:
		f.lexicon = v
		f.checkSpelling(v)
	case *transcript.Utterance:
		f.addLabels(v)
	case *hmm.Set:
		f.set = v
	case *hmm.List:
		f.list = v
	case *hmm.Trees:
		f.trees = v
	case *feature.Matrix:
		f.addShape(v)
	case *lattice.Lattice:
		for _, l := range append([]*lattice.Lattice{v}, v.SubLattices...) {
			for i := range l.Arcs {
				f.addWord(l.Arcs[i].Word, v.Origin.Line)
			}
			for i := range l.Nodes {
				f.addWord(l.Nodes[i].Word, v.Origin.Line)
			}
		}
	case *nbest.List:
		for _, h := range v.Hypotheses {
			for i := range h.Words {
				f.addWord(h.Words[i].Name, 0)
			}
		}
	case *ngram.Model:
		for _, word := range v.Vocabulary {
			f.addWord(word, 0)
		}
	case interface{ Symbols() []string }:
		f.symbols = v.Symbols()
		for _, symbol := range f.symbols {
			f.checkCharacters(symbol, 0)
		}
	case interface{ PhoneNames() []string }:
		f.phones = v.PhoneNames()
	case interface {
		Parts() map[string]formats.Item
	}:
		parts := v.Parts()
		for _, name := range slices.Sorted(maps.Keys(parts)) {
			part := &File{Name: name, owner: f}
			part.Add(parts[name])
			f.parts = append(f.parts, part)
		}
	case transcribed:
		name, utterances := v.Transcripts()
		part := &File{Name: name, kind: transcript.DataKind, owner: f}
		for _, u := range utterances {
			part.keys.add(u.Name, u.Line)
			part.addLabels(u)
		}
		f.parts = append(f.parts, part)
	}
}

// AddAs adds an item that has no key of its own, such as audio, under a name.
func (f *File) AddAs(key string, item formats.Item) {
	if checker, ok := item.(formats.Checker); ok {
		checker.Check(func(p formats.Problem) {
			p.Message = key + ": " + p.Message
			f.Report(p)
		})
	}
	f.kind = item.DataKind()
	f.addKey(item, key)
}

type transcribed interface {
	Transcripts() (string, []*transcript.Utterance)
}

func (f *File) addWord(word string, line int) {
	if word != "" && f.words.add(word, line).count == 1 {
		f.checkCharacters(word, line)
	}
}

// AddWords notes words that the lexicon must have.
func (f *File) AddWords(words []string) {
	for _, word := range words {
		f.addWord(word, 0)
	}
}

func (f *File) addLabels(u *transcript.Utterance) {
	for _, labels := range u.Alternatives {
		depth := transcript.Depth(labels)
		words := transcript.Level(labels, depth-1)
		if len(u.Tiers) > 0 { // free text
			words = transcript.Split(words)
		}
		for _, l := range words {
			f.addWord(l.Name, l.Line)
		}
		for _, l := range labels {
			if depth > 1 {
				f.units.add(l.Name, l.Line)
			}
		}
	}
}

// Problems checks the files against each other, and returns all that is wrong:
// faults before warnings, grouped by code, and then in the order of the files
// and their lines. Call it once, after the last item has been added.
func Problems(files ...*File) []formats.Problem {
	var all []*File
	for _, f := range files {
		all = append(append(all, f), f.parts...)
	}
	checkVocabularies(all)
	checkModels(all)
	checkKeys(all)
	var problems []formats.Problem
	for _, f := range all {
		slices.SortStableFunc(f.problems, func(a, b formats.Problem) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
		problems = append(problems, f.problems...)
	}
	slices.SortStableFunc(problems, func(a, b formats.Problem) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(a.Code, b.Code))
	})
	return problems
}

func having(files []*File, test func(*File) bool) []*File {
	return slices.DeleteFunc(slices.Clone(files), func(f *File) bool { return !test(f) })
}
