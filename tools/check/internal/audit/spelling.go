package audit

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/unicode/runenames"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/pattern"
)

// IsOddSpace reports whether a character looks like a space but does not separate fields.
func IsOddSpace(c rune) bool { return unicode.IsSpace(c) && !strings.ContainsRune(" \t\r\n", c) }

// isInvisible leaves out the joiners, which are spelling in Persian and Indic scripts.
func isInvisible(c rune) bool {
	return strings.ContainsRune("\u200b\u2060\ufeff\u00ad\u200e\u200f\x1a", c)
}

// Describe names a character, as in "U+3000 (ideographic space)".
func Describe(c rune) string { return fmt.Sprintf("%U (%s)", c, strings.ToLower(runenames.Name(c))) }

// mapText is strings.Map for UTF-8, and leaves text in other encodings alone.
func mapText(mapping func(rune) rune, s string) string {
	if !utf8.ValidString(s) {
		return s
	}
	return strings.Map(mapping, s)
}

// plain removes invisible characters and straightens curly apostrophes.
func plain(s string) string {
	return mapText(func(c rune) rune {
		switch {
		case isInvisible(c):
			return -1
		case c == '’' || c == '‘':
			return '\''
		}
		return c
	}, s)
}

// look is equal for words that look the same.
func look(s string) string {
	return norm.NFKC.String(mapText(func(c rune) rune {
		switch {
		case strings.ContainsRune("ʼ´`′", c):
			return '\''
		case strings.ContainsRune("‐‑‒–−", c):
			return '-'
		case IsOddSpace(c):
			return '_'
		}
		return c
	}, plain(s)))
}

// difference names the characters in which two look-alike words differ.
func difference(a, b string) string {
	x, y := []rune(a), []rune(b)
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		x, y = x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	var parts []string
	for _, side := range [][]rune{x, y} {
		if side = side[:min(len(side), 6)]; len(side) > 0 {
			parts = append(parts, fmt.Sprintf("%s is %s", string(side), strings.Trim(fmt.Sprintf("%U", side), "[]")))
		}
	}
	return strings.Join(parts, ", ")
}

func (f *File) checkCharacters(name string, line int) {
	if !utf8.ValidString(name) {
		return
	}
	for _, c := range name {
		switch {
		case c > ' ' && c < 0x7f || c == ' ':
			continue
		case IsOddSpace(c):
			f.problem(formats.Fault, line, "odd-space", "check.Options.Fix replaces it", "%q holds %s, which does not separate fields and which Kaldi refuses", name, Describe(c))
		case isInvisible(c):
			f.problem(formats.Warning, line, "invisible", "check.Options.Fix removes it", "%q holds the invisible %s", name, Describe(c))
		case unicode.IsControl(c) || c == utf8.RuneError:
			f.problem(formats.Warning, line, "damaged-text", "was it read in the wrong encoding?", "%q holds %U", name, c)
		default:
			continue
		}
		return
	}
}

var variantNumber = pattern.Lazy(`^(.+)\(\d+\)$`)

// checkSpelling finds odd characters in a lexicon, and words that only seem to differ.
func (f *File) checkSpelling(l *lexicon.Lexicon) {
	var words, phones uses
	looks := map[string]string{}
	for i := range l.Entries {
		p := &l.Entries[i]
		for _, phone := range p.Phones {
			if phones.add(phone, p.Line).count == 1 {
				f.checkCharacters(phone, p.Line)
			}
		}
		if words.add(p.Word, p.Line).count > 1 {
			continue
		}
		f.checkCharacters(p.Word, p.Line)
		key := look(p.Word)
		if other, ok := looks[key]; ok {
			f.problem(formats.Warning, p.Line, "look-alike", "keep one spelling", "%q looks like the word %q: %s", p.Word, other, difference(p.Word, other))
		}
		looks[key] = p.Word
		if !strings.HasSuffix(p.Word, ")") {
			continue
		}
		if m := variantNumber().FindStringSubmatch(p.Word); m != nil && words.has(m[1]) {
			f.problem(formats.Warning, p.Line, "variant-number", "convert the file with formats.Options.Format = cmudict", "%q is a word of its own here, not a pronunciation of %q", p.Word, m[1])
		}
	}
}

// vocabulary is a set of words that can find near misses.
type vocabulary struct {
	files []*File
	name  string
	words map[string]bool
	// looks and folds map a word's look, and that in lower case, to the word.
	// A look that several words share maps to "".
	looks, folds map[string]string
}

func newVocabulary(name string) *vocabulary {
	return &vocabulary{nil, name, map[string]bool{}, map[string]string{}, map[string]string{}}
}

func (v *vocabulary) has(word string) bool { return v.words[word] }

func (v *vocabulary) add(word string) {
	if v.words[word] {
		return
	}
	key := look(word)
	v.words[word], v.folds[mapText(unicode.ToLower, key)] = true, word
	if _, shared := v.looks[key]; shared {
		word = ""
	}
	v.looks[key] = word
}

// explain says why a word may be missing, as the end of a sentence and a remedy.
func (v *vocabulary) explain(word string) (why, remedy string) {
	if alike := v.looks[look(word)]; alike != "" {
		return fmt.Sprintf(", but %q is: %s", alike, difference(word, alike)), "check.Options.Fix mends it"
	}
	fold := func(s string) string { return v.folds[mapText(unicode.ToLower, look(s))] }
	if other := fold(word); other != "" {
		return fmt.Sprintf(", but %q is", other), "use the same case in both files"
	}
	if other := fold(strings.TrimFunc(word, func(c rune) bool { return unicode.IsPunct(c) && c != '\'' })); other != "" {
		return fmt.Sprintf(", but %q is", other), "remove the punctuation, or add the word as it is written"
	}
	if other := fold(`\` + word); other != "" {
		return fmt.Sprintf(", but %q is", other), "that file has HTK's escapes; convert it with formats.Options.Format = htk-dict"
	}
	if !utf8.ValidString(word) {
		return ", and is not UTF-8", "add it, or convert both files to one encoding with formats.Options.Encoding"
	}
	return "", "add it there or correct it here"
}
