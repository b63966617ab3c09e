package audit

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/hmm"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
)

// Change is one repair.
type Change struct {
	formats.Position
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Repairer mends look-alike characters, duplicates and order. The zero value is
// ready to use.
type Repairer struct {
	known   *vocabulary
	changes []Change
}

// Consult makes transcripts take the spellings of a lexicon's words.
func (r *Repairer) Consult(l *lexicon.Lexicon) {
	if r.known == nil {
		r.known = newVocabulary("")
	}
	for i := range l.Entries {
		r.known.add(l.Entries[i].Word)
	}
}

// Repair mends the items of one file in place, and returns those that remain
// with the changes made. A lexicon is then consulted for later files.
func (r *Repairer) Repair(items []formats.Item) ([]formats.Item, []Change) {
	r.changes = nil
	for _, item := range items {
		switch v := item.(type) {
		case *lexicon.Lexicon:
			r.lexicon(v)
			r.Consult(v)
		case *transcript.Utterance:
			r.utterance(v)
		case *hmm.List:
			r.list(v)
		case row:
			line, fields := v.Fields()
			for _, field := range fields {
				*field = r.respelt(line, *field, plain(strings.TrimFunc(*field, IsOddSpace)))
			}
		case folder:
			v.Mend(func(file string, table []formats.Item) []formats.Item {
				inner := Repairer{known: r.known}
				table, changes := inner.Repair(table)
				for _, c := range changes {
					c.File = file
					r.changes = append(r.changes, c)
				}
				return table
			})
		}
	}
	return r.order(r.deduplicate(items)), r.changes
}

// folder is an item that is several tables, each of which mend may replace.
type folder interface {
	Mend(mend func(file string, table []formats.Item) []formats.Item)
}

func (r *Repairer) changed(line int, code, format string, args ...any) {
	r.changes = append(r.changes, Change{formats.Position{Line: line}, code, fmt.Sprintf(format, args...)})
}

// respelt records that a name became zero or more others, and returns them joined.
func (r *Repairer) respelt(line int, old string, parts ...string) string {
	now := strings.Join(parts, " ")
	if now != old {
		r.changed(line, "look-alike", "%q became %q: %s", old, now, difference(old, now))
	}
	return now
}

// pieces splits a name at odd spaces.
func pieces(name string) []string {
	if !utf8.ValidString(name) {
		return []string{name}
	}
	return strings.FieldsFunc(name, IsOddSpace)
}

func (r *Repairer) lexicon(l *lexicon.Lexicon) {
	var used uses
	for _, p := range l.Entries {
		for _, phone := range p.Phones {
			used.add(phone, 0)
		}
	}
	for i := range l.Entries {
		p := &l.Entries[i]
		var phones []string
		if parts := pieces(plain(p.Word)); len(parts) > 1 && runsIntoPhones(parts, p, &used) {
			r.respelt(p.Line, p.Word, parts...)
			p.Word, phones = parts[0], parts[1:]
		} else if len(parts) > 0 {
			p.Word = r.respelt(p.Line, p.Word, strings.Join(parts, "_"))
		}
		for _, phone := range p.Phones {
			// A curly apostrophe in a phone may be its very name.
			parts := pieces(mapText(func(c rune) rune {
				if isInvisible(c) {
					return -1
				}
				return c
			}, phone))
			r.respelt(p.Line, phone, parts...)
			phones = append(phones, parts...)
		}
		p.Phones = phones
	}
	for _, p := range l.Deduplicate() {
		r.changed(p.Line, "duplicate", "removed a repeated pronunciation of %q", p.Word)
	}
	if !slices.IsSortedFunc(l.Entries, func(a, b lexicon.Pronunciation) int { return strings.Compare(a.Word, b.Word) }) {
		l.Sort()
		r.changed(0, "order", "sorted the words")
	}
}

// runsIntoPhones tells a word and its first phones, with an odd space between
// them, from a phrase such as "new york".
func runsIntoPhones(parts []string, p *lexicon.Pronunciation, used *uses) bool {
	if len(p.Phones) > 0 && utf8.RuneCountInString(parts[0]) == 1 && slices.Contains(p.Phones, parts[1]) {
		return false // spelt letters, such as "a b"
	}
	return len(p.Phones) == 0 || !slices.ContainsFunc(parts[1:], func(part string) bool { return !used.has(part) && len(part) > 2 })
}

// words returns what a transcript's word should be.
func (r *Repairer) words(word string) []string {
	if r.known != nil {
		if r.known.has(word) {
			return []string{word}
		}
		if alike := r.known.looks[look(word)]; alike != "" {
			return []string{alike}
		}
	}
	parts := pieces(word)
	if len(parts) == 1 && parts[0] == word {
		return slices.DeleteFunc([]string{plain(word)}, func(s string) bool { return s == "" })
	}
	var words []string
	for _, part := range parts {
		words = append(words, r.words(part)...)
	}
	return words
}

func (r *Repairer) utterance(u *transcript.Utterance) {
	if parts := pieces(plain(u.Name)); len(parts) > 0 && u.Pattern == "" && u.Channel == "" && u.Line > 0 {
		r.respelt(u.Line, u.Name, parts...)
		u.Name = parts[0]
		u.Alternatives[0] = append(transcript.New("", parts[1:]...).Labels(), u.Labels()...)
	}
	for _, tier := range u.Tiers {
		for i, m := range tier.Marks {
			for _, word := range formats.Fields(strings.ReplaceAll(m.Text, "\n", " ")) {
				tier.Marks[i].Text = strings.Replace(tier.Marks[i].Text, word, r.respelt(0, word, r.words(word)...), 1)
			}
		}
	}
	reported := len(r.changes)
	for i, labels := range u.Alternatives {
		var mended []transcript.Label
		for _, l := range labels {
			for j, aux := range l.Aux {
				l.Aux[j].Name = r.respelt(l.Line, aux.Name, strings.Join(r.words(aux.Name), "_"))
			}
			words := r.words(l.Name)
			if l.Start != transcript.NoTime || l.HasScore || len(l.Aux) > 0 || len(u.Choices) > 0 {
				// Such a label cannot be divided or removed.
				if words = []string{strings.Join(words, "_")}; words[0] == "" {
					words[0] = l.Name
				}
			}
			r.respelt(l.Line, l.Name, words...)
			for _, l.Name = range words {
				mended = append(mended, l)
			}
		}
		u.Alternatives[i] = mended
	}
	if u.Tiers != nil {
		r.changes = r.changes[:reported] // the labels are copies of the marks
	}
}

func (r *Repairer) list(l *hmm.List) {
	seen := map[[2]string]bool{}
	l.Entries = slices.DeleteFunc(l.Entries, func(e hmm.ListEntry) bool {
		repeated := seen[[2]string{e.Logical, e.Physical}]
		if seen[[2]string{e.Logical, e.Physical}] = true; repeated {
			r.changed(e.Line, "duplicate", "removed a repeat of %q", e.Logical)
		}
		return repeated
	})
}

// deduplicate removes entries that repeat an earlier one exactly. Those that
// share only a key have no one right repair.
func (r *Repairer) deduplicate(items []formats.Item) []formats.Item {
	first := map[string]formats.Comparer{}
	return slices.DeleteFunc(items, func(item formats.Item) bool {
		keyed, isKeyed := item.(formats.Keyed)
		comparer, isComparer := item.(formats.Comparer)
		if !isKeyed || !isComparer {
			return false
		}
		key := keyed.Key()
		if u, ok := item.(*transcript.Utterance); ok {
			key += "\x00" + u.Pattern
		}
		if first[key] == nil {
			first[key] = comparer
			return false
		}
		var c formats.Comparison
		if first[key].Compare(item, &c); len(c.Differences) == 0 {
			line, _ := placeOf(item)
			r.changed(line, "duplicate", "removed a repeat of %q", keyed.Key())
		}
		return len(c.Differences) == 0
	})
}

func (r *Repairer) order(items []formats.Item) []formats.Item {
	keyOf := func(item formats.Item) string {
		if keyed, ok := item.(formats.Keyed); ok {
			return keyed.Key()
		}
		return ""
	}
	byKey := func(a, b formats.Item) int { return strings.Compare(keyOf(a), keyOf(b)) }
	if len(items) > 1 && !slices.IsSortedFunc(items, byKey) {
		if _, sorted := placeOf(items[0]); sorted {
			slices.SortStableFunc(items, byKey)
			r.changed(0, "order", "sorted the entries")
		}
	}
	return items
}
