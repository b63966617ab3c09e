package audit

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/transcript"
)

// isMark reports whether a word is a toolkit's own mark, which needs no pronunciation.
func isMark(word string) bool {
	return slices.Contains([]string{"<s>", "</s>", "<eps>", "#0", "!null", "!enter", "!exit", "!!unk"}, strings.ToLower(word))
}

func isNumber(word string) bool { return strings.Trim(word, "0123456789") == "" }

// checkVocabularies checks each file's words against the lexicons and word
// tables, and its phones against the phone sets.
func checkVocabularies(files []*File) {
	lexicons := having(files, func(f *File) bool { return f.lexicon != nil })
	known := newVocabulary(names(lexicons))
	known.files = lexicons
	var pronounced uses
	for _, f := range lexicons {
		for _, p := range f.lexicon.Entries {
			known.add(p.Word)
			for _, phone := range p.Phones {
				pronounced.add(phone, 0)
			}
		}
	}
	sets, tables := phoneSets(files), []*vocabulary{}
	for _, f := range having(files, func(f *File) bool { return f.symbols != nil }) {
		table, set := newVocabulary(f.Name), newPhoneSet(f.symbols, f)
		table.files = []*File{f}
		for _, symbol := range f.symbols {
			table.add(symbol)
		}
		if set.kaldi = true; f.owner != nil && filepath.Base(f.Name) == "phones.txt" || f.owner == nil && holdsPhones(table, set, known, &pronounced) {
			for _, other := range sets {
				if o := other.files[0]; f.owner != nil && o.owner != nil && o.owner.kind != f.owner.kind {
					f.checkNumbering(o)
				}
			}
			sets = append(sets, set)
		} else {
			tables = append(tables, table)
		}
	}
	for _, f := range lexicons {
		for _, set := range sets {
			f.checkPronunciations(set)
		}
		var words uses
		for _, p := range f.lexicon.Entries {
			words.add(p.Word, p.Line)
		}
		for _, table := range tables {
			f.checkWords(&words, table)
		}
	}
	if len(lexicons) > 0 {
		tables = append(tables, known)
	}
	for _, f := range files {
		f.checkLabels(tables, sets, &pronounced)
	}
}

// holdsPhones tells phones.txt from words.txt.
func holdsPhones(table *vocabulary, set *phoneSet, known *vocabulary, pronounced *uses) bool {
	words := 0
	for word := range known.words {
		if table.has(word) {
			words++
		}
	}
	return table.has("#1") || len(set.positioned) > 1 || pronounced.share(set.knows) > float64(words)/float64(max(len(known.words), 1))
}

// checkLabels checks a file's labels as words or as phones, whichever more of them are.
func (f *File) checkLabels(tables []*vocabulary, sets []*phoneSet, pronounced *uses) {
	asWords, asPhones := 0.0, f.words.share(func(label string) bool { return pronounced.has(transcript.Centre(label)) })
	for _, table := range tables {
		asWords = max(asWords, f.words.share(table.has))
	}
	for _, set := range sets {
		asPhones = max(asPhones, f.words.share(func(label string) bool { return set.knows(transcript.Centre(label)) }))
	}
	units := &f.units
	switch {
	case len(units.all) == 0 && f.kind == transcript.DataKind && asPhones > max(asWords, 0.5):
		units = &f.words
	case len(f.words.all) > 0 && len(tables) > 0 && asWords < 0.5 && f.words.share(isNumber) == 1 && len(f.words.all) > 3:
		f.problem(formats.Warning, 0, "numbered-words", "name Kaldi's words.txt with formats.Options.Settings[words]", "the words are all numbers, so they were not looked up")
	default:
		for _, table := range tables {
			f.checkWords(&f.words, table)
		}
	}
	for _, set := range sets {
		// The lowest level may be states rather than phones.
		if units.share(func(label string) bool { return set.knows(transcript.Centre(label)) }) < 0.5 {
			continue
		}
		f.compare(set.files...)
		for _, u := range units.all {
			if !set.hasModel(u.name) {
				why, remedy := set.explain(u.name)
				f.problem(formats.Fault, u.line, "missing-phone", remedy, "%q is not in %s%s%s", u.name, set.name, why, times(u.count))
			}
		}
	}
}

func (f *File) checkWords(words *uses, v *vocabulary) {
	if len(words.all) > 0 {
		f.compare(v.files...)
	}
	for _, u := range words.all {
		if !v.has(u.name) && !isMark(u.name) && (f.kind == transcript.DataKind || !strings.EqualFold(u.name, "<unk>")) {
			why, remedy := v.explain(u.name)
			f.problem(formats.Fault, u.line, "missing-word", remedy, "%q is not in %s%s%s", u.name, v.name, why, times(u.count))
		}
	}
}

func times(n int) string {
	if n < 2 {
		return ""
	}
	return fmt.Sprintf(" (%d uses)", n)
}
