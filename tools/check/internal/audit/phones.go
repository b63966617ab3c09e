package audit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/casefold"
)

// phoneSet is the phones and models that a file, or a few together, provide.
type phoneSet struct {
	name  string
	files []*File
	// models has whole names; centres has them without contexts, and positioned
	// without position marks, for those that have one.
	models, centres, positioned map[string]bool
	// dependent phones have models with contexts; contexts are the phones seen as such.
	dependent, contexts map[string]bool
	left, right         bool
	// listed says that models has every logical name.
	listed bool
	// kaldi says that position marks and contexts are added when the graph is built.
	kaldi bool
	trees *File
}

func newPhoneSet(models []string, files ...*File) *phoneSet {
	s := &phoneSet{name: names(files), files: files, models: map[string]bool{}, centres: map[string]bool{}, positioned: map[string]bool{},
		dependent: map[string]bool{}, contexts: map[string]bool{}}
	for _, model := range models {
		left, centre, right := hmm.SplitContext(model)
		s.models[model], s.centres[centre] = true, true
		if base, mark := lexicon.CutPosition(centre); mark != "" {
			s.positioned[base] = true
		}
		if left != "" || right != "" {
			s.dependent[centre], s.contexts[left], s.contexts[right] = true, true, true
			s.left, s.right = s.left || left != "", s.right || right != ""
		}
	}
	return s
}

// phoneSets returns a set for each list, for each model that has no list, and
// for all files of phones together.
func phoneSets(files []*File) []*phoneSet {
	var sets []*phoneSet
	trees := having(files, func(f *File) bool { return f.trees != nil })
	lists := having(files, func(f *File) bool { return f.list != nil })
	for _, f := range files {
		var models []string
		list := f.list
		if f.set != nil && len(lists) == 0 && f.owner == nil { // a folder has phones.txt
			list = f.set.List
			for _, m := range f.set.Models {
				models = append(models, m.Name)
			}
		}
		if list != nil {
			for _, e := range list.Entries {
				models = append(models, e.Logical)
			}
		}
		if len(models) == 0 {
			continue
		}
		s := newPhoneSet(models, f)
		if s.listed, s.kaldi = f.list != nil, f.set != nil && f.set.Origin != nil; len(trees) > 0 {
			s.trees = trees[0]
		}
		sets = append(sets, s)
	}
	if parts := having(files, func(f *File) bool { return f.phones != nil }); len(parts) > 0 {
		// A file of one phone a line cannot be told from a model list, so they count together.
		var phones []string
		for _, f := range append(parts, lists...) {
			phones = append(phones, f.phones...)
			if f.list != nil {
				for _, e := range f.list.Entries {
					phones = append(phones, e.Logical)
				}
			}
		}
		sets = append(slices.DeleteFunc(sets, func(s *phoneSet) bool { return s.listed && len(s.dependent) == 0 }), newPhoneSet(phones, append(parts, lists...)...))
	}
	return sets
}

func (s *phoneSet) knows(phone string) bool {
	return s.models[phone] || s.centres[phone] || s.positioned[phone]
}

func (s *phoneSet) hasModel(name string) bool {
	centre := hmm.Centre(name)
	return s.models[name] || s.kaldi && s.knows(centre) || s.centres[centre] && (name == centre || !s.listed && len(s.dependent) > 0)
}

// explain says why a phone may be missing, as the end of a sentence and a remedy.
func (s *phoneSet) explain(phone string) (why, remedy string) {
	var stressed, cased []string
	for _, other := range slices.Sorted(maps.Keys(s.centres)) {
		other, _ = lexicon.CutPosition(other)
		base, digit := lexicon.CutStress(other)
		if digit != "" && base == phone {
			stressed = append(stressed, other)
		}
		if mine, _ := lexicon.CutStress(phone); casefold.Equal(other, phone) || digit == "" && base != mine && casefold.Equal(base, mine) {
			cased = append(cased, other)
		}
	}
	unmarked, mark := lexicon.CutPosition(phone)
	unstressed, digit := lexicon.CutStress(phone)
	switch centre := hmm.Centre(phone); {
	case centre != phone && s.centres[centre]:
		return fmt.Sprintf(", though other models of %q are", centre), "add it to the list with HHEd's AU or CL"
	case s.positioned[phone]:
		return ", whose phones carry position marks (_B, _I, _E, _S)", "convert the lexicon with formats.Options.Settings[positions] = add"
	case mark != "" && s.centres[unmarked]:
		return fmt.Sprintf(", but %q is, without the position mark", unmarked), "convert the lexicon with formats.Options.Settings[positions] = strip"
	case len(stressed) > 0:
		return ", but its stressed forms are: " + strings.Join(slices.Compact(stressed), ", "), "use one of them"
	case digit != "" && s.knows(unstressed):
		return fmt.Sprintf(", but %q is, without the stress digit", unstressed), "convert the lexicon with formats.Options.Settings[strip-stress]"
	case len(cased) > 0:
		return fmt.Sprintf(", but %q is", cased[0]), "use the same case in both files (HDMan's LP, UP and RS)"
	}
	return "", "correct the phone or add it there"
}

// checkPronunciations reports each missing phone or triphone once, at its first word.
func (f *File) checkPronunciations(s *phoneSet) {
	var phones, triphones uses
	firstWord := map[string]string{}
	note := func(missing *uses, name string, p *lexicon.Pronunciation) {
		if missing.add(name, p.Line).count == 1 {
			firstWord[name] = p.Word
		}
	}
	marked := false
	if f.compare(s.files...); s.trees != nil {
		f.compare(s.trees)
	}
	for i := range f.lexicon.Entries {
		p := &f.lexicon.Entries[i]
		whole := true
		for _, phone := range p.Phones {
			marked = marked || s.kaldi && s.positioned[phone] && !s.centres[phone]
			if !s.hasModel(phone) {
				whole = false
				note(&phones, phone, p)
			}
		}
		for j := range p.Phones {
			if name := s.triphone(p.Phones, j); whole && name != "" && !s.models[name] {
				note(&triphones, name, p)
			}
		}
	}
	if marked && f.lexicon.Inventory == nil && s.files[0].owner == nil { // in a recipe, that is as it should be
		f.problem(formats.Warning, 0, "position-marks", "prepare_lang.sh and accentkit add them; for other tools convert the lexicon with formats.Options.Settings[positions] = add",
			"the phones of %s carry position marks (_B, _I, _E, _S), and these do not", s.name)
	}
	for _, u := range phones.all {
		why, remedy := s.explain(u.name)
		f.problem(formats.Fault, u.line, "missing-phone", remedy, "the phone %q of %q is not in %s%s%s", u.name, firstWord[u.name], s.name, why, times(u.count))
	}
	for _, u := range triphones.all {
		severity, remedy := formats.Fault, "add it with HHEd's AU, from the decision trees"
		if s.trees != nil && (s.trees.trees.Find(hmm.Centre(u.name), 2) != nil || s.trees.trees.Find(hmm.Centre(u.name), 0) != nil) {
			severity, remedy = formats.Warning, fmt.Sprintf("accentkit builds it from %s, but HTK needs HHEd's AU", s.trees.Name)
		}
		f.problem(severity, u.line, "missing-triphone", remedy, "the model %q, which %q needs, is not in %s%s", u.name, firstWord[u.name], s.name, times(u.count))
	}
}

// triphone returns the model that phones[i] needs, or "" if it needs no context
// or its context depends on the neighbouring words.
func (s *phoneSet) triphone(phones []string, i int) string {
	if !s.listed || !s.dependent[phones[i]] {
		return ""
	}
	var left, right string
	if i > 0 && s.left && s.contexts[phones[i-1]] {
		left = phones[i-1]
	}
	if i+1 < len(phones) && s.right && s.contexts[phones[i+1]] {
		right = phones[i+1]
	}
	if acrossWords := s.contexts["sil"] || s.contexts["SIL"]; acrossWords && (s.left && left == "" || s.right && right == "") {
		return ""
	}
	return hmm.JoinContext(left, phones[i], right)
}

// checkNumbering reports a table of phones that is not another's. Their
// disambiguation symbols may differ, since no model has those.
func (f *File) checkNumbering(other *File) {
	phones := func(symbols []string) []string {
		return slices.DeleteFunc(slices.Clone(symbols), func(s string) bool { return s[0] == '#' })
	}
	if f.compare(other); !slices.Equal(phones(f.symbols), phones(other.symbols)) {
		f.problem(formats.Fault, 0, "phone-table", "use the lang directory that the model was trained with", "its phones or their numbers are not those of %s", other.Name)
	}
}
