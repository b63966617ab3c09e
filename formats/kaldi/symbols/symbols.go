// Package symbols reads and writes the symbol tables of Kaldi and OpenFst, such
// as words.txt and phones.txt: "kaldi-symbols".
//
// Each line is a symbol and its number. No symbol or number may occur twice.
// Number 0 is, by custom, <eps>.
package symbols

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/internal/columns"
)

// DataKind is the kind of data of a [Table].
const DataKind formats.Kind = "symbols"

// Epsilon is the symbol for nothing.
const Epsilon = "<eps>"

func init() {
	formats.Register(formats.Format{
		Name: "kaldi-symbols", Kind: DataKind, Description: "Kaldi symbol table (words.txt, phones.txt)",
		Extensions: []string{".syms"},
		Sniff:      sniff, Read: formats.ReadOne(Read), Write: formats.WriteOne(Write),
	})
}

// Table maps symbols to numbers and back. The zero value is empty.
type Table struct {
	ids   map[string]int
	names map[int]string
	order []int
	next  int
}

// New returns a table that holds [Epsilon] and then the given symbols.
func New(names ...string) *Table {
	t := &Table{}
	t.Add(Epsilon)
	for _, name := range names {
		t.Add(name)
	}
	return t
}

// DataKind implements [formats.Item].
func (*Table) DataKind() formats.Kind { return DataKind }

// Len returns the number of symbols.
func (t *Table) Len() int { return len(t.order) }

// ID returns a symbol's number.
func (t *Table) ID(name string) (int, bool) {
	id, ok := t.ids[name]
	return id, ok
}

// Name returns a number's symbol.
func (t *Table) Name(id int) (string, bool) {
	name, ok := t.names[id]
	return name, ok
}

// Add returns a symbol's number; a new symbol gets the one after the highest.
func (t *Table) Add(name string) int {
	if _, ok := t.ids[name]; !ok {
		t.put(name, t.next)
	}
	return t.ids[name]
}

// Set gives a symbol a number. It fails if either is already used otherwise.
func (t *Table) Set(name string, id int) error {
	if old, ok := t.ids[name]; ok {
		if old == id {
			return nil
		}
		return fmt.Errorf("%q has the numbers %d and %d; remove one", name, old, id)
	}
	if old, ok := t.names[id]; ok {
		return fmt.Errorf("%q and %q both have the number %d; renumber one", old, name, id)
	}
	t.put(name, id)
	return nil
}

func (t *Table) put(name string, id int) {
	if t.ids == nil {
		t.ids, t.names = map[string]int{}, map[int]string{}
	}
	t.ids[name], t.names[id] = id, name
	t.order, t.next = append(t.order, id), max(t.next, id+1)
}

// All yields the numbers and symbols in the order in which they were added.
func (t *Table) All() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for _, id := range t.order {
			if !yield(id, t.names[id]) {
				return
			}
		}
	}
}

// Symbols returns the symbols in the order in which they were added.
func (t *Table) Symbols() []string {
	names := make([]string, 0, t.Len())
	for _, name := range t.All() {
		names = append(names, name)
	}
	return names
}

// Spell replaces fields by their symbols if all of them are numbers and the
// table is not nil. On an error it returns the index of the field at fault.
func (t *Table) Spell(fields []string) (int, error) {
	if t == nil || slices.ContainsFunc(fields, func(f string) bool { return !columns.IsCount(f) }) {
		return 0, nil
	}
	for i, f := range fields {
		id, _ := strconv.Atoi(f)
		name, ok := t.Name(id)
		if !ok {
			return i, fmt.Errorf("the symbol table has no number %s; pass the table that the file was made with", f)
		}
		fields[i] = name
	}
	return 0, nil
}

// Summarise implements [formats.Summariser].
func (t *Table) Summarise(s *formats.Summary) {
	s.Add("symbols", float64(t.Len()))
	s.Add("highest_number", float64(max(t.next-1, 0)))
}

// Compare implements [formats.Comparer].
func (t *Table) Compare(other formats.Item, c *formats.Comparison) {
	o, ok := other.(*Table)
	if !ok {
		c.Differ("a symbol table against %s data", other.DataKind())
		return
	}
	for id, name := range t.All() {
		if theirs, ok := o.ID(name); !ok {
			c.Differ("%q is only in the first", name)
		} else if theirs != id {
			c.Differ("%q: %d against %d", name, id, theirs)
		}
	}
	for _, name := range o.All() {
		if _, ok := t.ID(name); !ok {
			c.Differ("%q is only in the second", name)
		}
	}
}

// Check implements [formats.Checker].
func (t *Table) Check(report func(formats.Problem)) {
	if name, ok := t.Name(0); ok && name != Epsilon {
		report(formats.Problem{Severity: formats.Warning, Code: "epsilon",
			Message: fmt.Sprintf("%q has the number 0, which Kaldi takes for no symbol", name), Remedy: "give 0 to " + Epsilon})
	}
}

func sniff(in *formats.Input) formats.Confidence {
	rows := columns.Head(in)
	if rows.Foreign() || !rows.Most(func(row []string) bool { return len(row) == 2 && columns.IsCount(row[1]) }) {
		return formats.No
	}
	switch {
	case rows.Any(func(row []string) bool { return row[0] == Epsilon }):
		return formats.Likely + 30
	case rows.Distinct(1) == 1 && rows.Distinct(0) == 1 && len(rows) > 1 &&
		rows.All(func(row []string) bool { return len(row) == 2 && (row[1] == "0" || row[1][0] != '0') }):
		if rows.Keyed() {
			return formats.Possible
		}
		return formats.Likely - 2
	}
	return formats.Possible - 10
}

// WordsSetting returns the setting that names the word symbol table.
func WordsSetting() formats.Setting {
	return formats.Setting{Name: "words", Placeholder: "FILE", Help: "Kaldi's word symbol table, words.txt."}
}

// PhonesSetting returns the setting that names the phone symbol table.
func PhonesSetting() formats.Setting {
	return formats.Setting{Name: "phones", Placeholder: "FILE", Help: "Kaldi's phone symbol table, phones.txt."}
}

// FromSetting loads the table that a setting names. It is nil if that is unset.
func FromSetting(opts formats.Options, setting string) (*Table, error) {
	if opts.Settings[setting] == "" {
		return nil, nil
	}
	return Load(opts.Settings[setting], opts)
}

// Load reads the table at path.
func Load(path string, opts formats.Options) (*Table, error) {
	in, err := formats.Open(path, opts.Companion())
	if err != nil {
		return nil, err
	}
	defer in.Close()
	return Read(in)
}

// Read reads a table.
func Read(in *formats.Input) (*Table, error) {
	t := &Table{}
	lines := in.Lines()
	for lines.Next() {
		fields := lines.Fields()
		if len(fields) != 2 {
			return nil, lines.Field(min(len(fields), 2)).Errorf("found %d fields, expected a symbol and its number", len(fields))
		}
		id, err := strconv.Atoi(fields[1])
		if err != nil || id < 0 || id >= math.MaxInt32 {
			return nil, lines.Field(1).Errorf("found %.40q, expected the number of %q", fields[1], fields[0])
		}
		if err := t.Set(fields[0], id); err != nil {
			return nil, lines.Errorf("%w", err)
		}
	}
	return t, lines.Err()
}

// Write writes a table.
func Write(out *formats.Output, t *Table) error {
	for id, name := range t.All() {
		columns.WriteRow(out, name, strconv.Itoa(id))
	}
	return nil
}
