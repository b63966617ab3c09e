package dictdir

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	kaldi "github.com/accentkit/accentkit/formats/kaldi/lexicon"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// prepare returns a copy of a lexicon, with an inventory, that obeys Kaldi's rules.
func prepare(out *formats.Output, source *lexicon.Lexicon) (*lexicon.Lexicon, error) {
	columns.LexiconLosses(out, source, columns.Probabilities|columns.Pauses|columns.Inventory)
	l := source.Clone()
	foreign := l.Inventory == nil
	for i := range l.Entries {
		if err := prepareEntry(out, &l.Entries[i], foreign); err != nil {
			return nil, err
		}
	}
	var v lexicon.Inventory
	if foreign {
		v.OptionalSilence = usualSilence(source.Phones())
	} else {
		v = *l.Inventory
	}
	v.OptionalSilence = cmp.Or(out.Options.Settings["optional-silence"], v.OptionalSilence)
	l.Entries = slices.DeleteFunc(l.Entries, func(p lexicon.Pronunciation) bool {
		if kaldi.Reserved(p.Word) {
			out.Dropped("the word " + p.Word + ", which Kaldi reserves")
		}
		return kaldi.Reserved(p.Word) || !columns.Pronounced(out, &p)
	})
	if len(l.Deduplicate()) > 0 {
		out.Dropped("duplicate pronunciations")
	}
	if foreign && !slices.ContainsFunc(l.Entries, func(p lexicon.Pronunciation) bool { return strings.EqualFold(p.Word, "<unk>") }) {
		out.Options.Warnf(formats.Position{File: out.Name}, "added", "added the word <UNK> as %s, since prepare_lang.sh needs a word for unknown ones", v.OptionalSilence)
		l.Entries = slices.Insert(l.Entries, 0, lexicon.Pronunciation{Word: "<UNK>", Phones: []string{v.OptionalSilence}})
	}
	l.Inventory = &v
	listPhones(l)
	if len(v.Speech) == 0 {
		return nil, errors.New("the lexicon has no phones but silence, and Kaldi needs some")
	}
	return l, nil
}

func prepareEntry(out *formats.Output, p *lexicon.Pronunciation, foreign bool) error {
	p.HasOutput, p.Disambiguation, p.Probability = false, "", min(p.Probability, 1)
	p.Word = columns.Field(out, p.Word)
	for i, phone := range p.Phones {
		base, mark := lexicon.CutPosition(phone)
		if mark != "" {
			out.Dropped("word-position marks, which prepare_lang.sh adds itself")
		}
		if _, again := lexicon.CutPosition(base); strings.HasPrefix(base, "#") || base == "<eps>" || again != "" {
			return fmt.Errorf("Kaldi reserves the name of the phone %q of %q; rename it", phone, p.Word) //nolint:staticcheck // a proper name
		}
		p.Phones[i] = columns.Field(out, base)
	}
	if n := len(p.Phones) - 1; foreign && n > 0 && (p.Phones[n] == "sp" || p.Phones[n] == "sil") {
		out.Dropped("the " + p.Phones[n] + " that ends pronunciations; Kaldi's optional silence takes its place")
		p.Phones = p.Phones[:n]
	}
	return nil
}

func usualSilence(phones []string) string {
	upper := 0
	for _, phone := range phones {
		if base, _ := lexicon.CutPosition(phone); strings.EqualFold(base, "sil") {
			return base
		}
		if phone != strings.ToLower(phone) {
			upper++
		}
	}
	if 4*upper > 3*len(phones) {
		return "SIL"
	}
	return "sil"
}

func isPause(phone string) bool {
	return slices.Contains([]string{"sil", "sp", "spn", "nsn", "lau", "pau"}, strings.ToLower(phone))
}

// listPhones adds to the inventory the phones that it lacks. A phone is silence
// if its name says so, or if it only ever makes up a noise word such as {BR}.
func listPhones(l *lexicon.Lexicon) {
	v := l.Inventory
	spoken := map[string]bool{v.OptionalSilence: false}
	for _, p := range l.Entries {
		noise := len(p.Phones) == 1 && len(p.Word) > 2 && strings.ContainsAny(p.Word[:1], "<[{!+")
		for _, phone := range p.Phones {
			spoken[phone] = spoken[phone] || !noise && !isPause(phone) && phone != v.OptionalSilence
		}
	}
	for _, phone := range slices.Concat(slices.Concat(v.Silence, v.Speech)...) {
		delete(spoken, phone)
	}
	fresh := len(v.Speech) == 0
	v.Silence, v.Speech = slices.Clone(v.Silence), slices.Clone(v.Speech)
	roots, stresses := map[string][]string{}, map[string][]string{}
	for _, phone := range slices.Sorted(maps.Keys(spoken)) {
		switch base, digit := lexicon.CutStress(phone); {
		case !spoken[phone]:
			v.Silence = append(v.Silence, []string{phone})
		case fresh:
			roots[base], stresses[digit] = append(roots[base], phone), append(stresses[digit], phone)
		default:
			v.Speech = append(v.Speech, []string{phone})
		}
	}
	for _, base := range slices.Sorted(maps.Keys(roots)) {
		v.Speech = append(v.Speech, roots[base])
	}
	if len(stresses) > 1 {
		v.Questions = [][]string{slices.Concat(v.Silence...)}
		for _, digit := range slices.Sorted(maps.Keys(stresses)) {
			v.Questions = append(v.Questions, stresses[digit])
		}
	}
}
