// Package bigram reads and writes the language models that HLStats makes and
// HBuild takes. Their words are HTK strings.
//
// A matrix has a line for each word: the word, then the probability of each word
// after it, where p*n stands for n of them. The first word starts sentences and
// the last ends them.
//
// A word-pair grammar lists after each >WORD the words that may follow it.
// SENTENCE-END stands for both ends of a sentence, and /* */ is a comment.
package bigram

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/accentkit/accentkit/formats"
	"github.com/accentkit/accentkit/formats/htk/internal/quoting"
	"github.com/accentkit/accentkit/formats/ngram"
)

// MaxMatrixWords is the most words of a matrix, which is held whole.
const MaxMatrixWords = 2000

// Unescape resolves HTK's escapes in the words of a model that was read from an ARPA file.
func Unescape(m *ngram.Model) {
	for i, word := range m.Vocabulary {
		m.Vocabulary[i], _, _, _ = quoting.Cut(word)
	}
}

// WriteBackoff writes a bigram in the ARPA format, spelt as HLStats spells it.
func WriteBackoff(out *formats.Output, m *ngram.Model, octal bool) {
	word := func(id int32) []byte { return quoting.Append(nil, m.Vocabulary[id], quoting.Style{Octal: octal}) }
	unigrams, bigrams := m.Orders[0], m.Orders[1]
	followed := make([]bool, len(m.Vocabulary))
	for i := range bigrams.LogProbs {
		followed[bigrams.Words[2*i]] = true
	}
	fmt.Fprintf(out, "\\data\\\nngram 1=%d\nngram 2=%d\n\n\\1-grams:\n", len(unigrams.LogProbs), len(bigrams.LogProbs))
	for i, id := range unigrams.Words {
		if unigrams.LogProbs[i] <= -99 {
			fmt.Fprintf(out, "-99.999\t%s", word(id))
		} else {
			fmt.Fprintf(out, "%.4f\t%s", unigrams.LogProbs[i], word(id))
		}
		if followed[id] {
			fmt.Fprintf(out, "\t%+.4f", unigrams.Backoffs[i])
		}
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, "\n\\2-grams:\n")
	for i, logProb := range bigrams.LogProbs {
		fmt.Fprintf(out, "%+.4f\t%s %s\n", logProb, word(bigrams.Words[2*i]), word(bigrams.Words[2*i+1]))
	}
	fmt.Fprint(out, "\n\\end\\\n")
}

// WriteMatrix writes a matrix, asking for one row at a time.
func WriteMatrix(out *formats.Output, words []string, row func(int) []float32, octal bool) {
	for i, word := range words {
		name := quoting.Append(nil, word, quoting.Style{Octal: octal})
		fmt.Fprintf(out, "%s%*s", name, max(9-len(name), 1), "")
		for values := row(i); len(values) > 0; {
			n := 1
			for n < len(values) && values[n] == values[0] {
				n++
			}
			if values[0] == 0 || values[0] == 1 {
				fmt.Fprintf(out, " %g", values[0])
			} else {
				fmt.Fprintf(out, " %e", values[0])
			}
			if values = values[n:]; n > 1 {
				fmt.Fprintf(out, "*%d", n)
			}
		}
		fmt.Fprintln(out)
	}
}

// ReadMatrix reads a matrix, which is square.
func ReadMatrix(in *formats.Input) (words []string, rows [][]float32, err error) {
	lines := in.Lines()
	for lines.Next() {
		word, rest, _, _ := quoting.Cut(lines.Text())
		var row []float32
		for i, field := range formats.Fields(rest) {
			value, repeat, repeated := strings.Cut(field, "*")
			p, ok := formats.ParseNumber(value)
			n, err := strconv.Atoi(repeat)
			if !repeated {
				n, err = 1, nil
			}
			if !ok || err != nil || p < 0 || p > 1.001 || n < 1 {
				return nil, nil, lines.Field(i+1).Errorf("found %.40q, expected a probability such as 0.25 or 0*3; an ARPA file goes with -n", field)
			}
			if n > MaxMatrixWords-len(row) {
				return nil, nil, lines.Field(i+1).Errorf("the matrix has more than %d words; make a back-off bigram with HLStats -o", MaxMatrixWords)
			}
			for range n {
				row = append(row, float32(p))
			}
		}
		if words, rows = append(words, word), append(rows, row); len(row) != len(rows[0]) || len(rows) > len(row) {
			return nil, nil, lines.Errorf("found row %d with %d values, expected a square matrix; an ARPA file goes with -n", len(rows), len(row))
		}
	}
	if lines.Err() == nil && (len(rows) < 2 || len(rows) != len(rows[0])) {
		return nil, nil, in.Errorf("found %d rows, expected one for each column and at least two; the file may be cut short", len(rows))
	}
	return words, rows, lines.Err()
}

// ReadPairs reads a word-pair grammar. The ends of a sentence become empty words.
func ReadPairs(in *formats.Input) (pairs [][2]string, err error) {
	lines := in.Lines()
	var head *string
	for commented := false; lines.Next(); {
		for i, field := range lines.Fields() {
			if commented || strings.HasPrefix(field, "/*") {
				commented = !strings.HasSuffix(field, "*/")
				continue
			}
			word, isHead := strings.CutPrefix(field, ">")
			if word == "SENTENCE-END" {
				word = ""
			}
			switch {
			case isHead:
				head = &word
			case head == nil:
				return nil, lines.Field(i).Errorf("found %.40q, expected > and a word, such as >SENTENCE-END", field)
			default:
				pairs = append(pairs, [2]string{*head, word})
			}
		}
	}
	return pairs, lines.Err()
}
