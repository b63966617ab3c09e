package columns

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// ProbabilitySettings are the settings that [TakeProbabilities] reads.
var ProbabilitySettings = []formats.Setting{
	{Name: "probabilities", Placeholder: "yes|no", Help: "Say whether a number before the phones of a lexicon is a probability."},
	{Name: "hmmlist", Placeholder: "FILE", Help: "The list of the model's phones."},
}

// TakeProbabilities moves each entry's probability out of its phones. Whether a
// whole number such as "1" is a probability or a phone is decided once for the file.
func TakeProbabilities(in *formats.Input, entries []lexicon.Pronunciation) error {
	var whole bool
	switch answer := in.Options.Settings["probabilities"]; answer {
	case "no", "false":
		return nil
	case "yes", "true":
		whole = true
	case "":
		var err error
		if whole, err = wholeNumbersAreProbabilities(in, entries); err != nil {
			return err
		}
	default:
		return fmt.Errorf("--probabilities: found %q, expected yes or no", answer)
	}
	for i := range entries {
		p := &entries[i]
		if len(p.Phones) == 0 {
			continue
		}
		v, ok := formats.ParseNumber(p.Phones[0])
		if !ok || !isFraction(p.Phones[0]) && (!whole || len(p.Phones) == 1) {
			continue
		}
		if v <= 0 || v > 1.0001 {
			return formats.Position{File: in.Name, Line: p.Line, Column: len(p.Word) + 2}.Errorf(
				"found the probability %s for %q, expected one above 0 and up to 1; if it is a phone, pass --probabilities no", p.Phones[0], p.Word)
		}
		p.Probability, p.Phones = v, p.Phones[1:]
	}
	return nil
}

// isFraction reports whether a number is spelt as no phone is.
func isFraction(s string) bool {
	return strings.Contains(strings.TrimSuffix(s, "."), ".") || strings.Contains(strings.ToLower(s), "e-")
}

func wholeNumbersAreProbabilities(in *formats.Input, entries []lexicon.Pronunciation) (bool, error) {
	var one *lexicon.Pronunciation
	var fractions, others, plain int
	inside := false
	for i := range entries {
		p := &entries[i]
		if len(p.Phones) == 0 {
			continue
		}
		switch v, ok := formats.ParseNumber(p.Phones[0]); {
		case !ok:
			plain++
		case isFraction(p.Phones[0]):
			fractions++
		case v != 1 || len(p.Phones) == 1:
			others++
		case one == nil:
			one = p
		}
		inside = inside || slices.Contains(p.Phones[1:], "1")
	}
	switch {
	case plain == 0 && fractions > others:
		return true, nil
	case one == nil || others > 0:
		return false, nil
	case plain == 0 && len(entries) > 1:
		return true, nil
	case inside:
		return false, nil
	}
	if path := in.Options.Settings["hmmlist"]; path != "" {
		listed, err := lists(path, one.Phones[0], in.Options.Companion())
		return !listed, err
	}
	at := formats.Position{File: in.Name, Line: one.Line, Column: len(one.Word) + 2}
	switch {
	case fractions > 0:
		return true, nil
	case plain == 0:
		return false, at.Errorf("%q after %q may be a probability or a phone; settle it with --probabilities yes or --probabilities no", one.Phones[0], one.Word)
	}
	in.Options.Warnf(at, "ambiguous", "took %q after %q for a phone, since no other line has a probability; settle it with --probabilities yes or --probabilities no", one.Phones[0], one.Word)
	return false, nil
}

// lists reports whether a model list has the phone, with or without context.
func lists(path, phone string, opts formats.Options) (bool, error) {
	in, err := formats.Open(path, opts)
	if err != nil {
		return false, err
	}
	defer in.Close()
	lines := in.Lines()
	for lines.Next() {
		if slices.Contains(strings.FieldsFunc(lines.Fields()[0], func(c rune) bool { return c == '-' || c == '+' || c == '"' }), phone) {
			return true, nil
		}
	}
	return false, lines.Err()
}

// Decimal spells a number exactly, and always with a point, so that it cannot
// be taken for a phone.
func Decimal(v float64) string {
	s := strconv.FormatFloat(v, 'f', -1, 64)
	if !strings.Contains(s, ".") {
		s += ".0"
	}
	return s
}
