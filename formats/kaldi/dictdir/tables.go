package dictdir

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
	"github.com/accentkit/accentkit/formats/lexicon"
)

// Table is the rows of one of a directory's small files.
type Table struct {
	Rows [][]string
}

// The tables, each a kind of data of its own.
type (
	// PhoneSets has a set of phones in each row.
	PhoneSets struct{ Table }
	// Roots has in each row two keywords and the phones that share a tree root.
	Roots struct{ Table }
	// Boundaries has in each row a phone and its place in a word.
	Boundaries struct{ Table }
	// SentenceSilence has in each row a name and a figure for pauses.
	SentenceSilence struct{ Table }
)

// DataKind implements [formats.Item].
func (*PhoneSets) DataKind() formats.Kind { return "phone-sets" }

// DataKind implements [formats.Item].
func (*Roots) DataKind() formats.Kind { return "tree-roots" }

// DataKind implements [formats.Item].
func (*Boundaries) DataKind() formats.Kind { return "word-boundaries" }

// DataKind implements [formats.Item].
func (*SentenceSilence) DataKind() formats.Kind { return "sentence-silence" }

// PhoneNames returns the phones of all the sets.
func (s *PhoneSets) PhoneNames() []string { return slices.Concat(s.Rows...) }

func (t *Table) table() *Table { return t }

type tabular interface {
	formats.Item
	table() *Table
}

// Summarise implements [formats.Summariser].
func (t *Table) Summarise(s *formats.Summary) { s.Add("rows", float64(len(t.Rows))) }

// Compare implements [formats.Comparer]. The order of rows is no difference.
func (t *Table) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(tabular)
	if !ok {
		c.Differ("a table against %s data", other.DataKind())
		return
	}
	surplus := map[string]int{}
	for _, row := range t.Rows {
		surplus[strings.Join(row, " ")]++
	}
	for _, row := range o.table().Rows {
		surplus[strings.Join(row, " ")]--
	}
	for _, row := range slices.Concat(t.Rows, o.table().Rows) {
		if text := strings.Join(row, " "); surplus[text] > 0 {
			c.Differ("%q is only in the first", text)
		} else if surplus[text] < 0 {
			c.Differ("%q is only in the second", text)
		}
	}
}

// rule says what the rows of a table must be.
type rule struct {
	expected string
	fits     func(row []string) bool
}

func oneOf(field string, choices ...string) bool { return slices.Contains(choices, field) }

func init() {
	register(formats.Format{Name: "kaldi-phone-sets", Description: "Kaldi lists of phones (nonsilence_phones.txt, extra_questions.txt)", Sniff: sniffSets},
		func(t Table) *PhoneSets { return &PhoneSets{t} }, nil)
	register(formats.Format{Name: "kaldi-roots", Description: "Kaldi tree roots (roots.txt)"},
		func(t Table) *Roots { return &Roots{t} },
		&rule{"shared or not-shared, split or not-split, and phones", func(row []string) bool {
			return len(row) > 2 && oneOf(row[0], "shared", "not-shared") && oneOf(row[1], "split", "not-split")
		}})
	register(formats.Format{Name: "kaldi-word-boundary", Description: "Kaldi places of phones in words (word_boundary.txt)"},
		func(t Table) *Boundaries { return &Boundaries{t} },
		&rule{"a phone and begin, end, internal, singleton or nonword", func(row []string) bool {
			return len(row) == 2 && oneOf(row[1], "begin", "end", "internal", "singleton", "nonword")
		}})
	register(formats.Format{Name: "kaldi-silprob", Description: "Kaldi silence probabilities at sentence ends (silprob.txt)"},
		func(t Table) *SentenceSilence { return &SentenceSilence{t} },
		&rule{"<s>, </s>_s, </s>_n or overall, and a number", func(row []string) bool {
			return len(row) == 2 && oneOf(row[0], "<s>", "</s>_s", "</s>_n", "overall") && columns.IsNumber(row[1])
		}})
}

func register[T tabular](f formats.Format, wrap func(Table) T, r *rule) {
	f.Kind = wrap(Table{}).DataKind()
	if r != nil {
		f.Sniff = func(in *formats.Input) formats.Confidence {
			if columns.Head(in).Most(r.fits) {
				return formats.Likely + 35
			}
			return formats.No
		}
	}
	f.Read = formats.ReadOne(func(in *formats.Input) (T, error) {
		t, err := readTable(in, r)
		return wrap(t), err
	})
	f.Write = formats.WriteOne(func(out *formats.Output, t T) error {
		for _, row := range t.table().Rows {
			columns.WriteRow(out, row...)
		}
		return nil
	})
	formats.Register(f)
}

func readTable(in *formats.Input, r *rule) (Table, error) {
	var t Table
	lines := in.Lines()
	for lines.Next() {
		row := lines.Fields()
		if r != nil && !r.fits(row) {
			return t, lines.Errorf("found %.40q, expected %s", lines.Text(), r.expected)
		}
		t.Rows = append(t.Rows, row)
	}
	return t, lines.Err()
}

// basePhone removes the marks of position, stress and tone.
func basePhone(phone string) string {
	phone, _ = lexicon.CutPosition(phone)
	phone, _ = lexicon.CutStress(strings.TrimLeft(phone, `"%ˈˌ`))
	return strings.TrimSuffix(phone, "_")
}

func sniffSets(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	if !in.Whole() || len(rows) == 1000 {
		return formats.No
	}
	var phones columns.Rows
	for _, row := range rows {
		for _, phone := range row {
			phones = append(phones, []string{phone})
		}
	}
	short := func(p []string) bool { return utf8.RuneCountInString(basePhone(p[0])) <= 4 }
	if rows.Foreign() || phones.Share(short) < 0.9 || phones.Most(func(p []string) bool { return columns.IsNumber(p[0]) }) {
		return formats.No
	}
	distinct := func(row []string) bool { return len(slices.Compact(slices.Sorted(slices.Values(row)))) == len(row) }
	variants := func(row []string) bool {
		return len(row) > 1 && basePhone(row[len(row)-2]) == basePhone(row[len(row)-1])
	}
	unique, wide := phones.Distinct(0) == 1, rows.Share(func(row []string) bool { return len(row) > 1 })
	switch {
	case phones.All(func(p []string) bool { return isPause(p[0]) }) && unique && (len(rows) > 1 || wide == 0),
		unique && wide > 0 && rows.Share(variants) > 0.75*wide,
		rows.All(distinct) && len(rows) > 1 && len(rows) < 100 && rows.Share(func(row []string) bool { return len(row) > 9 }) > 0.3 && (rows.Distinct(0) < 1 || !rows.Keyed()),
		// HTK writes its own lists with octal escapes.
		unique && wide == 0 && len(rows) < 200 && rows.Share(func(row []string) bool { return row[0][0] > 0x7f }) > 0.5:
		return formats.Likely + 9
	case unique && wide == 0:
		return formats.Possible - 2
	}
	return 2
}
