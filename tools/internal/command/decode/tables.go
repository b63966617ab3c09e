package decode

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/lexicon"
	"github.com/accentkit/accentkit/tools/speech"
)

type wordCount struct {
	word  string
	count int
}

// unknownWords counts the words of the transcripts that a lexicon lacks, the commonest first.
func unknownWords(corpus *speech.Corpus, lex *lexicon.Lexicon) (list []wordCount, _ error) {
	index, counts := lex.Index(), map[string]int{}
	for u, err := range corpus.All() {
		if err != nil {
			return nil, err
		}
		words, _ := u.Words() // aligning reports a transcript that cannot be read
		for _, word := range words {
			if index[word] == nil && word != "<s>" && word != "</s>" {
				counts[word]++
			}
		}
	}
	for word, count := range counts {
		list = append(list, wordCount{word, count})
	}
	slices.SortFunc(list, func(a, b wordCount) int { return cmp.Or(b.count-a.count, cmp.Compare(a.word, b.word)) })
	return list, nil
}

func writeUnknown(out *formats.Output, list []wordCount) error {
	rows := [][]string{{"word", "count"}}
	for _, w := range list {
		rows = append(rows, append(asText(w.word), strconv.Itoa(w.count)))
	}
	return csv.NewWriter(out).WriteAll(rows)
}

// asText puts an apostrophe before a cell that a spreadsheet would run as a formula.
func asText(cells ...string) []string {
	cells = slices.Clone(cells)
	for i, cell := range cells {
		if start := strings.TrimLeft(cell, " \t\r\n"); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
			cells[i] = "'" + cell
		}
	}
	return cells
}

// writeTables puts the tables beside the TextGrids, and removes those of an earlier run that this one lacks.
func (w *gridWriter) writeTables(out *formats.Output) error {
	table := func(name string, wanted bool, write func(*formats.Output) error) error {
		if w.Shard.Count > 1 {
			name = fmt.Sprintf("%s.%d", name, w.Shard.Index)
		}
		if name += ".csv"; !wanted {
			out.Supersede(filepath.Join(out.Name, name))
			return nil
		}
		file, err := out.Within(name)
		if err != nil {
			return err
		}
		return write(file)
	}
	return cmp.Or(
		table("unknown-words", len(w.unknown) > 0, func(file *formats.Output) error { return writeUnknown(file, w.unknown) }),
		table("phone-differences", w.dictionary != nil, func(file *formats.Output) error {
			header := []string{"file", "speaker", "word", "start", "end", "change", "dictionary", "chosen", "source"}
			return csv.NewWriter(file).WriteAll(append([][]string{header}, w.differences...))
		}),
	)
}
