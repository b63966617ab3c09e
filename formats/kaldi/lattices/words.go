package lattices

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/kaldi/symbols"
	"github.com/accentkit/accentkit/formats/kaldi/table"
	"github.com/accentkit/accentkit/formats/lattice"
)

// maxCached bounds the spellings that a reader remembers.
const maxCached = 1 << 19

// wordReader turns labels into words. Without a table a word is its number.
type wordReader struct {
	table   *symbols.Table
	names   []string // by number
	spelled map[string]string
}

func newWordReader(opts formats.Options) (*wordReader, error) {
	t, err := symbols.FromSetting(opts, "words")
	return &wordReader{table: t, spelled: map[string]string{}}, err
}

func (w *wordReader) name(id int32, d *table.Decoder) string {
	if id == 0 {
		return ""
	} else if id > 0 && int(id) < len(w.names) && w.names[id] != "" {
		return w.names[id]
	}
	name, ok := strconv.Itoa(int(id)), id > 0
	if w.table != nil {
		name, ok = w.table.Name(int(id))
	}
	if !ok {
		d.Failf("found the word number %d, which is negative or not in the table; pass the words.txt that the file was made with", id)
	} else if id < maxCached {
		w.names = append(w.names, make([]string, max(int(id)+1-len(w.names), 0))...)
		w.names[id] = name
	}
	return name
}

func (w *wordReader) intern(label []byte) string {
	s, ok := w.spelled[string(label)]
	if !ok {
		if s = string(label); len(w.spelled) < maxCached {
			w.spelled[s] = s
		}
	}
	return s
}

// spell replaces labels of text by words: they are numbers only if all are.
func (w *wordReader) spell(labels []string, d *table.Decoder) {
	spelt := slices.ContainsFunc(labels, func(s string) bool { _, ok := wholeNumber(s); return !ok })
	for i, label := range labels {
		if id, _ := wholeNumber(label); !spelt {
			labels[i] = w.name(id, d)
		} else if label == symbols.Epsilon {
			labels[i] = ""
		}
	}
}

func (w *wordReader) resolve(arcs []lattice.Arc, labels []string, d *table.Decoder) {
	w.spell(labels, d)
	for i, word := range labels {
		arcs[i].Word = word
	}
}

// numbering is how a file gives its words. It is settled by the first that has any.
type numbering int

const (
	unsettled numbering = iota
	byTable             // the user's
	asNumbers           // the words are numbers already
	speltOut
	byNewTable
)

type wordWriter struct {
	out   *formats.Output
	table *symbols.Table
	how   numbering
	ids   []int32
	// wasText says that the words came as Kaldi's text, so spelling them out changes nothing.
	wasText bool
	file    *formats.Output // of a new table
	// create opens the file for a new table.
	create func() (*formats.Output, error)
}

func newWordWriter(out *formats.Output) (*wordWriter, error) {
	t, err := symbols.FromSetting(out.Options, "words")
	w := &wordWriter{out: out, table: t}
	if t != nil {
		w.how = byTable
	}
	w.create = func() (*formats.Output, error) {
		if out.Name == "standard output" || strings.HasPrefix(out.Name, "/dev/") || strings.HasPrefix(strings.TrimSpace(out.Name), "|") {
			return nil, errors.New("binary lattices need numbers for their words; give --words words.txt, or write text")
		}
		return out.Companion(strings.TrimSuffix(out.Name, ".gz") + ".words.txt")
	}
	return w, err
}

func isNumber(word string) bool {
	_, ok := wholeNumber(word)
	return ok && word[0] != '0'
}

// labels returns the numbers of n words, or nil if they are to be spelt out.
func (w *wordWriter) labels(n int, word func(int) string, text bool) ([]int32, error) {
	for i := 0; i < n && (w.how == unsettled || w.how == asNumbers && w.ids == nil); i++ {
		switch s := word(i); {
		case s == "":
		case isNumber(s):
			w.how = asNumbers
		case text:
			if w.how = speltOut; !w.wasText {
				w.out.Options.Warnf(formats.Position{File: w.out.Name}, "words-spelt-out", "words are spelt out, but Kaldi's programs need their numbers; --words words.txt gives them")
			}
		default:
			var err error
			if w.file, err = w.create(); err != nil {
				return nil, err
			}
			w.how, w.table = byNewTable, symbols.New()
		}
	}
	if w.how == speltOut {
		return nil, checkSpelling(n, word)
	}
	if w.how == unsettled {
		return make([]int32, n), nil
	}
	w.ids = append(w.ids[:0], make([]int32, n+1)...)[:n]
	for i := range n {
		s, id := word(i), 0
		var ok bool
		switch {
		case s == "":
		case w.how == byTable:
			if id, ok = w.table.ID(s); !ok {
				return nil, fmt.Errorf("the word %q is not in %s; add it there", s, w.out.Options.Settings["words"])
			}
		case w.how == byNewTable:
			if id = w.table.Add(s); strings.ContainsAny(s, " \t\r\n") {
				return nil, blankInWord(s)
			}
		case !isNumber(s):
			return nil, fmt.Errorf("found the word %q after words that were numbers; give --words words.txt", s)
		default:
			number, _ := wholeNumber(s)
			id = int(number)
		}
		w.ids[i] = int32(id)
	}
	return w.ids, nil
}

func blankInWord(word string) error {
	return fmt.Errorf("the word %q has a blank, which Kaldi does not allow; rename it", word)
}

// checkSpelling refuses words that would read back as something else.
func checkSpelling(n int, word func(int) string) error {
	numbers, zero := true, false
	for i := range n {
		s := word(i)
		if strings.ContainsAny(s, " \t\r\n") {
			return blankInWord(s)
		}
		_, number := wholeNumber(s)
		numbers, zero = numbers && number, zero || number && s[0] == '0'
	}
	if numbers && zero {
		return errors.New("words such as 0 would be taken for numbers; give --words words.txt")
	}
	return nil
}

func (w *wordWriter) appendLabel(b []byte, word string, labels []int32, i int) []byte {
	switch {
	case w.how != speltOut:
		return strconv.AppendInt(b, int64(labels[i]), 10)
	case word == "":
		return append(b, symbols.Epsilon...)
	}
	return append(b, word...)
}

// finish writes the table if it is a new one.
func (w *wordWriter) finish() error {
	if w.how != byNewTable {
		return nil
	}
	w.out.Options.Warnf(formats.Position{File: w.out.Name}, "new-word-table", "numbered the words as in %s; --words FILE uses a table of yours", w.file.Name)
	return symbols.Write(w.file, w.table)
}
