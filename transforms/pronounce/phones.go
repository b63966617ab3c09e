package pronounce

import (
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/transforms/phonetics"
)

// boundary stands for the edge of a word.
const boundary = "#"

// inventory holds the phones that rules are written in. They are bare: without
// stress, tone or position marks.
type inventory struct {
	table       *phonetics.Table
	sounds      map[string]phonetics.Phone
	names       []string // sorted
	features    map[string][]string
	syllabifier *phonetics.Syllabifier
}

func newInventory(table *phonetics.Table, names, onsets []string) *inventory {
	inv := &inventory{table: table, sounds: map[string]phonetics.Phone{}, features: map[string][]string{boundary: {boundary}}}
	for _, name := range names {
		if p, ok := table.Lookup(name); ok && !p.IsSilence() {
			inv.sounds[name], inv.features[name] = p, p.Features()
		}
	}
	inv.names = slices.Sorted(maps.Keys(inv.sounds))
	inv.syllabifier = phonetics.NewSyllabifier(inv.syllabic, onsets)
	return inv
}

func (inv *inventory) syllabic(name string) bool { return inv.sounds[name].IsSyllabic() }

// distance is at most 1, which is also that of a phone whose sound is unknown.
func (inv *inventory) distance(a, b string) float64 {
	if a == b {
		return 0
	}
	p, q := inv.sounds[a], inv.sounds[b]
	if p.IsSilence() || q.IsSilence() {
		return 1
	}
	return min(1, phonetics.Distance(p, q))
}

// symbol is a field of a pronunciation, taken apart.
type symbol struct {
	bare             string // empty for silence and syllable marks
	stress, position string
	mark             bool
}

// read takes a name apart. Case is ignored where that finds a phone.
func (inv *inventory) read(name string) symbol {
	for _, cased := range []func(string) string{strings.Clone, strings.ToLower, strings.ToUpper} {
		rest, position := lexicon.CutPosition(name)
		rest = cased(rest)
		if _, ok := inv.sounds[rest]; ok {
			return symbol{bare: rest, position: position}
		}
		bare, stress, _ := inv.table.Split(rest)
		if _, ok := inv.sounds[bare]; ok {
			return symbol{bare: bare, stress: stress, position: position}
		}
	}
	if mark := phonetics.IsSyllableMark(name); mark || inv.table.IsSilence(name) {
		return symbol{mark: mark}
	}
	bare, stress, position := inv.table.Split(name)
	return symbol{bare: bare, stress: stress, position: position}
}

// spelling is the way that one lexicon writes the phones of an inventory.
type spelling struct {
	*inventory
	symbols map[string]symbol
	// written lists the stress marks that each bare phone occurs with, sorted.
	written map[string][]string
	cased   map[string]string
	// weakest is the mark of a new vowel where the lexicon marks stress.
	weakest string
}

func newSpelling(inv *inventory, names []string) *spelling {
	s := &spelling{inventory: inv, symbols: map[string]symbol{}, written: map[string][]string{}, cased: map[string]string{}}
	recase := strings.Clone
	for _, name := range names {
		sym := inv.read(name)
		s.symbols[name] = sym
		if sym.bare == "" {
			continue
		}
		s.written[sym.bare] = append(s.written[sym.bare], sym.stress)
		if sym.stress != "" && (s.weakest == "" || sym.stress < s.weakest) {
			s.weakest = sym.stress
		}
		switch {
		case strings.HasPrefix(name, sym.bare):
		case strings.HasPrefix(name, strings.ToUpper(sym.bare)):
			recase = strings.ToUpper
		default:
			recase = strings.ToLower
		}
	}
	if set, _ := phonetics.Detect(names); s.weakest != "" && set != nil && (set.Name() == "arpabet" || set.Name() == "timit") {
		s.weakest = "0"
	}
	for _, bare := range inv.names {
		s.cased[bare] = recase(bare)
		slices.Sort(s.written[bare])
	}
	return s
}

func (s *spelling) symbol(name string) symbol {
	if sym, ok := s.symbols[name]; ok {
		return sym
	}
	return s.read(name)
}

// spell writes a bare phone with the given stress, or failing that with one that
// the lexicon uses, so that a variant needs no model that the lexicon does not.
func (s *spelling) spell(bare, stress string) string {
	written := s.written[bare]
	switch {
	case slices.Contains(written, stress):
	case !s.syllabic(bare) && len(written) == 0:
		stress = ""
	case len(written) == 0 || len(s.written) < len(s.names)*3/4 && written[0] != "":
		// So small a lexicon does not show which names exist.
		if stress == "" {
			stress = s.weakest
		}
	default:
		stress = written[0]
	}
	if name, ok := s.cased[bare]; ok {
		return name + stress
	}
	return bare + stress
}

// entry is a pronunciation of a lexicon, taken apart.
type entry struct {
	fields []string
	phones []string // bare, without silence or marks
	breaks []int    // where marked syllables start, if any are marked
}

func (s *spelling) entry(fields []string) entry {
	e := entry{fields: fields, phones: make([]string, 0, len(fields))}
	for _, field := range fields {
		switch sym := s.symbol(field); {
		case sym.bare != "":
			e.phones = append(e.phones, sym.bare)
		case sym.mark && len(e.phones) > 0:
			e.breaks = append(e.breaks, len(e.phones))
		}
	}
	return e
}

// rewrite applies edits to an entry and appends the resulting fields to dst.
// Silence and syllable marks stay where they are, and position marks follow the new shape.
func (s *spelling) rewrite(dst []string, e entry, edits []Edit) []string {
	var speech []int
	placed, next := false, 1
	add := func(name string) { speech, dst = append(speech, len(dst)), append(dst, name) }
	insert := func(phones string) {
		for phone := range strings.FieldsFuncSeq(phones, isSpace) {
			add(s.spell(phone, ""))
		}
	}
	pendingMark := ""
	for _, field := range e.fields {
		sym := s.symbol(field)
		switch {
		case sym.mark:
			pendingMark = field
			continue
		case sym.bare == "":
			dst = append(dst, field)
			continue
		case next == 1:
			insert(edits[0].Inserted)
		}
		edit := edits[next]
		next, placed = next+1, placed || sym.position != ""
		if pendingMark != "" && edit != (Edit{}) {
			if len(speech) > 0 {
				dst = append(dst, pendingMark)
			}
			pendingMark = ""
		}
		if edit.Phone == sym.bare {
			add(field[:len(field)-len(sym.position)])
		} else if edit.Phone != "" {
			add(s.spell(edit.Phone, sym.stress))
		}
		insert(edit.Inserted)
	}
	if placed {
		for i, at := range speech {
			dst[at] += positionMark(i == 0, i == len(speech)-1)
		}
	}
	return dst
}

func positionMark(first, last bool) string {
	switch {
	case first && last:
		return "_S"
	case first:
		return "_B"
	case last:
		return "_E"
	}
	return "_I"
}

// PhoneNames returns the distinct phones of a lexicon, sorted, without syllable marks.
func PhoneNames(lex *lexicon.Lexicon) []string {
	return slices.DeleteFunc(fieldNames(lex), phonetics.IsSyllableMark)
}

func fieldNames(lex *lexicon.Lexicon) []string {
	seen := map[string]bool{}
	for i := range lex.Entries {
		for _, name := range lex.Entries[i].Phones {
			seen[name] = true
		}
	}
	return slices.Sorted(maps.Keys(seen))
}

func isSpace(r rune) bool { return r == ' ' }

func join(phones []string) string { return strings.Join(phones, " ") }

func split(phones string) []string { return strings.FieldsFunc(phones, isSpace) }
