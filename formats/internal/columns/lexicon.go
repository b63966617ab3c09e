package columns

import (
	"fmt"
	"iter"
	"slices"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// PhoneSettings are the settings that [WriteLexicon] applies.
var PhoneSettings = []formats.Setting{
	{Name: "positions", Placeholder: "add|strip", Help: "Add or strip Kaldi's word-position marks (_B, _I, _E, _S) in a lexicon that is written."},
	{Name: "strip-stress", Help: "Strip stress and tone digits from the phones of a lexicon that is written."},
}

// WriteLexicon adapts a writer of lexicons to [formats.Format], and applies [PhoneSettings].
func WriteLexicon(write func(*formats.Output, *lexicon.Lexicon) error) func(*formats.Output, iter.Seq2[formats.Item, error]) error {
	return formats.WriteOne(func(out *formats.Output, l *lexicon.Lexicon) error {
		positions, err := AddOrStrip(out.Options, "positions")
		if err != nil {
			return err
		}
		stress := out.Options.Switch("strip-stress")
		if positions == "" && !stress {
			return write(out, l)
		}
		l = l.Clone()
		for i := range l.Entries {
			p := &l.Entries[i]
			for j, phone := range p.Phones {
				base, mark := lexicon.CutPosition(phone)
				if stress {
					base, _ = lexicon.CutStress(base)
				}
				if positions != "" {
					mark = ""
				}
				p.Phones[j] = base + mark
			}
			if positions == "add" {
				p.Phones = lexicon.Positioned(p.Phones)
			}
		}
		if stress && l.Inventory != nil {
			out.Dropped("the phone lists and questions, which name stressed phones")
			l.Inventory = nil
		}
		if stress && len(l.Deduplicate()) > 0 {
			out.Dropped("pronunciations that are the same without stress")
		}
		return write(out, l)
	})
}

// AddOrStrip returns a setting that may be "add", "strip" or unset.
func AddOrStrip(opts formats.Options, name string) (string, error) {
	value := opts.Settings[name]
	if value != "" && value != "add" && value != "strip" {
		return "", fmt.Errorf("--%s: found %q, expected add or strip", name, value)
	}
	return value, nil
}

// Numbers counts the numbers that follow a row's word and leave it a phone.
func Numbers(row []string) int {
	n := 0
	for n+2 < len(row) && IsNumber(row[n+1]) {
		n++
	}
	return n
}

// HasPauses reports whether a row has a probability and three silence figures.
// Three whole numbers there are phones.
func HasPauses(row []string) bool {
	return Numbers(row) >= 4 && slices.ContainsFunc(row[2:5], isFraction)
}

// ParseEntry reads a word with its phones, and its silence figures if it has
// them. Its probability stays among the phones, for [TakeProbabilities].
func ParseEntry(lines *formats.Lines, row []string) (lexicon.Pronunciation, error) {
	p := lexicon.Pronunciation{Word: row[0], Phones: row[1:], Line: lines.Number()}
	if len(row) == 1 || len(row) == 2 && IsNumber(row[1]) && isFraction(row[1]) {
		return p, lines.Field(len(row)).Errorf("%q has no phones; add them or remove the line", row[0])
	}
	if !HasPauses(row) {
		return p, nil
	}
	var v [4]float64
	for i := range v {
		if v[i], _ = formats.ParseNumber(row[1+i]); v[i] < 0 || i == 1 && v[i] > 1 {
			return p, lines.Field(1+i).Errorf("the figure %s for %q is out of range", row[1+i], row[0])
		}
	}
	p.Silence = &lexicon.Silence{After: v[1], Before: v[2], NotBefore: v[3]}
	p.Phones = append([]string{Decimal(v[0])}, row[5:]...)
	return p, nil
}

// PauseFields spells silence figures; those of an entry that has none are neutral.
func PauseFields(s *lexicon.Silence) []string {
	if s == nil {
		return []string{"0.5", "1.0", "1.0"}
	}
	return []string{Decimal(s.After), Decimal(s.Before), Decimal(s.NotBefore)}
}

// Pronounced reports whether an entry has phones, and says that it is dropped if not.
func Pronounced(out *formats.Output, p *lexicon.Pronunciation) bool {
	if len(p.Phones) == 0 {
		out.Dropped("words without phones, such as " + fmt.Sprintf("%q", p.Word))
	}
	return len(p.Phones) > 0
}
