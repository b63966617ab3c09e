package lexicon

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
)

// Summarise implements [formats.Summariser].
func (l *Lexicon) Summarise(s *formats.Summary) {
	s.Add("words", float64(len(l.Index())))
	s.Add("pronunciations", float64(len(l.Entries)))
	s.Add("phones", float64(len(l.Phones())))
	for i := range l.Entries {
		p := &l.Entries[i]
		for _, extra := range []struct {
			name string
			has  bool
		}{
			{"output_symbols", p.HasOutput}, {"probabilities", p.Probability != 0},
			{"silence_probabilities", p.Silence != nil}, {"disambiguation_symbols", p.Disambiguation != ""},
		} {
			if extra.has {
				s.Add(extra.name, 1)
			}
		}
	}
}

// Compare implements [formats.Comparer]. The order of entries is no difference.
func (l *Lexicon) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Lexicon)
	if !ok {
		c.Differ("a lexicon against %s data", other.DataKind())
		return
	}
	ours, theirs := l.Index(), o.Index()
	for _, word := range slices.Sorted(maps.Keys(ours)) {
		a, b := ours[word], theirs[word]
		for _, list := range [][]*Pronunciation{a, b} {
			slices.SortStableFunc(list, func(p, q *Pronunciation) int {
				return cmp.Or(slices.Compare(p.Phones, q.Phones), cmp.Compare(p.Symbol(), q.Symbol()), cmp.Compare(p.Weight(), q.Weight()))
			})
		}
		if len(b) == 0 {
			c.Differ("%q is only in the first", word)
		} else if !slices.EqualFunc(a, b, func(p, q *Pronunciation) bool { return p.same(q, c) }) {
			c.Differ("%q: %s against %s", word, describe(a), describe(b))
		}
	}
	for _, word := range slices.Sorted(maps.Keys(theirs)) {
		if ours[word] == nil {
			c.Differ("%q is only in the second", word)
		}
	}
	if a, b := l.Inventory, o.Inventory; a != nil && b != nil && fmt.Sprint(*a) != fmt.Sprint(*b) {
		c.Differ("the phone lists or questions differ")
	}
}

func (p *Pronunciation) same(q *Pronunciation, c *formats.Comparison) bool {
	a, b := cmp.Or(p.Silence, &Silence{}), cmp.Or(q.Silence, &Silence{})
	return slices.Equal(p.Phones, q.Phones) && p.Symbol() == q.Symbol() && p.Disambiguation == q.Disambiguation &&
		c.Close(p.Weight(), q.Weight()) && c.Close(a.After, b.After) && c.Close(a.Before, b.Before) && c.Close(a.NotBefore, b.NotBefore)
}

func describe(list []*Pronunciation) string {
	var all []string
	for _, p := range list {
		s := "/" + strings.TrimSpace(strings.Join(p.Phones, " ")+" "+p.Disambiguation) + "/"
		if p.Symbol() != p.Word {
			s += " [" + p.Output + "]"
		}
		if p.Weight() != 1 {
			s += fmt.Sprintf(" %g", p.Probability)
		}
		if p.Silence != nil {
			s += fmt.Sprintf(" %g", *p.Silence)
		}
		all = append(all, s)
	}
	return strings.Join(all, ", ")
}

// Identity is equal for two entries exactly when one repeats the other's word,
// output symbol and phones.
func (p *Pronunciation) Identity() string {
	return p.Word + "\x00" + p.Symbol() + "\x00" + strings.Join(p.Phones, "\x00")
}

// Check implements [formats.Checker].
func (l *Lexicon) Check(report func(formats.Problem)) {
	seen := make(map[string]*Pronunciation, len(l.Entries))
	sorted := true
	listed := l.Inventory.phones()
	for i := range l.Entries {
		p := &l.Entries[i]
		problem := func(severity formats.Severity, code, remedy, format string, args ...any) {
			report(formats.Problem{Position: formats.Position{Line: p.Line, Column: min(p.Line, 1)}, Severity: severity,
				Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
		}
		if len(p.Phones) == 0 && p.Word != "!NULL" && !p.HasOutput {
			problem(formats.Fault, "no-phones", "add its phones or remove the line", "%q has no phones", p.Word)
		}
		if first, ok := seen[p.Identity()]; ok {
			problem(formats.Warning, "duplicate", "remove one; Kaldi refuses duplicates", "%q repeats the pronunciation on line %d", p.Word, first.Line)
		} else {
			seen[p.Identity()] = p
		}
		if sorted && i > 0 && p.Word < l.Entries[i-1].Word {
			sorted = false
			problem(formats.Warning, "order", "HTK's HDMan needs the words sorted by their bytes", "%q is out of order: it follows %q", p.Word, l.Entries[i-1].Word)
		}
		for _, phone := range p.Phones {
			if listed != nil && !listed[phone] {
				listed[phone] = true
				problem(formats.Fault, "missing-phone", "add it to nonsilence_phones.txt or silence_phones.txt", "the phone %q of %q is in no phone list", phone, p.Word)
			}
		}
	}
}

func (v *Inventory) phones() map[string]bool {
	if v == nil {
		return nil
	}
	listed := map[string]bool{}
	for _, phone := range slices.Concat(slices.Concat(v.Silence, v.Speech)...) {
		listed[phone] = true
	}
	return listed
}
