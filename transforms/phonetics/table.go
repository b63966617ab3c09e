package phonetics

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats/lexicon"
)

// Table gives the sound of each name in a phone set. It is safe for concurrent use.
type Table struct {
	name   string
	phones map[string]Phone
	fold   func(string) string         // the spelling of the keys of phones, if not as given
	spell  func(string) (string, bool) // to IPA, for a notation with no fixed list of names
	digits string                      // that may end a name, for stress or tone
}

// NewTable makes a table from the IPA of each name. The IPA "-" marks silence
// or noise. A name that is not listed is also tried without a final digit.
func NewTable(name string, ipa map[string]string) (*Table, error) {
	t := &Table{name: name, phones: make(map[string]Phone, len(ipa)), digits: "0123456789"}
	for _, key := range slices.Sorted(maps.Keys(ipa)) {
		p, err := Parse(ipa[key])
		if err != nil && ipa[key] != "-" {
			return nil, fmt.Errorf("phone %q: %w", key, err)
		}
		t.phones[key] = p
	}
	return t, nil
}

// Name returns the table's name, such as "arpabet".
func (t *Table) Name() string { return t.name }

// Lookup returns the sound of a name, which may carry a stress or tone digit
// and one of Kaldi's position marks. Silence and noise give the zero Phone and true.
func (t *Table) Lookup(name string) (Phone, bool) {
	unplaced, _ := lexicon.CutPosition(name)
	base, _, _ := t.Split(name)
	// A listed "AH0" is more exact than "AH".
	for _, form := range []string{unplaced, base, name} {
		if p, ok := t.find(form); ok {
			return p, true
		}
	}
	return Phone{}, IsSilence(name)
}

func (t *Table) find(name string) (Phone, bool) {
	if t.spell != nil {
		ipa, ok := t.spell(name)
		if !ok || IsSilence(name) {
			return Phone{}, false
		}
		p, err := Parse(ipa)
		return p, err == nil
	}
	if t.fold != nil {
		name = t.fold(name)
	}
	p, ok := t.phones[name]
	return p, ok
}

// IsSilence reports whether a name stands for silence or noise in this phone set.
func (t *Table) IsSilence(name string) bool {
	p, ok := t.Lookup(name)
	return ok && p.IsSilence()
}

// Split divides a name such as "AH0_B" into the phone, its stress or tone, and
// its position mark: "AH", "0" and "_B". Joined, they are the name.
func (t *Table) Split(name string) (base, stress, position string) {
	base, position = lexicon.CutPosition(name)
	if last := len(base) - 1; last > 0 && strings.IndexByte(t.digits, base[last]) >= 0 {
		bare := strings.TrimSuffix(base[:last], "_")
		if _, ok := t.find(bare); ok {
			return bare, base[len(bare):], position
		}
	}
	return base, "", position
}

// IsSilence reports whether a name is one that recipes commonly give to silence
// or noise, such as "sil", "SPN_S", "<eps>", "+BREATH+" or "#1".
func IsSilence(name string) bool {
	name, _ = lexicon.CutPosition(name)
	if len(name) < 2 {
		return false
	}
	switch strings.ToLower(strings.TrimPrefix(name, "!")) {
	case "sil", "sp", "spn", "nsn", "silb", "sile", "silence", "pau", "h#", "epi", "noise", "laughter", "lau",
		"oov", "unk", "garbage", "gbg", "br", "cg", "lg", "ls", "ns", "enter", "exit", "null":
		return true
	}
	if name[0] == '#' {
		return strings.Trim(name[1:], "0123456789") == ""
	}
	ends := name[:1] + name[len(name)-1:]
	return len(name) > 2 && (ends == "<>" || ends == "[]" || ends == "{}" || ends == "++")
}

// Detect returns the built-in table that fits the names best, and the names
// that it does not know. The table is nil if none knows half of the names of speech.
func Detect(names []string) (best *Table, unknown []string) {
	speech := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(names))), IsSilence)
	top := 0.0
	for _, t := range Tables() {
		if score := t.fit(speech); score > top && 2*len(t.Unknown(speech)) <= len(speech) {
			best, top = t, score
		}
	}
	if best == nil {
		return nil, speech
	}
	return best, best.Unknown(speech)
}

// Unknown returns the names that the table does not know.
func (t *Table) Unknown(names []string) (unknown []string) {
	for _, name := range names {
		if _, ok := t.Lookup(name); !ok {
			unknown = append(unknown, name)
		}
	}
	return unknown
}

// fit is the share of the names that the table knows, corrected for chance.
func (t *Table) fit(names []string) float64 {
	known, used := 0.0, map[string]bool{}
	for _, name := range names {
		p, ok := t.Lookup(name)
		if !ok {
			continue
		}
		base, _, _ := t.Split(name)
		used[p.ipa] = true
		// Any run of plain letters is also some IPA or X-SAMPA.
		if t.spell != nil && len(base) > 1 && len(base) == utf8.RuneCountInString(base) && !strings.ContainsAny(base, "\\_`:") {
			known += 0.5
		} else {
			known++
		}
	}
	share := known / float64(max(1, len(names)))
	if t.spell != nil {
		return share
	}
	// A list that is mostly in use is likelier than one that happens to hold the names.
	all := map[string]bool{}
	for _, p := range t.phones {
		all[p.ipa] = true
	}
	return share + 0.2*(float64(len(used))/float64(len(all))-0.5)
}
