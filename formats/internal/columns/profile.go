// Package columns serves the formats that are plain rows of fields: it tells
// them apart, and holds the rules that they share.
package columns

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Rows is the first rows of an input; none is empty.
type Rows [][]string

// Head returns the first rows of an input.
func Head(in *formats.Input) Rows { return in.HeadFields() }

// Share returns the fraction of rows that pass a test, or 0 if there are none.
func (r Rows) Share(test func(row []string) bool) float64 {
	n := 0
	for _, row := range r {
		if test(row) {
			n++
		}
	}
	return float64(n) / float64(max(len(r), 1))
}

// All reports whether there are rows and each passes a test.
func (r Rows) All(test func(row []string) bool) bool { return r.Share(test) == 1 }

// Most reports whether over three quarters of the rows pass a test. Sniffers
// use it so that a damaged line gets its own error from the right reader.
func (r Rows) Most(test func(row []string) bool) bool { return r.Share(test) > 0.75 }

// Any reports whether some row passes a test.
func (r Rows) Any(test func(row []string) bool) bool { return slices.ContainsFunc(r, test) }

// Distinct returns the number of different values in a column, over the number of rows.
func (r Rows) Distinct(column int) float64 {
	seen := make(map[string]bool, len(r))
	for _, row := range r {
		if column < len(row) {
			seen[row[column]] = true
		}
	}
	return float64(len(seen)) / float64(max(len(r), 1))
}

// IsNumber reports whether s is a finite decimal number.
func IsNumber(s string) bool {
	_, ok := formats.ParseNumber(s)
	return ok
}

// IsCount reports whether s is a whole number that is not negative.
func IsCount(s string) bool {
	_, err := strconv.ParseUint(s, 10, 63)
	return err == nil
}

// Foreign reports whether the rows show the syntax of a richer format, or are
// not text at all.
func (r Rows) Foreign() bool {
	if len(r) == 0 || strings.EqualFold(r[0][0], "#!MLF!#") || json().MatchString(strings.Join(r[0][:min(len(r[0]), 3)], "")) {
		return true
	}
	control := func(c rune) bool { return c < ' ' && c != '\f' && c != 0x1a }
	return r[:min(len(r), 30)].Share(func(row []string) bool {
		return slices.ContainsFunc(row, func(f string) bool { return strings.ContainsFunc(f, control) })
	}) > 0.1
}

var (
	notOfKey = pattern.Lazy(`\\[0-3][0-7][0-7]|\(\d+\)$`)
	json     = pattern.Lazy(`^\[?\{($|"[^"]*":)`)
	toned    = pattern.Lazy(`^([A-Za-z:]+[1-6])+$`)
)

const digits = "0123456789"

// Keyed reports whether the rows start with utterance names rather than words.
func (r Rows) Keyed() bool {
	if r.Distinct(0) < 0.6 || r.Most(func(row []string) bool { return len(row) > 2 && Bracketed(row[1]) && !strings.HasPrefix(row[0], "u") }) {
		return false
	}
	numbered := r.Most(func(row []string) bool {
		return strings.ContainsAny(row[0], digits) && (!strings.ContainsAny(row[0], `\(`) || strings.ContainsAny(notOfKey().ReplaceAllString(row[0], ""), digits))
	})
	if numbered {
		// Words with tone digits start as their phones do, as in "ni3 n i3"; digits are spelt out.
		return r.Share(func(row []string) bool {
			return alliterates(row) && row[1] != "sil" && toned().MatchString(row[0]) ||
				len(row) > 2 && len(row[0]) == 1 && !slices.ContainsFunc(row[1:], func(f string) bool { return len(f) > 3 || len(f) > 2 && !strings.ContainsAny(f, digits) })
		}) <= 0.5
	}
	named := func(row []string) bool { return strings.HasPrefix(row[0], "utt") || strings.HasPrefix(row[0], "spk") }
	return r.Distinct(0) == 1 && r.Share(alliterates) < 0.4 && (r.All(named) && !r.Any(func(row []string) bool { return strings.HasPrefix(row[0], "utter") }) || r.wordy() && !r.prose())
}

// prose reports whether nothing sets the first field apart from running text.
func (r Rows) prose() bool {
	return !r.Any(func(row []string) bool { return strings.ContainsAny(row[0], "-_") }) &&
		(len(r) == 1 || r.Share(func(row []string) bool { return strings.HasSuffix(row[len(row)-1], ".") }) > 0.3)
}

func alliterates(row []string) bool {
	if len(row) < 2 {
		return false
	}
	a, _ := utf8.DecodeRuneInString(row[0])
	b, _ := utf8.DecodeRuneInString(row[1])
	return unicode.ToLower(a) == unicode.ToLower(b)
}

// wordy reports whether the fields after the first look like words rather than
// phones. After a word in another script they are taken for syllables.
func (r Rows) wordy() bool {
	long, all := 0, 0
	for _, row := range r {
		for _, f := range row[1:] {
			if all++; len(f) < 3 || len(row) < 3 || row[0][0] > 0x7f || row[0][0] == '\\' || f == "sil" || f == "spn" || strings.ContainsAny(f, "-+_[:^;"+digits) {
				continue
			}
			long += min(max(utf8.RuneCountInString(f)-2, 0), 2)
		}
	}
	return 10*long > 6*all
}

func isMarkup(f string) bool {
	name, _, assigned := strings.Cut(f, "=")
	return len(f) == 1 && strings.Contains("{}|()[]=", f) || len(f) == 2 && f[0] == '~' || strings.HasSuffix(f, ";") || assigned && len(name) < len(f)-1 && name != ""
}

// Bracketed reports whether a field is like an HTK output symbol.
func Bracketed(f string) bool { return len(f) > 1 && f[0] == '[' && f[len(f)-1] == ']' }

// marked reports whether many rows hold numbers or punctuation after their first field.
func (r Rows) marked() bool {
	return r.Share(func(row []string) bool {
		return slices.ContainsFunc(row, isMarkup) ||
			len(row) > 1 && !slices.ContainsFunc(row[1:], func(f string) bool { return !IsNumber(f) })
	}) > 0.5
}
