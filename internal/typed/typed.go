// Package typed finds a lexicon's words in a transcript as people type one: with
// capitals, punctuation, curly apostrophes, hyphens and bracketed noises.
package typed

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/formats/transcript"
	"github.com/accentkit/accentkit/internal/pattern"
)

// The words that MFA's dictionaries have for noises.
const (
	Bracketed = "[bracketed]"
	Laughter  = "[laughter]"
)

// Speller looks words up as written first, and then in a normal form.
type Speller struct {
	written map[string]bool
	folded  map[string]string
	noise   string
}

// New returns the speller of a lexicon. A bracketed noise becomes [Bracketed] or else the
// word unknown. If the lexicon has neither, it is left out.
func New(lex *lexicon.Lexicon, unknown string) *Speller {
	s := &Speller{written: map[string]bool{}, folded: map[string]string{}}
	for _, p := range lex.Entries {
		s.written[p.Word] = true
		if key := Fold(p.Word); s.folded[key] == "" || key == p.Word {
			s.folded[key] = p.Word
		}
	}
	for _, word := range []string{unknown, Bracketed} {
		if s.written[word] {
			s.noise = word
		}
	}
	return s
}

var marks = strings.NewReplacer("’", "'", "‘", "'", "‐", "-", "‑", "-", "\u00ad", "", "\u200b", "")

// Fold returns the form in which words are compared: in lower case, and with plain apostrophes and hyphens.
func Fold(word string) string {
	if !utf8.ValidString(word) {
		return word // its encoding is unknown
	}
	return marks.Replace(norm.NFC.String(strings.ToLower(word)))
}

func (s *Speller) find(word string) (string, bool) {
	if s.written[word] || word == "<s>" || word == "</s>" {
		return word, true
	}
	found, ok := s.folded[Fold(word)]
	return found, ok
}

// Spell returns the lexicon's words for some labels. A word that it lacks stays, in its normal form.
func (s *Speller) Spell(labels []transcript.Label) (words []transcript.Label) {
	for rest := s.detach(labels); len(rest) > 0; {
		label, taken := rest[0], 1
		var names []string
		if word, ok := s.find(label.Name); ok {
			names = []string{word}
		} else if text, n := bracketed(rest); n > 0 {
			names, taken = s.noises(text), n
		} else {
			names = s.split(label.Name)
		}
		for _, label.Name = range names {
			words = append(words, label)
		}
		rest = rest[taken:]
	}
	return words
}

// attached matches a token in which a noise touches a word or a punctuation mark. Round
// brackets are not among them, as they mark part of a word there: "(un)happy".
var attached = pattern.Lazy(`^(.+?)([\[{<].*)$|^([\[{<].*?[\]}>])(.*\pL.*)$`)

// detach parts noises from the words that they touch, as in "well,[laughs]".
func (s *Speller) detach(labels []transcript.Label) (parted []transcript.Label) {
	for _, label := range labels {
		m := attached().FindStringSubmatch(label.Name)
		if _, known := s.find(label.Name); known || m == nil || !utf8.ValidString(label.Name) {
			parted = append(parted, label)
			continue
		}
		first, second := label, label
		first.Name, second.Name = m[1]+m[3], m[2]+m[4]
		parted = append(parted, s.detach([]transcript.Label{first, second})...)
	}
	return parted
}

var brackets = map[rune]string{'[': "]", '{': "}", '<': ">", '(': ")", '＜': "＞"}

// bracketed returns the text in brackets with which the labels start, and how many it takes.
func bracketed(labels []transcript.Label) (string, int) {
	opening, _ := utf8.DecodeRuneInString(labels[0].Name)
	closing, ok := brackets[opening]
	for i := 0; ok && i < len(labels); i++ {
		if _, after, found := strings.Cut(labels[i].Name, closing); found {
			if strings.ContainsFunc(after, unicode.IsLetter) { // as in "(un)happy"
				break
			}
			return strings.TrimSuffix(strings.Join(transcript.Names(labels[:i+1]), "_"), after), i + 1
		}
	}
	return "", 0
}

var laughter = pattern.Lazy(`(?i)^.(laugh\w*|lg).$`)

func (s *Speller) noises(text string) []string {
	if word, ok := s.find(text); ok {
		return []string{word}
	} else if s.written[Laughter] && laughter().MatchString(text) {
		return []string{Laughter}
	} else if s.noise != "" {
		return []string{s.noise}
	}
	return nil
}

func isPunctuation(r rune) bool {
	return r != utf8.RuneError && (unicode.IsPunct(r) || unicode.IsSymbol(r) || unicode.IsSpace(r))
}

func isApostrophe(r rune) bool { return r == '\'' || r == '’' || r == '‘' }

// separates is true of the marks that no word has inside it.
func separates(r rune) bool {
	return isPunctuation(r) && !isApostrophe(r) && !strings.ContainsRune("-‐‑/_", r)
}

// split takes as little from a token as leaves words of the lexicon.
func (s *Speller) split(token string) (words []string) {
	bare, quoted := strings.TrimFunc(token, isPunctuation), strings.TrimFunc(token, separates)
	if bare == "" {
		return nil
	}
	forms := []string{token, quoted, strings.TrimRightFunc(quoted, isPunctuation), strings.TrimLeftFunc(quoted, isPunctuation), bare}
	if strings.Contains(token, bare+".") {
		forms = append(forms, bare+".") // an abbreviation before a comma
	}
	for _, form := range forms {
		if word, ok := s.find(form); ok {
			return []string{word}
		}
	}
	if parts := strings.FieldsFunc(strings.ReplaceAll(bare, "--", " "), separates); len(parts) > 1 {
		for _, part := range parts {
			words = append(words, s.split(part)...)
		}
		return words
	}
	bare = Fold(bare)
	if parts := strings.FieldsFunc(bare, func(r rune) bool { return r == '-' || r == '/' }); len(parts) > 1 {
		for _, part := range parts {
			words = append(words, s.split(part)...)
		}
	} else {
		words = s.clitics(bare)
	}
	if slices.ContainsFunc(words, func(w string) bool { return s.written[w] }) {
		return words
	}
	return strings.Fields(bare)
}

// clitics parts a word at an apostrophe, if the lexicon has a clitic such as l' or 's.
func (s *Speller) clitics(word string) []string {
	first, last := strings.Index(word, "'"), strings.LastIndex(word, "'")
	if first < 0 {
		return nil
	}
	if clitic, ok := s.find(word[:first+1]); ok {
		return append([]string{clitic}, s.split(word[first+1:])...)
	} else if clitic, ok := s.find(word[last:]); ok {
		return append(s.split(word[:last]), clitic)
	}
	return nil
}
