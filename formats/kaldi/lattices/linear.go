package lattices

import (
	"bytes"
	"errors"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
	"github.com/accentkit/accentkit/formats/nbest"
)

// The four tables.
const (
	wordsTable = iota
	alignmentsTable
	graphTable
	acousticTable
)

// linearTables gives for each table its setting, and the names that recipes
// give it, ours first.
var linearTables = [4]struct {
	setting string
	names   []string
}{
	wordsTable:      {"", []string{"words", "tra", "trans", "text", "words_text"}},
	alignmentsTable: {"alignments", []string{"ali"}},
	graphTable:      {"lm-costs", []string{"lm_cost", "lmwt", "lmscore", "lm_score", "lmcost", "lm"}},
	acousticTable:   {"acoustic-costs", []string{"ac_cost", "acwt", "acscore", "ac_score", "accost", "ac"}},
}

// findTables finds the tables in a folder by any part of their names, as in "1.ali".
func findTables(dir string) (paths [4]string) {
	files, _ := os.ReadDir(dir)
	for i, t := range linearTables {
		for _, name := range slices.Backward(t.names) {
			for _, f := range slices.Backward(files) {
				if f.Name() == name || !f.IsDir() && f.Name() != wordTableName && slices.Contains(strings.Split(f.Name(), "."), name) {
					if paths[i] = filepath.Join(dir, f.Name()); f.Name() == name {
						break
					}
				}
			}
		}
	}
	return paths
}

// wordTableName is where a folder gets a new symbol table.
const wordTableName = "symbols.txt"

func sniffLinearFolder(in *formats.Input) formats.Confidence {
	if paths := findTables(in.Name); paths[wordsTable] != "" && paths[graphTable] != "" && paths[acousticTable] != "" {
		return formats.Certain
	}
	return formats.No
}

// sniffLinear goes by the settings, since a table of words alone is a transcript.
func sniffLinear(in *formats.Input) formats.Confidence {
	if in.Options.Settings["lm-costs"] == "" && in.Options.Settings["acoustic-costs"] == "" {
		return formats.No
	}
	return table.Sniff(in, func([]byte) formats.Confidence { return formats.Certain - 8 })
}

// row is an entry of any of the tables.
type row struct {
	key   string
	at    formats.Position
	words []string
	ids   []int32
	cost  float64
}

// companion looks keys up in a table that is usually in the same order.
type companion struct {
	name  string
	next  func() (row, error, bool)
	ahead map[string]row
}

func (c *companion) find(key string) (row, error) {
	if r, ok := c.ahead[key]; ok || c.next == nil {
		delete(c.ahead, key)
		return r, nil
	}
	for {
		r, err, ok := c.next()
		if !ok {
			return r, formats.Position{File: c.name}.Errorf("there is no entry for %q; the tables must come from one run of nbest-to-linear", key)
		} else if err != nil || r.key == key {
			return r, err
		}
		c.ahead[r.key] = r
	}
}

func readRows(path string, opts formats.Options, object func(string, *table.Decoder) row) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		in, err := formats.Open(path, opts.Companion())
		if err != nil {
			yield(row{}, err)
			return
		}
		defer in.Close()
		table.Read(in, object)(yield)
	}
}

func (w *wordReader) row(key string, d *table.Decoder) row {
	r := row{key: key, at: d.Position()}
	if d.Binary {
		for _, id := range d.Ints() {
			r.words = append(r.words, w.name(id, d))
		}
		return r
	}
	line, _ := d.Line()
	r.words = formats.Fields(string(bytes.TrimSpace(line)))
	w.spell(r.words, d)
	return r
}

// ReadLinear yields the lists of a folder of tables, or of a table of words and
// those that the settings name. Tables that are not given count as zero.
func ReadLinear(in *formats.Input) iter.Seq2[*nbest.List, error] {
	return gather(in, func(yield func(entry, error) bool) {
		r, err := newReader(in)
		if err != nil {
			yield(entry{}, err)
			return
		}
		var paths [4]string
		rows := table.Read(in, r.words.row)
		if in.IsDir() {
			if paths = findTables(in.Name); paths[wordsTable] == "" {
				yield(entry{}, in.Errorf("the folder has no table named words"))
				return
			}
			rows = readRows(paths[wordsTable], in.Options, r.words.row)
		}
		var others [4]companion
		for i := alignmentsTable; i < len(others); i++ {
			if given := in.Options.Settings[linearTables[i].setting]; given != "" {
				paths[i] = given
			} else if paths[i] == "" {
				continue
			}
			next, stop := iter.Pull2(readRows(paths[i], in.Options, func(key string, d *table.Decoder) row {
				if i == alignmentsTable {
					return row{key: key, ids: d.Ints()}
				}
				return row{key: key, cost: d.Float()}
			}))
			defer stop()
			others[i] = companion{paths[i], next, map[string]row{}}
		}
		for words, err := range rows {
			var e entry
			if err == nil {
				e, err = r.linearEntry(words, &others)
			}
			if !yield(e, err) || err != nil {
				return
			}
		}
	})
}

func (r *reader) linearEntry(words row, others *[4]companion) (entry, error) {
	var rows [4]row
	for i := alignmentsTable; i < len(rows); i++ {
		var err error
		if rows[i], err = others[i].find(words.key); err != nil {
			return entry{}, err
		}
	}
	// The frames and costs belong to no one word.
	ids := rows[alignmentsTable].ids
	h := nbest.Hypothesis{Words: []nbest.Word{{Start: -1, End: -1, Transitions: ids, Language: 0 - rows[graphTable].cost, Acoustic: 0 - rows[acousticTable].cost}}}
	for _, name := range words.words {
		h.Words = append(h.Words, nbest.Word{Name: name, Start: -1, End: -1})
	}
	l := (&nbest.List{Name: words.key, Hypotheses: []nbest.Hypothesis{h}, AcousticScale: 1, LanguageScale: 1, PronunciationScale: 1}).Lattice()
	l.KaldiText, l.LooseTimes = true, r.aligner != nil && len(ids) > 0
	l, err := r.complete(l)
	var path lattice.Path
	if err == nil {
		path, err = onlyPath(l)
	}
	if err != nil {
		return entry{}, words.at.Errorf("%s: %w", words.key, err)
	}
	return entry{list: nbest.FromPaths(l, []lattice.Path{path}), at: words.at, frames: len(ids)}, nil
}

// WriteLinear writes a folder of the four tables, in text unless asked
// otherwise. Standard output gets the table of words alone.
func WriteLinear(out *formats.Output, all iter.Seq2[*nbest.List, error]) error {
	if out.Specifier.Script {
		return errors.New("the tables of nbest-to-linear are written as a folder; name one")
	}
	w, err := newWriter(out)
	if err != nil {
		return err
	}
	w.words.create = func() (*formats.Output, error) { return out.Within(wordTableName) }
	text := table.WantsText(out, true)
	var tables []*table.Writer
	for _, t := range linearTables {
		if out.Name == "standard output" {
			tables, w.table.Text = []*table.Writer{w.table}, text
			out.Dropped("the alignments and costs; name a folder to get all four tables")
			break
		}
		file, err := out.Within(t.names[0])
		if err != nil {
			return err
		}
		writer, err := table.NewWriter(file)
		if err != nil {
			return err
		}
		writer.Text, tables = text, append(tables, writer)
	}
	if err := eachHypothesis(out, all, func(key string, l *lattice.Lattice) error { return w.writeRow(tables, key, l, text) }); err != nil {
		return err
	}
	return w.words.finish()
}

func (w *writer) writeRow(tables []*table.Writer, key string, l *lattice.Lattice, text bool) error {
	m, err := w.machine(l, text)
	if err != nil {
		return l.Origin.Errorf("%s: %w", key, err)
	}
	var ids, labels []int32
	var spelt []byte
	var graph, acoustic float64
	for i := range m.Arcs {
		a := &m.Arcs[i]
		ids, graph, acoustic = append(ids, w.transitions(m, a)...), graph-a.Language, acoustic-a.Acoustic
		if a.Word == "" {
			continue
		}
		if spelt = append(w.words.appendLabel(spelt, a.Word, m.labels, i), ' '); m.labels != nil {
			labels = append(labels, m.labels[i])
		}
		if len(w.transitions(m, a)) > 0 || a.Acoustic != 0 {
			w.out.Dropped("the frames and scores of single words: the tables hold only those of whole hypotheses")
		}
	}
	objects := [4]func(*table.Encoder){
		wordsTable: func(e *table.Encoder) {
			if e.Binary {
				e.Ints(labels)
			} else {
				e.Raw(string(spelt) + "\n")
			}
		},
		alignmentsTable: func(e *table.Encoder) { e.Ints(ids) },
		graphTable:      func(e *table.Encoder) { e.Float(float32(graph)); e.Newline() },
		acousticTable:   func(e *table.Encoder) { e.Float(float32(acoustic)); e.Newline() },
	}
	for i, t := range tables {
		if err := t.Write(w.key(key), objects[i]); err != nil {
			return err
		}
	}
	return nil
}
