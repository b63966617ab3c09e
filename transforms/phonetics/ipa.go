package phonetics

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// letters maps each letter of the IPA to its features.
var letters = chart()

func chart() map[rune]segment {
	m := map[rune]segment{}
	// A row has a voiceless and a voiced letter for each place; "." is a gap.
	for _, row := range []struct {
		manner  manner
		traits  trait
		letters string
	}{
		{stop, 0, "pb .. .. td .. ʈɖ ȶȡ cɟ kɡ qɢ ʡ. ʔ."},
		{stop, glottalic, ".ɓ .. .. .ɗ .. .. .. .ʄ .ɠ .ʛ"},
		{stop, click, "ʘ. .. ǀ. ǁ. ǃ. .. .. ǂ."},
		{nasal, 0, ".m .ɱ .. .n .. .ɳ .ȵ .ɲ .ŋ .ɴ"},
		{trill, rhotic, ".ʙ .. .. .r .. .. .. .. .. .ʀ ʜʢ"},
		{tap, rhotic, ".. .ⱱ .. .ɾ .. .ɽ"},
		{tap, lateral, ".. .. .. .ɺ"},
		{fricative, 0, "ɸβ fv θð .. .. .. .. çʝ xɣ χʁ ħʕ hɦ"},
		{fricative, sibilant, ".. .. .. sz ʃʒ ʂʐ ɕʑ ɧ."},
		{fricative, lateral, ".. .. .. ɬɮ"},
		{approximant, 0, ".. .ʋ .. .. .. .. .. .j .ɰ"},
		{approximant, rounded, ".. .. .. .. .. .. .. .ɥ ʍw"},
		{approximant, rhotic, ".. .. .. .ɹ .. .ɻ"},
		{approximant, lateral, ".. .. .. .l .. .ɭ .. .ʎ .ʟ"},
	} {
		for at, pair := range strings.Fields(row.letters) {
			for i, r := range []rune(pair) {
				m[r] = segment{manner: row.manner, place: place(at), traits: row.traits | trait(i)*voiced}
			}
		}
	}
	// Each cell has an unrounded and a rounded vowel.
	for _, cell := range []struct {
		letters      string
		height, back float64
	}{
		{"iy", 1, 0}, {"ɨʉ", 1, 0.5}, {"ɯu", 1, 1},
		{"ɪʏ", 0.86, 0.1}, {"ᵻᵿ", 0.86, 0.5}, {".ʊ", 0.86, 0.9},
		{"eø", 0.66, 0}, {"ɘɵ", 0.66, 0.5}, {"ɤo", 0.66, 1}, {"ə.", 0.5, 0.5},
		{"ɛœ", 0.34, 0}, {"ɜɞ", 0.34, 0.5}, {"ʌ.", 0.34, 0.75}, {".ɔ", 0.34, 1},
		{"æ.", 0.14, 0.1}, {"ɐ.", 0.17, 0.5}, {"aɶ", 0, 0.35}, {"ɑɒ", 0, 0.85},
	} {
		for i, r := range []rune(cell.letters) {
			m[r] = segment{manner: vowel, height: cell.height, back: cell.back, traits: voiced | syllabic | trait(i)*rounded}
		}
	}
	delete(m, '.')
	return m
}

// spellings rewrites ligatures and look-alikes. It runs on decomposed text, so
// it also joins the one letter that decomposition splits.
var spellings = strings.NewReplacer(
	"c\u0327", "ç", "g", "ɡ", ":", "ː", "ɚ", "ə˞", "ɝ", "ɜ˞", "ɫ", "lˠ", "ǝ", "ə", "ε", "ɛ",
	"ʦ", "ts", "ʣ", "dz", "ʧ", "tʃ", "ʤ", "dʒ", "ʨ", "tɕ", "ʥ", "dʑ", "ɿ", "ɹ̩", "ʅ", "ɻ̩",
)

// prosody holds the marks of stress and tone, and those too fine to keep.
const prosody = "ˈˌ'.‿˥˦˧˨˩↗↘ꜛꜜ⁰¹²³⁴⁵ˑⁿˡᵊ" +
	"\u0300\u0301\u0302\u0304\u0306\u030b\u030c\u030f\u0318\u0319\u031c\u0330\u033a\u033b\u033c\u0348\u0361\u035c"

// maxSegments is far above the four of the longest Mandarin final.
const maxSegments = 8

// Parse reads one phone in IPA. A stop and a fricative of one region make an
// affricate, with or without a tie bar. Of several vowels the most open is the
// nucleus, unless a diacritic says otherwise. Stress and tone are ignored.
func Parse(ipa string) (Phone, error) {
	var segments []segment
	var parts []string
	for _, r := range spellings.Replace(norm.NFD.String(ipa)) {
		last := len(segments) - 1
		s, isLetter := letters[r]
		switch {
		case isLetter && last >= 0 && fuses(segments[last], s):
			s.manner = affricate
			segments[last] = s
		case isLetter && last >= 0 && segments[last] == s:
			segments[last].traits |= long
		case isLetter && len(segments) == maxSegments:
			return Phone{}, fmt.Errorf("%.40q has more than %d sounds, expected one phone", ipa, maxSegments)
		case isLetter:
			segments, parts = append(segments, s), append(parts, "")
		case strings.ContainsRune(prosody, r), last < 0 && strings.ContainsRune("ʰᵐᵑ", r):
			continue
		case last < 0 || !segments[last].modify(r):
			return Phone{}, fmt.Errorf("found %q (%U) in %.40q, expected an IPA letter or a diacritic after one", r, r, ipa)
		}
		parts[len(parts)-1] += string(r)
	}
	if len(segments) == 0 {
		return Phone{}, fmt.Errorf("%.40q holds no IPA letter", ipa)
	}
	keepOneNucleus(segments)
	return Phone{norm.NFC.String(ipa), segments, parts}, nil
}

func fuses(a, b segment) bool {
	return a.manner == stop && b.manner == fricative && places[a.place].region == places[b.place].region
}

func keepOneNucleus(segments []segment) {
	nucleus := slices.IndexFunc(segments, func(s segment) bool { return s.has(syllabic) })
	for i, s := range segments {
		if s.has(syllabic) && s.manner == vowel && s.height < segments[nucleus].height {
			nucleus = i
		}
	}
	for i := range segments {
		if i != nucleus {
			segments[i].traits &^= syllabic
		}
	}
}

// additions holds the diacritics that add features.
var additions = map[rune]trait{
	'ʰ': aspirated, 'ʱ': aspirated, '\u0324': aspirated, '\u032c': voiced, 'ʷ': rounded, '\u0339': rounded,
	'ʲ': palatalised, 'ᶣ': palatalised | rounded, 'ˠ': velarised, 'ˤ': velarised, 'ˁ': velarised, '\u0334': velarised,
	'\u0303': nasalised, '˞': rhotic, 'ʴ': rhotic, 'ː': long, '\u0329': syllabic, '\u030d': syllabic,
	'ʼ': glottalic, 'ˀ': glottalic, '\u031a': unreleased,
}

// modify applies a diacritic, and reports whether r is one.
func (s *segment) modify(r rune) bool {
	switch r {
	case '\u0325', '\u030a':
		s.traits &^= voiced
	case '\u032f', '\u0311':
		s.traits &^= syllabic
	case '\u032a':
		if s.place == alveolar {
			s.place = dental
		}
	case '\u031d': // raised
		s.height = min(1, s.height+0.1)
		if s.manner == approximant {
			s.manner = fricative
		}
	case '\u031e': // lowered
		s.height = max(0, s.height-0.1)
		if s.manner == fricative {
			s.manner = approximant
		}
	case '\u031f': // advanced
		s.back = max(0, s.back-0.15)
	case '\u0320': // retracted
		s.back = min(1, s.back+0.15)
	case '\u0308', '\u033d': // centralised
		s.back = 0.5 + (s.back-0.5)/4
	default:
		s.traits |= additions[r]
		return additions[r] != 0
	}
	return true
}
