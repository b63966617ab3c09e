// Package lexicon reads and writes Kaldi's lexicons. Each line is one pronunciation:
//
//	kaldi-lexicon           word phone...
//	kaldi-lexiconp          word probability phone...
//	kaldi-lexiconp-silprob  word probability after before notBefore phone...
//	kaldi-align-lexicon     word word phone...
//
// There is no quoting. A last field such as #1 is a disambiguation symbol, and
// position marks such as _B stay part of their phones. Every entry needs a phone.
//
// The reader of kaldi-lexicon also takes the next two layouts. Whether a whole
// number before the phones is a probability is decided for the whole file, or by
// the setting "probabilities".
package lexicon

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/internal/pattern"
)

// Layout says which columns come between a word and its phones.
type Layout int

// The layouts of lexicon.txt, lexiconp.txt, lexiconp_silprob.txt and phones/align_lexicon.txt.
const (
	Plain Layout = iota
	Probabilities
	Silences
	Alignment
)

func init() {
	for layout, f := range []formats.Format{
		Plain:         {Name: "kaldi-lexicon", Description: "Kaldi lexicon", Extensions: []string{"lexicon.txt", "lexicon_disambig.txt"}},
		Probabilities: {Name: "kaldi-lexiconp", Description: "Kaldi lexicon with probabilities", Extensions: []string{"lexiconp.txt", "lexiconp_disambig.txt"}},
		Silences:      {Name: "kaldi-lexiconp-silprob", Description: "Kaldi lexicon with silence probabilities", Extensions: []string{"lexiconp_silprob.txt"}},
		Alignment:     {Name: "kaldi-align-lexicon", Description: "Kaldi lexicon for aligning words"},
	} {
		layout := Layout(layout)
		f.Kind = lexicon.DataKind
		f.Settings = slices.Concat(columns.ProbabilitySettings, columns.PhoneSettings, []formats.Setting{
			{Name: "disambiguation", Placeholder: "add|strip", Help: "Add or strip disambiguation symbols (#1, #2 ...) in a Kaldi lexicon that is written."},
		})
		f.Sniff = func(in *formats.Input) formats.Confidence { return sniff(in, layout) }
		f.Read = formats.ReadOne(func(in *formats.Input) (*lexicon.Lexicon, error) { return Read(in, layout) })
		f.Write = columns.WriteLexicon(func(out *formats.Output, l *lexicon.Lexicon) error {
			if layout == Plain && filepath.Base(out.Name) == "lexiconp.txt" {
				return Write(out, l, Probabilities)
			}
			return Write(out, l, layout)
		})
		formats.Register(f)
	}
}

var (
	disambiguation = pattern.Lazy(`^#\d+$`)
	customary      = pattern.Lazy(`^(?i:!sil|<unk>|<sil>|<spoken_noise>|<noise>|\[noise\]|\[laughter\])$`)
)

func layoutOf(rows columns.Rows) Layout {
	switch {
	case rows.All(func(row []string) bool { return len(row) > 2 && row[0] == row[1] }) && rows.Any(func(row []string) bool { return len(row[0]) > 3 }):
		return Alignment
	case rows.Most(columns.HasPauses):
		return Silences
	case rows.Most(func(row []string) bool {
		return columns.Numbers(row) > 0 && (strings.Contains(row[1], ".") || row[1] == "1" && len(rows) > 1)
	}):
		return Probabilities
	}
	return Plain
}

func sniff(in *formats.Input, layout Layout) formats.Confidence {
	rows := columns.Head(in)
	c := columns.Lexicon(in)
	switch {
	case c == formats.No || layoutOf(rows) != layout:
		return formats.No
	case c < formats.Possible:
		return c + 1
	case layout != Plain:
		return formats.Likely + 3
	case rows.Any(func(row []string) bool {
		_, mark := lexicon.CutPosition(row[len(row)-1])
		return mark != "" || customary().MatchString(row[0]) || disambiguation().MatchString(row[len(row)-1])
	}):
		return formats.Likely + 2
	case rows.Any(func(row []string) bool { return len(row) == 1 || row[0] == "<s>" || row[0] == "SENT-START" }):
		return c - 1
	}
	if name := strings.ToLower(filepath.Base(in.Name)); strings.HasSuffix(strings.TrimSuffix(name, ".gz"), ".txt") && !strings.Contains(name, "dict") {
		return c + 1 // it is as much an HTK dictionary, so the name breaks the tie
	}
	return c
}

// Read reads a lexicon.
func Read(in *formats.Input, layout Layout) (*lexicon.Lexicon, error) {
	l := &lexicon.Lexicon{}
	lines := in.Lines()
	for lines.Next() {
		row := lines.Fields()
		if layout == Alignment && len(row) > 1 {
			row = slices.Delete(row, 1, 2)
		}
		if need := map[Layout]int{Probabilities: 1, Silences: 4}[layout]; len(row) > 1 && columns.Numbers(row) < need {
			at := 1 + columns.Numbers(row)
			return nil, lines.Field(at).Errorf("found %.40q, expected a probability for %q and then its phones", row[at], row[0])
		}
		if layout == Silences && len(row) > 2 {
			v, _ := formats.ParseNumber(row[2])
			row[2] = columns.Decimal(v) // so that it is not taken for a phone
		}
		p, err := columns.ParseEntry(lines, row)
		if err != nil {
			return nil, err
		}
		if layout == Alignment && lines.Fields()[1] != p.Word {
			p.Output, p.HasOutput = lines.Fields()[1], true
		}
		if n := len(p.Phones) - 1; n > 0 && p.Phones[n][0] == '#' && disambiguation().MatchString(p.Phones[n]) {
			p.Phones, p.Disambiguation = p.Phones[:n], p.Phones[n]
		}
		l.Entries = append(l.Entries, p)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if layout != Plain && in.Options.Settings["probabilities"] == "" {
		in.Options = in.Options.With("probabilities", map[bool]string{true: "no", false: "yes"}[layout == Alignment])
	}
	if err := columns.TakeProbabilities(in, l.Entries); err != nil {
		return nil, err
	}
	return l, nil
}

// Reserved reports whether Kaldi's scripts refuse a word in a dictionary directory.
func Reserved(word string) bool {
	return word == "<s>" || word == "</s>" || word == "<eps>" || word == "#0"
}

// Write writes a lexicon in the order of its entries.
func Write(out *formats.Output, l *lexicon.Lexicon, layout Layout) error {
	symbols, err := columns.AddOrStrip(out.Options, "disambiguation")
	if err != nil {
		return err
	}
	if symbols == "add" {
		l = l.Clone()
		l.Disambiguate()
	}
	columns.LexiconLosses(out, l, columns.Disambiguation|
		map[Layout]columns.Holds{Probabilities: columns.Probabilities, Silences: columns.Probabilities | columns.Pauses, Alignment: columns.Outputs}[layout])
	warned := layout == Alignment
	for i := range l.Entries {
		p := &l.Entries[i]
		if !columns.Pronounced(out, p) {
			continue
		}
		if Reserved(p.Word) && !warned {
			warned = true
			out.Options.Warnf(formats.Position{File: out.Name}, "reserved-word",
				"kept the word %s, which Kaldi's prepare_lang.sh refuses; --to kaldi-dict-dir writes a directory that it accepts", p.Word)
		}
		row := []string{p.Word}
		switch {
		case layout == Probabilities:
			row = append(row, columns.Decimal(p.Weight()))
		case layout == Silences:
			row = append(append(row, columns.Decimal(p.Weight())), columns.PauseFields(p.Silence)...)
		case layout == Alignment && p.Symbol() == "":
			row = append(row, "<eps>")
		case layout == Alignment:
			row = append(row, p.Symbol())
		}
		row = append(row, p.Phones...)
		if p.Disambiguation != "" && symbols != "strip" {
			row = append(row, p.Disambiguation)
		}
		columns.WriteRow(out, row...)
	}
	return nil
}
